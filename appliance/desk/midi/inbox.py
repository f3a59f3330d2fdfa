"""Reads each input, and acts on Show Control and on mapped controls."""

from __future__ import annotations

import contextlib
import threading
import time
from collections.abc import Callable

import mido

from appliance.config.desk import Midi
from appliance.desk.actions import Action
from appliance.desk.midi import msc
from appliance.desk.midi.cables import Cable
from appliance.desk.midi.framing import Framer
from appliance.desk.midi.playback import Playback
from appliance.desk.midi.sources import Source, moved
from appliance.desk.midi.surface import Surface
from appliance.desk.relay import Relay
from appliance.desk.tally import Tally
from appliance.errors import BadInput, DeviceError

LOOK_S = 0.25
BYTES_A_SECOND = 12_500
"""Four times what a MIDI cable carries. A faster sender has to wait."""


class Inbox:
    def __init__(self, midi: Midi, relay: Relay, tally: Tally) -> None:
        self.surface = Surface()
        self.learner: Callable[[Source], None] | None = None
        """While there is one, it gets each control that moves, and the mappings rest."""
        self._midi = midi
        self._relay = relay
        self._tally = tally
        self._playback = Playback()
        self._lock = threading.Lock()

    def listen(self, cable: Cable) -> None:
        threading.Thread(target=self._read, args=(cable,), daemon=True).start()

    def take(self, message: mido.Message) -> None:
        with self._lock:
            try:
                actions = self._actions(message)
                for action in actions or ():
                    self._relay.put(action)
                if actions is None:
                    self._tally.count("ignored")
                elif not actions:
                    self._tally.count("accepted")
            except BadInput as error:
                self._tally.blame(error)

    def _read(self, cable: Cable) -> None:
        framer = Framer(lambda why: self._tally.count("malformed", why))
        with contextlib.closing(cable.port), contextlib.suppress(DeviceError):
            while not cable.gone.is_set():
                data = cable.port.read(LOOK_S)
                for message in framer.feed(data):
                    self.take(message)
                time.sleep(len(data) / BYTES_A_SECOND)
        cable.gone.set()

    def _actions(self, message: mido.Message) -> list[Action] | None:
        """None for a message that is not for the box."""
        if message.type != "sysex":
            return self._mapped(*control) if (control := moved(message)) else None
        if (command := msc.read(bytes(message.data), self._midi)) is None:
            return None
        macro = Source("fire", command.macro)
        if command.verb is msc.Verb.FIRE and (self.learner or macro in self.surface.mappings):
            return self._mapped(macro, 1.0)
        return self._playback.actions(command, self._relay.choices)

    def _mapped(self, source: Source, position: float) -> list[Action] | None:
        action = self.surface.action(source, position, self._relay.choices)
        if (learner := self.learner) is not None:
            learner(source)
            return [action] if action and action.key == "strobe" else None
        return [action] if action else None
