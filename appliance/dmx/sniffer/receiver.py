"""Reads a port in a thread of its own, so that a slow terminal or disk does not skew the times."""

from __future__ import annotations

import contextlib
import fcntl
import os
import queue
import select
import struct
import termios
import threading
import time
from dataclasses import replace

from appliance.dmx.address import PortAddress
from appliance.dmx.realtime import hurry_this_thread
from appliance.dmx.serial_line import SerialLine
from appliance.dmx.sniffer.by_breaks import BreakDecoder
from appliance.dmx.sniffer.by_gaps import GapDecoder
from appliance.dmx.sniffer.events import Decoder, Event, Frame
from appliance.dmx.sniffer.widget import REPORT_EVERY_FRAME, WidgetDecoder
from appliance.dmx.timing import Timing
from appliance.errors import DeviceError

_PTY_MAJORS = range(136, 144)
_LOOK_S = 0.1


class Receiver:
    """Listens at a `uart:` or `usbpro:` address, and never drives the line."""

    def __init__(self, address: PortAddress) -> None:
        self._line = SerialLine(address.target, listening=True)
        self._descriptor: int = self._line.device.fileno()
        try:
            self._decoder, self.framing = self._prepare(address)
        except BaseException:
            self._line.close()
            raise
        self._events: queue.SimpleQueue[Event | None] = queue.SimpleQueue()
        self._last_frame_s = time.monotonic()
        self._closing = False
        self.lost = False
        """The port has gone, and `take` has handed over all that came before."""
        self._thread = threading.Thread(target=self._listen, name="sniffer", daemon=True)
        self._thread.start()

    def take(self, timeout_s: float) -> list[Event]:
        """All that has come since the last call. Waits only if that is nothing."""
        events: list[Event] = []
        with contextlib.suppress(queue.Empty):
            while (event := self._events.get(not events, max(timeout_s, 0))) is not None:
                events.append(event)
            self.lost = True
        return events

    def close(self) -> None:
        self._closing = True
        self._thread.join()
        self._line.close()

    def _prepare(self, address: PortAddress) -> tuple[Decoder, str]:
        with contextlib.suppress(ValueError, OSError, NotImplementedError):
            self._line.device.set_low_latency_mode(True)  # An FTDI chip would hold bytes 16 ms.
        if address.kind == "usbpro":
            try:
                self._line.write(REPORT_EVERY_FRAME)
            except OSError as error:
                raise DeviceError("it was unplugged or has failed") from error
            return WidgetDecoder(), "the widget"
        self._line.require_dmx_rate()
        if os.major(os.fstat(self._descriptor).st_rdev) in _PTY_MAJORS:
            return GapDecoder(), "gaps"
        mark_breaks(self._descriptor)
        return BreakDecoder(), "breaks"

    def _listen(self) -> None:
        hurry_this_thread()
        while not self._closing:
            patience_s = self._decoder.patience_s
            if not select.select([self._descriptor], [], [], patience_s or _LOOK_S)[0]:
                if patience_s:
                    self._hand_over(self._decoder.silence())
                continue
            try:
                data = os.read(self._descriptor, 1 << 16)
            except BlockingIOError:
                continue
            except OSError:
                data = b""
            if not data:
                self._hand_over(self._decoder.silence())
                self._events.put(None)
                return
            self._hand_over(self._decoder.feed(data, time.monotonic()))

    def _hand_over(self, events: list[Event]) -> None:
        for event in spread(events, self._last_frame_s):
            if isinstance(event, Frame):
                self._last_frame_s = event.time_s
            self._events.put(event)


def spread(events: list[Event], since_s: float) -> list[Event]:
    """Frames that one late read brought did not come at one moment: date them back evenly."""
    times_s = [event.time_s for event in events if isinstance(event, Frame)]
    if len(times_s) < 2 or times_s[0] != times_s[-1]:
        return events
    step_s = min((times_s[-1] - since_s) / len(times_s), Timing().period_s)
    later = iter(range(len(times_s) - 1, -1, -1))
    return [
        replace(event, time_s=event.time_s - next(later) * step_s)
        if isinstance(event, Frame)
        else event
        for event in events
    ]


def mark_breaks(descriptor: int) -> None:
    """Sets only the input flags. `tcsetattr` would pass the odd baud rate through the C library."""
    settings = bytearray(64)
    fcntl.ioctl(descriptor, termios.TCGETS, settings)
    struct.pack_into("I", settings, 0, termios.PARMRK | termios.INPCK)
    fcntl.ioctl(descriptor, termios.TCSETS, settings)
    termios.tcflush(descriptor, termios.TCIFLUSH)  # What came before is not marked.
