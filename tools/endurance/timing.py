"""How near the true beats the box is, and whether that is the same late in the night."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from tools.benching import Row
from tools.endurance.rig import STILL_SLOTS, Frames, Times

ON_BEAT_S = 0.07
MOST_CLOCK_ERROR_S = 0.003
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
