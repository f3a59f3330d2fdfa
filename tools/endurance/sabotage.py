"""Faults put into the product on purpose, to show that each check can fail."""

from __future__ import annotations

import contextlib
import itertools
import math
import os
import sys
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Any
from unittest import mock

import numpy as np

from appliance.box.audio_clock import AudioClock
from appliance.cli.main import main
from appliance.fixtures.patch import Slots
from appliance.safety.guard import Guard

_kept: list[object] = []


def _each_frame(harm: Callable[[int, Slots], object]) -> Any:
    real, numbers = Guard._pass, itertools.count(1)

    def harmed(*arguments: Any) -> Slots:
        harm(next(numbers), slots := real(*arguments).copy())
        return slots

    return mock.patch.object(Guard, "_pass", harmed)


def _leak(number: int, _: Slots) -> None:
    """Ever more seldom, so that it shows in seconds and a whole night survives it."""
    if (root := math.isqrt(number)) ** 2 == number:
        _kept.append([bytes(40) for _ in range(4096)])
        if root % 2:
            _kept.append(open(os.devnull))  # noqa: SIM115
            threading.Thread(target=threading.Event().wait, daemon=True).start()


def _flash(number: int, slots: Slots) -> None:
    if 80 <= number % 400 < 112:
        slots[0, 0] = 255 * (number // 4 % 2)


def _stall(number: int, _: Slots) -> None:
    if number % 400 == 60:
        time.sleep(0.7)


def _rounded_clock() -> Any:
    from appliance.library.recognition.knowing import Knowing

    real: Any = vars(Knowing)["music"].fget

    def music(knowing: Knowing) -> Any:
        clock = (heard := real(knowing)).clock
        return replace(
            heard, clock=replace(clock, last_beat_s=float(np.float32(clock.last_beat_s)))
        )

    return mock.patch.object(Knowing, "music", property(music))


FAULTS: dict[str, Callable[[], Any]] = {
    "leak": lambda: _each_frame(_leak),
    "flash": lambda: _each_frame(_flash),
    "stall": lambda: _each_frame(_stall),
    "drift": lambda: mock.patch.object(AudioClock, "observe", lambda *_: None),
    "float32": _rounded_clock,
}


@contextlib.contextmanager
def injected(names: Sequence[str]) -> Iterator[None]:
    with contextlib.ExitStack() as patches:
        for name in names:
            patches.enter_context(FAULTS[name]())
        yield


def launcher(names: Sequence[str]) -> list[str]:
    """What goes before the command line of `run`, to have these faults in its own process."""
    return [sys.executable, "-m", __name__, ",".join(names)] if names else []


if __name__ == "__main__":
    with injected(sys.argv[1].split(",")):
        sys.exit(main(sys.argv[sys.argv.index("run") :]))
