"""The header's pins, through RPi.GPIO or either of the libraries that offer its interface."""

from __future__ import annotations

import contextlib
import importlib
import time
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from appliance.errors import DeviceError
from appliance.panel.pins import BUTTON_PINS

LIBRARIES = ("RPi.GPIO", "Jetson.GPIO")
"""rpi-lgpio, which a Pi 5 needs, installs itself as the first."""
MODEL = Path("/proc/device-tree/model")
RETRY_S = 2.0

# RPi.GPIO loads on any Pi, and finds out only at the first pin that it cannot work there.
_FIXES = {
    "peripheral base": "on a Pi 5, uninstall RPi.GPIO and install rpi-lgpio",
    "/dev/mem": "add the user to the group gpio",
}
_OTHER_FIX = "stop the program that has them, or change [panel] in the config"


class NoHeader(DeviceError):
    """This computer has no pins, which is no fault."""


class Pins:
    """A pin that cannot be had is named in `refused`, and the others work.

    An output is asked for again while it is wanted high, since the DMX driver may hang on it.
    """

    def __init__(
        self, numbers: Mapping[str, int], *, clock: Callable[[], float] = time.monotonic
    ) -> None:
        self._gpio = gpio = _library()
        self._clock = clock
        self._wanted = dict(numbers)
        self._numbers: dict[str, int] = {}
        self._levels: dict[str, bool] = {}
        self._refusals: dict[str, tuple[str, float]] = {}
        """Why, and when."""
        gpio.setwarnings(False)
        gpio.setmode(gpio.BCM)
        for name in numbers:
            self._claim(name)
        if self._refusals and not self._numbers:
            why = next(iter(self._refusals.values()))[0]
            fix = next((fix for words, fix in _FIXES.items() if words in why), _OTHER_FIX)
            raise DeviceError(f"cannot use {self.refused[0]}, nor any other pin; {fix}")
        self._buttons = [pair for pair in self._numbers.items() if pair[0] in BUTTON_PINS]

    @property
    def refused(self) -> list[str]:
        return [
            f"{name} on pin {self._wanted[name]} ({why})"
            for name, (why, _) in self._refusals.items()
        ]

    def touching(self) -> dict[str, bool]:
        return {name: not self._gpio.input(number) for name, number in self._buttons}

    def drive(self, name: str, high: bool) -> None:
        if high and name in self._refusals and self._clock() - self._refusals[name][1] >= RETRY_S:
            self._claim(name)
        if name in self._numbers and self._levels.get(name, False) != high:
            self._gpio.output(self._numbers[name], self._gpio.HIGH if high else self._gpio.LOW)
            self._levels[name] = high

    def close(self) -> None:
        for name, number in self._numbers.items():
            with contextlib.suppress(Exception):
                self.drive(name, False)
                self._gpio.cleanup(number)

    def _claim(self, name: str) -> None:
        gpio, number = self._gpio, self._wanted[name]
        try:
            if name in BUTTON_PINS:
                gpio.setup(number, gpio.IN, pull_up_down=gpio.PUD_UP)
            else:
                gpio.setup(number, gpio.OUT, initial=gpio.LOW)
        except Exception as error:  # Each library has its own.
            self._refusals[name] = (str(error), self._clock())
        else:
            self._refusals.pop(name, None)
            self._numbers[name] = number


def board_model() -> str | None:
    """The name of a Raspberry Pi or a Jetson."""
    with contextlib.suppress(OSError):
        model = MODEL.read_text(errors="replace").strip("\0\n ")
        if any(word in model for word in ("Raspberry Pi", "Jetson", "NVIDIA")):
            return model
    return None


def _library() -> Any:
    why = "no GPIO library is installed"
    for name in LIBRARIES:
        try:
            return importlib.import_module(name)
        except ModuleNotFoundError as error:
            if not name.startswith(error.name or ""):  # rpi-lgpio is only a layer over lgpio.
                why = f"{name} needs {error.name}"
        except Exception as error:  # On the wrong board they raise whatever they like.
            why = f"{name} does not load: {error}"
    if (model := board_model()) is None:
        raise NoHeader("none, as this computer has no GPIO header")
    raise DeviceError(f"{why}; install {'rpi-lgpio' if 'Raspberry' in model else 'Jetson.GPIO'}")
