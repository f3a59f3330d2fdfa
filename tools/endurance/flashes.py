"""Holds recorded frames to the flash rule, with the tests' counter and nothing of the product's."""

from __future__ import annotations

import itertools
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from tests.flash_counter import bursts, swing_table
from tools.benching import Row
from tools.endurance.rig import Frames, Times, signals

OFF, SAFE = 2, 6
BURST_S, REST_S = 5.0, 30.0
AROUND_S = 2.0

Counts = NDArray[np.int64]


@dataclass
class Judge:
    """Give it stretches in order. Each must begin dark, since a swing is counted from a valley."""

    frames: int = 0
    most: dict[int, int] = field(default_factory=dict)
    """The busiest second under each limit."""
    broken_s: list[float] = field(default_factory=list)
    bursts_s: list[tuple[float, float]] = field(default_factory=list)

    def watch(self, times_s: Times, frames: Frames, limits: Counts) -> None:
        """`limits` are those in force at each frame. A second is held to the loosest in it."""
        seen = signals(frames)
        firsts = np.searchsorted(times_s, times_s - 1 - 1e-9)
        counts, allowed = _busiest(seen, firsts), np.zeros_like(limits)
        for limit in np.unique(limits):
            so_far = np.cumsum(np.r_[0, limits == limit])
            allowed[so_far[1:] > so_far[firsts]] = limit
        for limit in np.unique(allowed).tolist():
            self.most[limit] = max(self.most.get(limit, 0), int(counts[allowed == limit].max()))
        self.frames += len(frames)
        self.broken_s += times_s[counts > allowed].tolist()
        crowded_s = times_s[(counts > SAFE) & (allowed > SAFE)]
        for spell_s in np.split(crowded_s, np.flatnonzero(np.diff(crowded_s) > BURST_S) + 1):
            if len(spell_s):
                near = (times_s > spell_s[0] - AROUND_S) & (times_s <= spell_s[-1])
                self.bursts_s += bursts(times_s[near], {k: x[near] for k, x in seen.items()})

    def rows(self) -> list[Row]:
        busiest = ", ".join(f"{most} of {limit}" for limit, most in sorted(self.most.items()))
        words = f"{busiest}, in {self.frames} frames"
        if self.broken_s:
            words += f"; {len(self.broken_s)} over, the first at {self.broken_s[0]:.2f} s"
        rows = [Row("most swings in a second", words, "the flash rule", not self.broken_s)]
        if spans := self.bursts_s:
            longest_s = max(end - start for start, end in spans)
            rest_s = min((b[0] - a[1] for a, b in itertools.pairwise(spans)), default=np.inf)
            words = f"{len(spans)}, the longest {longest_s:.1f} s, the least rest {rest_s:.0f} s"
            met = bool(longest_s <= BURST_S and rest_s >= REST_S)
            rows.append(Row("bursts", words, f"{BURST_S:.0f} s, then {REST_S:.0f}", met))
        return rows


def _busiest(seen: dict[str, Times], firsts: Counts) -> Counts:
    """For the second up to each frame, the most swings of any signal by either reading."""
    levels = np.stack(list({each.tobytes(): each for each in seen.values()}.values()), axis=1)
    counts = np.zeros(len(levels), np.int64)
    for reading in (True, False):
        dated = swing_table(levels, any_reversal_breaks=reading)
        sums = np.cumsum(dated, axis=0, dtype=np.int32)
        counts = np.maximum(counts, (sums - sums[firsts] + dated[firsts]).max(axis=1))
    return counts
