"""DMX512 straight from a UART, or from a USB serial adapter through the kernel's driver."""

from __future__ import annotations

import errno
import time

from appliance.dmx.baud import set_baud
from appliance.dmx.port import sleep_until
from appliance.dmx.serial_line import SerialLine
from appliance.dmx.timing import BAUD, BYTE_S, START_CODE, Timing

_NO_BREAK = (errno.ENOTTY, errno.EINVAL, errno.EOPNOTSUPP, errno.EPIPE)
_COMMON_BAUDS = (57_600, 38_400, 19_200, 9_600, 4_800, 2_400, 1_200, 600)
_LOW_BITS_OF_A_ZERO = 9


class UartPort:
    def __init__(self, path: str, timing: Timing) -> None:
        self._line = SerialLine(path)
        self._line.require_dmx_rate()
        self._timing = timing
        self._can_break = True
        self._line_free_s = 0.0

    def send(self, slots: bytes) -> None:
        self.finish()
        self._send_break()
        time.sleep(self._timing.mark_us * 1e-6)
        self._line.write(START_CODE + slots)
        self._line_free_s = time.monotonic() + (1 + len(slots)) * BYTE_S

    def finish(self) -> None:
        # Many USB adapters report an empty queue while their own buffer is still sending.
        sleep_until(self._line_free_s)
        self._line.drain()

    def close(self) -> None:
        self._line.close()

    def _send_break(self) -> None:
        if self._can_break:
            try:
                self._line.device.break_condition = True
            except OSError as error:
                if error.errno not in _NO_BREAK:
                    raise
                self._can_break = False
            else:
                time.sleep(self._timing.break_us * 1e-6)
                self._line.device.break_condition = False
                return
        self._send_slow_zero()

    def _send_slow_zero(self) -> None:
        """A zero byte at a low baud rate holds the line down as a break does."""
        fastest = _LOW_BITS_OF_A_ZERO * 1e6 / self._timing.break_us
        baud = next(baud for baud in _COMMON_BAUDS if baud <= fastest)
        self._line.device.baudrate = baud
        self._line.write(b"\x00")
        time.sleep(BYTE_S * BAUD / baud)
        self._line.drain()
        set_baud(self._line.device.fileno(), BAUD)
