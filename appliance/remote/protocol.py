"""The control socket's messages: one JSON object a line, each way.

-> {"command": "set", "who": "remote", "key": "strobe", "value": "off"}
<- {"ok": true, "result": {"key": "strobe", "value": "off"}}
<- {"ok": false, "error": "...", "bad_input": true}
"""

from __future__ import annotations

import json
from dataclasses import dataclass
from enum import Enum
from typing import Any

from appliance.errors import BadInput, BeatbeamError
from appliance.reading.words import advice, quoted

LONGEST_REQUEST_BYTES = 1 << 14
LONGEST_REPLY_BYTES = 1 << 24

Message = dict[str, Any]


class Who(str, Enum):
    """Who asks. A request that does not say is a remote's."""

    PANEL = "panel"
    COMMAND_LINE = "command line"
    REMOTE = "remote"
    """The web page, MIDI or OSC, which may never raise the strobe level."""


@dataclass(frozen=True, slots=True)
class Request:
    command: str
    who: Who
    fields: Message

    def text(self, key: str, default: str | None = None) -> str:
        value = self.fields.get(key, default)
        if isinstance(value, bool):
            return "on" if value else "off"
        if not isinstance(value, str | int | float):
            raise BadInput(f"{self.command} needs {quoted(key)} as text")
        return str(value)

    def number(self, key: str, low: float, high: float, default: float) -> float:
        value = self.fields.get(key, default)
        if (
            isinstance(value, bool)
            or not isinstance(value, int | float)
            or not low <= value <= high
        ):
            raise BadInput(f"{key} {quoted(str(value))} must be a number from {low:g} to {high:g}")
        return float(value)


def encode(message: Message) -> bytes:
    return json.dumps(message, separators=(",", ":"), allow_nan=False).encode() + b"\n"


def read_reply(line: bytes) -> Message:
    """Its result, or the error that it reports."""
    reply = json.loads(line)
    if not reply["ok"]:
        raise (BadInput if reply["bad_input"] else BeatbeamError)(reply["error"])
    result: Message = reply["result"]
    return result


def read_request(line: bytes) -> Request:
    try:
        fields = json.loads(line)
    except (ValueError, RecursionError):
        fields = None
    if not isinstance(fields, dict) or not isinstance(fields.get("command"), str):
        raise BadInput('a request is one line of JSON, such as {"command": "status"}')
    who, known = str(fields.get("who", Who.REMOTE.value)), [each.value for each in Who]
    if who not in known:
        raise BadInput(f"unknown who {quoted(who)}; {advice(who, known)}")
    return Request(fields["command"], Who(who), fields)
