"""MIDI Show Control 1.0 (RP-002): `F0 7F device 02 format command data F7`."""

from __future__ import annotations

import re
from dataclasses import dataclass
from enum import IntEnum

import mido

from appliance.config.desk import ALL_CALL, HIGHEST_DEVICE_ID, Midi
from appliance.desk.tally import Malformed

UNIVERSAL_REAL_TIME, SHOW_CONTROL = 0x7F, 0x02
LIGHTING, ALL_TYPES = 0x01, 0x7F
TIME_BYTES = 5

_NUMBER = re.compile(rb"([0-9][0-9.]*)?")


class Verb(IntEnum):
    GO = 0x01
    STOP = 0x02
    RESUME = 0x03
    TIMED_GO = 0x04
    LOAD = 0x05
    FIRE = 0x07
    ALL_OFF = 0x08
    RESTORE = 0x09
    RESET = 0x0A
    GO_OFF = 0x0B


@dataclass(frozen=True, slots=True)
class Command:
    verb: Verb
    cue: str = ""
    cue_list: str = ""
    macro: int = 0


def go(desk_id: int, cue: str, cue_list: str = "") -> bytes:
    numbers = "\0".join(filter(None, [cue, cue_list])).encode("ascii")
    data = [UNIVERSAL_REAL_TIME, desk_id, SHOW_CONTROL, LIGHTING, Verb.GO.value, *numbers]
    return bytes(mido.Message("sysex", data=data).bin())


def read(data: bytes, midi: Midi) -> Command | None:
    """From what lies between F0 and F7. None if it is not for this box, or not one that it has."""
    if data[:1] != bytes([UNIVERSAL_REAL_TIME]) or data[2:3] != bytes([SHOW_CONTROL]):
        return None
    if len(data) < 5:
        raise Malformed("a Show Control message has no command")
    _, device, _, kind, code, *rest = data
    group = HIGHEST_DEVICE_ID + midi.device_group if midi.device_group else ALL_CALL
    if device not in (midi.device_id, group, ALL_CALL) or kind not in (LIGHTING, ALL_TYPES):
        return None
    if code not in list(Verb):
        return None
    verb = Verb(code)
    if verb is Verb.FIRE:
        if len(rest) != 1:
            raise Malformed("Show Control's FIRE takes one macro number")
        return Command(verb, macro=rest[0])
    if verb is Verb.TIMED_GO:
        if len(rest) < TIME_BYTES:
            raise Malformed("Show Control's TIMED_GO has no time")
        verb, rest = Verb.GO, rest[TIME_BYTES:]
    numbers = bytes(rest).rstrip(b"\0").split(b"\0")
    if len(numbers) > 3 or not all(map(_NUMBER.fullmatch, numbers)):
        raise Malformed("a Show Control cue number is not digits and points")
    cue, cue_list, *_path = (re.sub(r"\.+", ".", each.decode()) for each in [*numbers, b""])
    if verb is Verb.LOAD and not cue:
        raise Malformed("Show Control's LOAD has no cue number")
    return Command(verb, cue, cue_list)
