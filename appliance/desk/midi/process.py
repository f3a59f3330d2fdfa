"""The MIDI process, which the box runs while its config has a `[midi]`."""

from __future__ import annotations

import contextlib

from appliance.box.priority import uninterrupted
from appliance.config.desk import Midi
from appliance.desk import feed, life
from appliance.desk.conditions import Conditions
from appliance.desk.midi.cables import Cables
from appliance.desk.midi.inbox import Inbox
from appliance.desk.midi.learning import Learning, socket_path
from appliance.desk.midi.outbox import Outbox
from appliance.desk.relay import Relay
from appliance.desk.tally import Tally
from appliance.remote import client, helper
from appliance.remote.server import Server


def main() -> None:
    midi: Midi = helper.settings()
    life.begin()
    tally = Tally()
    relay = Relay(tally, conditions=Conditions(lambda: client.ask("status")))
    inbox, outbox = Inbox(midi, relay, tally), Outbox(midi, tally)
    inputs = Cables(midi.inputs, inbox.listen, output=False)
    outputs = Cables(midi.outputs, outbox.add, output=True)

    @uninterrupted()  # If it were put aside with the interpreter's lock, the clock would wait.
    def follow() -> None:
        feed.follow(outbox.hear, midi.lead_s)

    with contextlib.ExitStack() as parts:
        if midi.inputs:
            relay.await_box()
            life.start(relay.serve)
            parts.callback(Server({"learn": Learning(inbox).answer}, path=socket_path()).close)
        if midi.outputs:
            parts.callback(outbox.close)
            outputs.tend()
            life.start(follow)
            if midi.clock:
                life.start(outbox.keep_time)
        life.live("midi", tally, lambda: inbox.surface.tend() + inputs.tend() + outputs.tend())
