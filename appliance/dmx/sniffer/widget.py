"""Frames from the messages of a DMX USB Pro."""

from __future__ import annotations

from appliance.dmx.sniffer.events import PACKET_BYTES, Event, Fault, frame_of
from appliance.dmx.usbpro import SEND_DMX, message

RECEIVED_DMX = 5
RECEIVE_ON_CHANGE = 8
REPORT_EVERY_FRAME = message(RECEIVE_ON_CHANGE, b"\x00")
"""It also turns a widget that was sending into a receiver."""

_START, _END = 0x7E, 0xE7
_HEADER_BYTES = 4
_LONGEST_PAYLOAD = 600
_PATIENCE_S = 0.5


class WidgetDecoder:
    """Also reads the frames that are sent to a widget, so a pty can stand in for one."""

    def __init__(self) -> None:
        self._pending = bytearray()
        self._fed_s = 0.0
        self._skipped = 0
        self._tolerated = _HEADER_BYTES + _LONGEST_PAYLOAD
        """The first message may be joined in its middle."""

    @property
    def patience_s(self) -> float | None:
        return _PATIENCE_S if self._pending else None

    def feed(self, data: bytes, now_s: float) -> list[Event]:
        pending, self._fed_s = self._pending, now_s
        pending += data
        events: list[Event] = []
        while pending:
            if pending[0] != _START:
                start = pending.find(_START)
                events += self._skip(start if start > 0 else len(pending))
                continue
            size = int.from_bytes(pending[2:_HEADER_BYTES], "little")
            end = _HEADER_BYTES + size
            if size <= _LONGEST_PAYLOAD and len(pending) <= end:
                break
            if size > _LONGEST_PAYLOAD or pending[end] != _END:
                events += self._skip(1)
                continue
            events += _read(pending[1], bytes(pending[_HEADER_BYTES:end]), now_s)
            del pending[: end + 1]
            self._skipped = self._tolerated = 0
        return events

    def silence(self) -> list[Event]:
        """What is still incomplete had a false start, and whole messages may lie behind it."""
        events: list[Event] = []
        while self._pending:
            events += self._skip(1) + self.feed(b"", self._fed_s)
        return events

    def _skip(self, count: int) -> list[Event]:
        """One fault for each stretch of noise, up to a message's length."""
        del self._pending[:count]
        self._skipped += count
        if self._skipped <= self._tolerated:
            return []
        self._tolerated = self._skipped + _LONGEST_PAYLOAD
        return [Fault.GARBLED]


def _read(label: int, payload: bytes, now_s: float) -> list[Event]:
    if label == RECEIVED_DMX and payload:
        status, payload = payload[0], payload[1:]
        if status:
            return [Fault.OVERRUN]
    elif label != SEND_DMX:
        return []
    return [frame_of(payload, now_s) if 0 < len(payload) <= PACKET_BYTES else Fault.GARBLED]
