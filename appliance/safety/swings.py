"""Counts the swings of many signals at once, and says which next values would be too many.

The rule's "unbroken rise or fall" can be read in two ways, and both are kept: a run ends at the
least reversal, or only at a reversal that is itself a swing. Neither count bounds the other.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from appliance.strobe import HIGHEST_MAX_HZ, SWING

WINDOW_S = 1.06
"""The rule's second, and room for frames to reach the lamps unevenly."""

RESERVE_WINDOW_S = 1.001
"""The window for the fall that a blackout would need. That comes a frame later at the soonest,
which is its room."""

_MEMORY = int(2 * HIGHEST_MAX_HZ) + 2
_ROUNDING = 1e-12

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]


class Step(NamedTuple):
    """Every signal's run after some frame. Arrays have a row for each reading of the rule."""

    direction: Floats
    origin: Floats
    extreme: Floats
    counted: Flags
    """The run is long enough to be a swing."""
    began: Flags
    """It became one in this frame."""
    redated: Flags
    """It was one, but a counter that rounds differently might date it at this frame."""
    owes: Flags
    """Going dark would be a new swing."""
    may_redate: Flags
    """Going dark would redate the last one."""


class SwingCounter:
    """A run counts from `SWING - doubt`, and is dated anew until it has passed `SWING + doubt`."""

    def __init__(self, signals: int, doubt: float) -> None:
        shape = (2, signals)
        self._low, self._high = SWING - doubt, SWING + doubt
        self._turn_at = np.array([[_ROUNDING], [self._low]])
        zeros, no = np.zeros(shape), np.zeros(shape, bool)
        self._last = Step(zeros - 1, zeros, zeros, no, no, no, no, no)
        self._dates = np.full((_MEMORY, *shape), -np.inf)
        """Newest first."""
        # Whoever starts to watch at the first frame measures the first rise from there.
        self._head_start: Floats | None = None
        self._unseen: Flags | None = None
        """The signals that may still be in a fall that began before the first frame."""
        self._values = np.zeros(signals)
        self.move_to(0.0, 0)

    def distrust(self) -> None:
        """The rig may have been lit, so any fall before a signal's first swing may complete one."""
        self._unseen = np.ones(self._dates.shape[1:], bool)

    def move_to(self, time_s: float, most: int) -> None:
        """Starts a frame. Counts need only be exact up to a little over `most`."""
        self._now_s = time_s
        dates = self._dates[: most + 2]
        recent, reserved = dates > time_s - WINDOW_S, dates > time_s - RESERVE_WINDOW_S
        self._count = recent.sum(axis=0, dtype=np.int8)
        self._reserve_count = reserved.sum(axis=0, dtype=np.int8)
        self._lapsed, self._reserve_lapsed = ~recent[0], ~reserved[0]

    @property
    def busiest(self) -> int:
        """The most swings that any signal has in the window."""
        return int(self._count.max(initial=0))

    def try_values(self, values: Floats) -> Step:
        last = self._last
        move = (values - last.extreme) * last.direction
        turned, further = -move >= self._turn_at, move > _ROUNDING
        direction = np.where(turned, -last.direction, last.direction)
        origin = np.where(turned, last.extreme, last.origin)
        extreme = np.where(turned | further, values, last.extreme)
        length = np.abs(extreme - origin)
        counted, was_counted = length >= self._low, last.counted & ~turned
        sure = self._high if self._head_start is None else self._high + self._head_start
        redated = further & was_counted & (np.abs(last.extreme - last.origin) < sure)
        rising = direction > 0
        owes = np.where(rising, extreme >= self._low, ~counted & (origin >= self._low))
        may_redate = ~rising & counted & (length < self._high) & (extreme > 0)
        began = counted & ~was_counted
        return Step(direction, origin, extreme, counted, began, redated, owes, may_redate)

    def refused(self, step: Step, limit: int) -> Flags:
        """The signals for which `step` is too much. Standing still never is."""
        adds = step.began | (step.redated & self._lapsed)
        lapsed = self._reserve_lapsed
        before = self._last.owes | (self._last.may_redate & lapsed)
        after = step.owes | (step.may_redate & lapsed & ~step.began & ~step.redated)
        need = (step.began | (step.redated & lapsed)).astype(np.int8) + after
        over = (adds & (self._count >= limit)) | (
            (need > before) & (self._reserve_count + need > limit)
        )
        refused: Flags = over[0] | over[1]
        return refused

    def accept(self, step: Step, values: Floats) -> None:
        if self._unseen is not None:
            unseen = self._unseen & ~step.began
            self._dates[0, unseen & (values < self._values)] = self._now_s
            unseen &= values > 0
            self._unseen, self._values = unseen if unseen.any() else None, values
        if step.began.any():
            self._dates[1:, step.began] = self._dates[:-1, step.began]
        self._dates[0, step.began | step.redated] = self._now_s
        self._count = self._count + (step.began | (step.redated & self._lapsed))
        if self._head_start is None:
            self._head_start = np.tile(values, (2, 1))
        self._head_start[step.direction < self._last.direction] = 0
        self._last = step
