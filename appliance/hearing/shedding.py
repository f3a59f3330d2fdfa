"""Gives up parts of hearing on a board that cannot keep up, and takes them back when it can.

Only the running box does this. What `listen` and `render` give never depends on the machine.
"""

from __future__ import annotations

import time
from collections.abc import Callable

from appliance.audio.source import Samples
from appliance.hearing.events import Event
from appliance.hearing.listener import SHEDDABLE, Listener

MOST_LOAD = 0.6
"""The share of the time that hearing may take. The show shares its process, and needs the rest."""
EASY_LOAD = 0.4
"""So far below it that no part which is taken back can close the gap."""
WINDOW_S = 2.0
WINDOWS_TO_SHED = 2
"""One stall, however long, sheds nothing."""
PATIENCE_S = 30.0
MOST_PATIENCE_S = 480.0
SETTLED_S = 600.0
"""A part that is lost again sooner than this doubles the wait for the next try."""


def listed(parts: tuple[str, ...]) -> str:
    return " and ".join(filter(None, [", ".join(parts[:-1]), *parts[-1:]]))


class Shedder:
    """Feeds a listener, and times it on the wall's clock, so that a busy or hot board counts too.

    What is shed is named in the listener's `problems`.
    """

    def __init__(
        self, listener: Listener, rate_hz: int, clock: Callable[[], float] = time.monotonic
    ) -> None:
        self._listener, self._rate_hz, self._clock = listener, rate_hz, clock
        self._busy_s = self._heard_s = self._easy_s = 0.0
        self._hard_windows = 0
        self._since_return_s = SETTLED_S
        self._patience_s = PATIENCE_S
        self._problem = ""

    def process(self, samples: Samples) -> list[Event]:
        """In place of the listener's own."""
        start_s = self._clock()
        events = self._listener.process(samples)
        self._listener.catch_up()
        self._busy_s += self._clock() - start_s
        self._heard_s += len(samples) / self._rate_hz
        if self._heard_s >= WINDOW_S:
            self._judge(self._busy_s / self._heard_s, self._heard_s)
            self._busy_s = self._heard_s = 0.0
        return events

    def _judge(self, load: float, window_s: float) -> None:
        count = len(self._listener.shed)
        self._hard_windows = self._hard_windows + 1 if load > MOST_LOAD else 0
        self._easy_s = self._easy_s + window_s if load < EASY_LOAD else 0.0
        self._since_return_s += window_s
        if self._hard_windows >= WINDOWS_TO_SHED and count < len(SHEDDABLE):
            if self._since_return_s < SETTLED_S:
                self._patience_s = min(2 * self._patience_s, MOST_PATIENCE_S)
            elif not count:
                self._patience_s = PATIENCE_S
            self._since_return_s = SETTLED_S
            self._shed(SHEDDABLE[: count + 1])
        elif self._easy_s >= self._patience_s and count:
            self._since_return_s = 0.0
            self._shed(SHEDDABLE[: count - 1])

    def _shed(self, parts: tuple[str, ...]) -> None:
        self._hard_windows, self._easy_s = 0, 0.0
        self._listener.shed = parts
        problems = self._listener.problems
        if self._problem:
            problems.remove(self._problem)
        self._problem = f"the board is too slow, so it goes without {listed(parts)}" * bool(parts)
        if self._problem:
            problems.append(self._problem)
