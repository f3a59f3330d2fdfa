"""How near the true beats the box is, and whether that is the same late in the night."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass
from operator import attrgetter

import numpy as np

from appliance.hearing.music import Music
from tools.benching import Row
from tools.endurance.rig import STILL_SLOTS, Frames, Times

ON_BEAT_S = 0.07
MOST_CLOCK_ERROR_S = 0.003
TIMES = (
    *("time_s", "clock.last_beat_s", "low.onset_s", "mid.onset_s", "high.onset_s"),
    *("form.section_start_s", "form.hit_s", "melody.note_start_s", "rhythm.start_s"),
)
ENOUGH_VALUES = 5
LEAP = 40
"""Only a pulse raises a slot by this much in one frame."""


@dataclass(frozen=True, slots=True)
class Errors:
    count: int
    share: float
    """Of those that are on the beat. The rest is of these alone."""
    late_s: float
    spread_s: float

    def __str__(self) -> str:
        return f"{self.share:.1%} at {self.late_s * 1000:+.1f} ± {self.spread_s * 1000:.1f} ms"


@dataclass(frozen=True, slots=True)
class Tolerance:
    share: float
    seconds: float


HEARING = Tolerance(0.03, 0.001)
LIGHT = Tolerance(0.1, 0.003)
"""Wider, since the show does not choose the same looks twice."""


class Digits:
    """Finds a time that has passed through float32, whose steps are 4 ms in the twelfth hour."""

    def __init__(self) -> None:
        self._last: dict[str, float] = {}
        self._values: Counter[str] = Counter()
        self._fine: set[str] = set()

    def note(self, music: Music) -> None:
        for name in TIMES:
            if (value := float(attrgetter(name)(music))) != self._last.get(name):
                self._last[name] = value
                self._values[name] += 1
                if value != float(np.float32(value)):
                    self._fine.add(name)

    def row(self) -> Row:
        seen = [name for name, count in self._values.items() if count >= ENOUGH_VALUES]
        coarse = [name for name in seen if name not in self._fine]
        words = ", ".join(coarse) or f"none of {len(seen)}"
        return Row("times in float32", words, "none", not coarse)


def summary(errors_s: Times) -> Errors:
    near_s = errors_s[np.abs(errors_s) <= ON_BEAT_S]
    if not len(near_s):
        return Errors(len(errors_s), 0.0, np.nan, np.nan)
    share = len(near_s) / len(errors_s)
    return Errors(len(errors_s), share, float(near_s.mean()), float(near_s.std()))


def of_pulses(times_s: Times, frames: Frames, beats_s: Times) -> Errors:
    """From each sudden rise of light to the nearest true beat."""
    rises = np.diff(frames[:, :STILL_SLOTS].astype(np.int16), axis=0)
    leaps_s = times_s[1:][rises.max(axis=1) >= LEAP]
    pulses_s = leaps_s[np.diff(leaps_s, prepend=-1) > 0.1]
    nearest = np.searchsorted((beats_s[1:] + beats_s[:-1]) / 2, pulses_s)
    return summary(pulses_s - beats_s[nearest])


def unchanged(what: str, first: Errors, last: Errors, tolerance: Tolerance) -> Row:
    """A short run has few beats, and gets three standard errors where that is more."""
    few = max(min(first.count, last.count), 1)
    room_s = max(tolerance.seconds, 3 * first.spread_s * (2 / max(few * first.share, 1)) ** 0.5)
    room = max(tolerance.share, 3 * (2 * first.share * (1 - first.share) / few) ** 0.5)
    met = (
        last.share >= first.share - room
        and abs(last.late_s - first.late_s) <= room_s
        and last.spread_s <= first.spread_s + room_s
    )
    target = f"within {room * 100:.0f} points and {room_s * 1000:.1f} ms"
    return Row(what, f"first hour {first}, last {last}", target, met)
