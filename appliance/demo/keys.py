"""The keyboard as the front panel. A key cannot be held, so long presses have keys of their own."""

from __future__ import annotations

import contextlib
import math
import os
import re
import select
import time
from collections.abc import Callable

from appliance.box.front import Front

HELP = "p/n preset  s/S strobe  b blackout  t tap  l/d like  o display  g page  y party"
GLANCE_S = 3.0

_KEY = re.compile(r"\x1b[\[O][0-9;]*.|.", re.DOTALL)
_ALSO = {"\x1b[D": "p", "\x1bOD": "p", "\x1b[C": "n", "\x1bOC": "n", " ": "t"}


class Keys:
    """`descriptor` is a terminal's, or None where there is no keyboard."""

    def __init__(self, front: Front, descriptor: int | None, stop: Callable[[], None]) -> None:
        self._front = front
        self._descriptor = descriptor
        self._pinned = False
        self._glance_until_s = -math.inf
        self._actions: dict[str, Callable[[], None]] = {
            "p": lambda: front.choose("preset", "previous"),
            "n": lambda: front.choose("preset", "next"),
            "d": lambda: front.choose("dislike", "this"),
            "l": lambda: front.choose("like", "this"),
            "s": self._press_strobe,
            "S": lambda: front.raise_strobe(full=False),
            "b": lambda: front.blackout(None),
            "t": lambda: front.tap(time.monotonic()),
            "g": front.turn_page,
            "y": front.toggle_party,
            "o": self._pin,
            "q": stop,
        }

    @property
    def wants_display(self) -> bool:
        """For a terminal that has no room for it beside the stage."""
        return self._pinned or self._front.party_is_on or time.monotonic() < self._glance_until_s

    def poll(self) -> None:
        if self._descriptor is None:
            return
        with contextlib.suppress(OSError):
            if select.select([self._descriptor], [], [], 0)[0]:
                self.press(os.read(self._descriptor, 256).decode(errors="replace"))

    def press(self, typed: str) -> None:
        for key in (_ALSO.get(each, each) for each in _KEY.findall(typed)):
            if key in self._actions:
                self._front.wake()
                self._actions[key]()
                if key in "sSldgy":
                    self._glance_until_s = time.monotonic() + GLANCE_S

    def _press_strobe(self) -> None:
        self._front.hold_strobe_off(True)
        self._front.hold_strobe_off(False)

    def _pin(self) -> None:
        self._pinned, self._glance_until_s = not self.wants_display, -math.inf
