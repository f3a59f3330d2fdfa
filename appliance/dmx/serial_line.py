"""A serial device at 250 kbit/s 8N2, whose writes time out and are never left half done."""

from __future__ import annotations

import contextlib
import errno
import os
import select
import termios
import time

import serial

from appliance.dmx.baud import set_baud
from appliance.dmx.port import Stalled
from appliance.dmx.timing import BAUD
from appliance.errors import DeviceError

STALL_S = 0.25
BAUD_TOLERANCE = 0.02
"""DMX512-A allows 245 to 255 kbit/s."""

_NOT_THERE = "it is not there; plug the adapter in, or correct the port's name"
_IN_USE = "another program is using it"
_WHY_NOT_OPEN = {
    errno.ENOENT: _NOT_THERE,
    errno.ENODEV: _NOT_THERE,
    errno.ENXIO: _NOT_THERE,
    errno.EACCES: "this user may not open it; add the user to the group dialout",
    errno.EAGAIN: _IN_USE,
    errno.EBUSY: _IN_USE,
    None: "it is not a serial port",
}


class SerialLine:
    """The part that the UART, the USB Pro and the sniffer share."""

    def __init__(self, path: str, *, listening: bool = False) -> None:
        self.device = serial.Serial(stopbits=serial.STOPBITS_TWO, exclusive=True)
        self.device.port = path
        self.device.rts = listening  # Open DMX adapters drive the line only while RTS is clear.
        self._unsent = b""
        try:
            self.device.open()
            self._baud = set_baud(self.device.fileno(), BAUD)
        except (OSError, termios.error) as error:  # pyserial wraps only some in its own.
            self.device.close()
            number = error.errno if isinstance(error, OSError) else error.args[0]
            raise DeviceError(_WHY_NOT_OPEN.get(number) or os.strerror(number or 0)) from error

    def require_dmx_rate(self) -> None:
        """For a port that is the DMX line itself. To a widget the rate means nothing."""
        if abs(self._baud - BAUD) > BAUD_TOLERANCE * BAUD:
            self.close()
            raise DeviceError(
                f"it runs at {self._baud} baud and cannot make DMX's {BAUD}; use another port"
            )

    def write(self, data: bytes) -> None:
        """Hand over all of `data`, after `drain`. What a stall leaves, the next `drain` sends."""
        self._unsent = data
        self._push(time.monotonic() + STALL_S)

    def drain(self) -> None:
        """Wait until all that was written has left, so stale frames never pile up."""
        deadline_s = time.monotonic() + STALL_S
        self._push(deadline_s)
        # tcdrain has no timeout, so it is left only the UART's own small buffer to wait for.
        while self.device.out_waiting:
            if time.monotonic() > deadline_s:
                raise Stalled("it has stopped taking data")
            time.sleep(0.001)
        try:
            self.device.flush()
        except termios.error as error:
            raise OSError(*error.args) from error

    def close(self) -> None:
        if not self.device.is_open:
            return
        # The kernel would wait half a minute for bytes that a stuck adapter never takes.
        with contextlib.suppress(OSError, termios.error):
            if self.device.out_waiting:
                self.device.reset_output_buffer()
        self.device.close()

    def _push(self, deadline_s: float) -> None:
        # pyserial's own write spins on a full buffer, and does not say how much it sent.
        descriptor = self.device.fileno()
        while self._unsent:
            with contextlib.suppress(BlockingIOError):
                self._unsent = self._unsent[os.write(descriptor, self._unsent) :]
            if self._unsent:
                left_s = deadline_s - time.monotonic()
                if left_s <= 0 or not select.select([], [descriptor], [], left_s)[1]:
                    raise Stalled("it has stopped taking data")
