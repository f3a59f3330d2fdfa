"""The display's own process: Pillow, luma and a bus that may hang, all far from the wire.

It reads pickled values on stdin, first the `Wiring` and then each `Reading`, and answers each
reading with a line: empty, or what is wrong.
"""

from __future__ import annotations

import contextlib
import math
import os
import pickle
import sys
import time
from collections.abc import Callable
from typing import Any

from luma.core.error import Error as LumaError
from luma.core.interface.serial import i2c
from luma.oled import device as devices

from appliance.panel.network import network_lines
from appliance.panel.pins import Wiring
from appliance.panel.reading import Reading
from appliance.panel.screens import contrast, draw

RETRY_S = 1.0
REFRESH_S = 2.0
"""An unchanged picture is sent again, which is how a display that was pulled is noticed."""


class _Link:
    """What luma's driver sends through. It keeps the set-up, to send it to each new display.

    luma never frees a driver, and each holds a third of a megabyte, so there is only ever one.
    """

    def __init__(self) -> None:
        self._bus: Any = None
        self._set_up: list[Callable[[], None]] = []

    def connect(self, wiring: Wiring) -> None:
        self._bus = self._bus or i2c(port=wiring.i2c_bus, address=wiring.i2c_address)
        for transfer in self._set_up:
            transfer()

    def command(self, *values: int) -> None:
        self._send(lambda: self._bus.command(*values))

    def data(self, values: list[int]) -> None:
        self._send(lambda: self._bus.data(values))

    def _send(self, transfer: Callable[[], None]) -> None:
        if self._bus is None:
            self._set_up.append(transfer)
        else:
            transfer()


class Oled:
    def __init__(self, wiring: Wiring) -> None:
        self._wiring = wiring
        self._link = _Link()
        self._device = getattr(devices, wiring.display)(self._link, rotate=2 * wiring.upside_down)
        self._answers = False
        self._shown: tuple[bytes, int] | None = None
        self._due_s = -math.inf

    def show(self, reading: Reading, now_s: float) -> bool:
        """False while the display does not answer."""
        if not self._answers and now_s < self._due_s:
            return False
        picture = draw(reading, network_lines() if reading.page == "network" else ())
        wanted = (picture.tobytes(), contrast(reading))
        if wanted != self._shown or now_s >= self._due_s:
            try:
                if not self._answers:
                    self._link.connect(self._wiring)
                self._device.contrast(wanted[1])
                self._device.display(picture)
            except (OSError, LumaError):
                self._answers, self._due_s = False, now_s + RETRY_S
                return False
            self._answers, self._shown, self._due_s = True, wanted, now_s + REFRESH_S
        return True

    def close(self) -> None:
        """A picture left standing would burn in, and would say that the box still runs."""
        if self._answers:
            with contextlib.suppress(OSError, LumaError):
                self._device.hide()


def main() -> None:
    os.nice(5)
    wiring = pickle.load(sys.stdin.buffer)
    oled = Oled(wiring)
    absent = f"none answers at address {wiring.i2c_address:#x} of I2C bus {wiring.i2c_bus}"
    with contextlib.suppress(EOFError, pickle.UnpicklingError, BrokenPipeError):
        while True:
            shown = oled.show(pickle.load(sys.stdin.buffer), time.monotonic())
            os.write(1, b"\n" if shown else f"{absent}\n".encode())
    oled.close()
    os._exit(0)  # luma's exit hook would use the bus again.
