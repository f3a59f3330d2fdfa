"""What the tests of MIDI and OSC share."""

import dataclasses
import socket

from appliance.box.desk import Desk
from appliance.box.memory import Memory
from appliance.box.priority import uninterrupted
from appliance.box.report import settings_report
from appliance.config.model import factory_config
from appliance.desk.conditions import Conditions
from appliance.desk.relay import Relay
from appliance.desk.tally import Tally
from appliance.remote.protocol import Who
from tests.dmx.pty_line import PtyLine


class Bench:
    """A relay that ends at the box's real desk, with no socket between them."""

    def __init__(self):
        self.desk = Desk(factory_config(), Memory())
        self.desk.open()
        self.asked = []
        self.tally = Tally()
        self.relay = Relay(self.tally, self._ask, Conditions(self._status))
        self.relay.await_box()

    def _status(self):
        return settings_report(self.desk.settings)

    def _ask(self, command, who=Who.REMOTE, key="", value="", at_s=None):
        if command == "choices":
            return dataclasses.asdict(self.desk.choices)
        self.asked.append(f"{key} {value}".strip())
        self.desk.set(key, value, who)
        return {}

    def settle(self):
        """What reached the box since the last time."""
        while self.relay.pass_one_on():
            pass
        asked, self.asked = self.asked, []
        return asked

    @property
    def counts(self):
        return {kind: n for kind, n in self.tally.values().items() if n and isinstance(n, int)}


class TimedLine(PtyLine):
    """Its times are the sender's, even on a busy machine."""

    @uninterrupted()
    def _read(self):
        super()._read()


def free_port():
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def msc(*data, device=1, kind=1):
    parts = (part.encode() if isinstance(part, str) else bytes([part]) for part in data)
    return bytes([0xF0, 0x7F, device, 2, kind]) + b"".join(parts) + b"\xf7"
