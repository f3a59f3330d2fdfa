"""The config's `[midi]` and `[osc]`."""

from __future__ import annotations

import ipaddress
import re
from dataclasses import dataclass

from appliance.config.web import LOOPBACK, read_listen
from appliance.hearing.music import SECTIONS
from appliance.reading.table import Table
from appliance.reading.words import folded

MIDI_KEYS = (
    *("input", "output", "clock", "device_id", "device_group", "desk_id"),
    *("cue_list", "go", "lead_ms"),
)
OSC_KEYS = ("port", "listen", "allow", "send", "lead_ms")
SILENCE = "silence"
"""Stands for a section once the music has ended."""
ALL_CALL = 0x7F
HIGHEST_DEVICE_ID = 0x6F
MOST_GROUPS = 15
MOST_LISTED = 16
LONGEST_LEAD_MS = 500
CUE_NUMBER = re.compile(r"[0-9]{1,9}(\.[0-9]{1,9}){0,4}")

_TARGET = re.compile(r"([a-z0-9][a-z0-9-]{0,62}(?:\.[a-z0-9-]{1,63}){0,8}):([0-9]{1,5})")


@dataclass(frozen=True, slots=True)
class Midi:
    inputs: tuple[str, ...] = ()
    outputs: tuple[str, ...] = ()
    clock: bool = True
    device_id: int = 1
    """The box's own, in Show Control."""
    device_group: int = 0
    """From 1; 0 is none."""
    desk_id: int = ALL_CALL
    """Whom its GOs are for."""
    cue_list: str = ""
    go: tuple[tuple[str, str], ...] = ()
    """Sections, each with the desk's cue number."""
    lead_s: float = 0.0


@dataclass(frozen=True, slots=True)
class Osc:
    port: int | None = None
    """With none, nothing is listened to."""
    listen: str = LOOPBACK
    allow: tuple[ipaddress.IPv4Network, ...] = ()
    """The senders that are heard; with none, all."""
    send: tuple[tuple[str, int], ...] = ()
    lead_s: float = 0.0


def read_midi(midi: Table) -> Midi | None:
    """None unless it names a device."""
    go = midi.table("go").allow(*SECTIONS, SILENCE)
    read = Midi(
        inputs=_texts(midi, "input"),
        outputs=_texts(midi, "output"),
        clock=midi.flag("clock", default=True),
        device_id=midi.integer("device_id", 0, HIGHEST_DEVICE_ID, default=1),
        device_group=midi.integer("device_group", 0, MOST_GROUPS, default=0),
        desk_id=midi.integer("desk_id", 0, ALL_CALL, default=ALL_CALL),
        cue_list=_cue_number(midi, "cue_list") if "cue_list" in midi else "",
        go=tuple((folded(section), _cue_number(go, section)) for section in go),
        lead_s=_lead_s(midi),
    )
    if read.go and not read.outputs:
        raise midi.error("go", '"go" needs an output under [midi] to send its cues to')
    return read if read.inputs or read.outputs else None


def read_osc(osc: Table) -> Osc | None:
    """None unless it has a port to listen on, or somewhere to send."""
    listen = read_listen(osc)
    try:
        allow = tuple(ipaddress.IPv4Network(text, strict=False) for text in _texts(osc, "allow"))
    except ValueError:
        raise osc.wrong(
            "allow", 'must list addresses such as "10.0.0.5" or "10.0.0.0/24"'
        ) from None
    for key in ("listen", "allow"):
        if key in osc and "port" not in osc:
            raise osc.wrong(key, "needs a port beside it, such as port = 9000")
    read = Osc(
        port=osc.integer("port", 1, 65_535) if "port" in osc else None,
        listen=listen,
        allow=allow,
        send=tuple(_target(osc, text) for text in _texts(osc, "send")),
        lead_s=_lead_s(osc),
    )
    return read if read.port or read.send else None


def _lead_s(table: Table) -> float:
    return table.number("lead_ms", -LONGEST_LEAD_MS, LONGEST_LEAD_MS, default=0) / 1000


def _texts(table: Table, key: str) -> tuple[str, ...]:
    value = table.value(key, [])
    listed = value if isinstance(value, list) else [value]
    if len(listed) > MOST_LISTED or not all(
        isinstance(text, str) and text.strip() and text.isprintable() for text in listed
    ):
        raise table.wrong(key, f"must be text in quotes, or a list of up to {MOST_LISTED}")
    return tuple(dict.fromkeys(text.strip() for text in listed))


def _cue_number(table: Table, key: str) -> str:
    if not CUE_NUMBER.fullmatch(number := str(table.value(key)).strip()):
        raise table.wrong(key, 'must be a cue number such as 12 or "12.5"')
    return number


def _target(osc: Table, text: str) -> tuple[str, int]:
    found = _TARGET.fullmatch(folded(text))
    if found is None or not 0 < int(found[2]) <= 65_535:
        raise osc.wrong("send", 'must give a host and a port, such as "127.0.0.1:9001"')
    return found[1], int(found[2])
