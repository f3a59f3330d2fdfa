"""The owner's say over the clock: a tempo range, and taps."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from appliance.hearing.beat.evidence import PERIODS_S
from appliance.hearing.frontend import STEP_S, Floats
from appliance.hearing.music import CONFIDENT, BeatClock

SLOWEST_BPM, FASTEST_BPM = 50.0, 222.0
SLACK = 1.03
"""A tempo at the very edge of the range must not flap in and out of it."""
OUT_OF_RANGE_WEIGHT = 0.05

TAP_GAPS_S = (0.2, 2.0)
"""A tap sooner after the last is a bounce, and a later one begins a new run."""
TAPS_AVERAGED = 16
LEANING = 0.25
LONGEST_HOLD_S = 360.0
PATIENCE_S = 30.0
"""For how long a tap overrules a confident tracker that has never agreed with it."""
PARTING_S = 1.5
"""And one that has: the track must have changed."""
METRICAL_LEVELS = {1: 2, 2: 2, 1 / 2: 2, 3 / 2: 2, 2 / 3: 3, 4 / 3: 3, 3 / 4: 4}
"""Tapped beats to a heard one, and the parts of a tapped beat on which a heard one may fall."""


def _counted(like: BeatClock, beats: float, period_s: float, time_s: float) -> BeatClock:
    """A clock that stands at `beats` now, and had a downbeat at 0."""
    count = math.floor(beats)
    return replace(
        like,
        last_beat_s=time_s - (beats - count) * period_s,
        period_s=period_s,
        beat_count=count,
        bar_position=count % like.beats_per_bar + 1,
    )


@dataclass(frozen=True, slots=True)
class TempoRange:
    """Music outside it is counted in half or double time where that brings it inside."""

    min_bpm: float = SLOWEST_BPM
    max_bpm: float = FASTEST_BPM

    def tempo_weights(self) -> Floats:
        """For the filter's tempi. The model hears phase at its own octave, so all octaves stay."""
        reached = [self._factor(60 / period_s) is not None for period_s in PERIODS_S]
        return np.where(reached, 1, OUT_OF_RANGE_WEIGHT).astype(np.float32)

    def fold(self, clock: BeatClock, time_s: float) -> BeatClock:
        bpm = 60.0 / clock.period_s
        if self.min_bpm <= bpm <= self.max_bpm or (factor := self._factor(bpm) or 1) == 1:
            return clock
        downbeat = (clock.beat_count - clock.bar_position + 1) % clock.beats_per_bar
        beats = (clock.beats_at(time_s) - downbeat) * factor
        return _counted(clock, beats, clock.period_s / factor, time_s)

    def _factor(self, bpm: float) -> float | None:
        for factor in (1, 2, 1 / 2, 4, 1 / 4):
            if self.min_bpm / SLACK <= bpm * factor <= self.max_bpm * SLACK:
                return factor
        return None


class Taps:
    """The first tap of a run is a downbeat, and those after it set the tempo.

    From then on the clock keeps the owner's count, and takes its fine timing from the music.
    """

    def __init__(self) -> None:
        self._run_s: list[float] = []
        self.holds = False
        """The clock keeps the owner's count."""
        self._time_s = self._beats = 0.0
        self._period_s = 0.5
        self._metre = 4
        self._met_s = self._apart_s = 0.0

    def tap(self, time_s: float, clock: BeatClock) -> None:
        gap_s = time_s - self._run_s[-1] if self._run_s else math.inf
        if 0 <= gap_s < TAP_GAPS_S[0]:
            return
        self._run_s = run_s = [*self._run_s, time_s] if 0 <= gap_s <= TAP_GAPS_S[1] else [time_s]
        if len(run_s) == 1:
            self._period_s, self._metre = clock.period_s, clock.beats_per_bar
            self._time_s = time_s
        else:
            recent_s = run_s[-TAPS_AVERAGED:]
            line = np.polyfit(np.arange(1 - len(recent_s), 1), recent_s, 1)
            self._period_s, self._time_s = line.tolist()
        self._beats = len(run_s) - 1
        self.holds, self._met_s, self._apart_s = True, 0.0, 0.0

    def steer(self, heard: BeatClock, time_s: float) -> BeatClock:
        if not self.holds:
            return heard
        self._beats += (time_s - self._time_s) / self._period_s
        self._time_s = time_s
        if heard.confidence >= CONFIDENT:
            if self._lean_on(heard):
                self._met_s, self._apart_s = self._met_s + STEP_S, 0.0
            else:
                self._apart_s += STEP_S
        patience_s = PARTING_S if self._met_s > 2 * PARTING_S else PATIENCE_S
        self.holds = self._apart_s < patience_s and time_s - self._run_s[-1] < LONGEST_HOLD_S
        sure = replace(heard, beats_per_bar=self._metre, confidence=1.0, bar_confidence=1.0)
        return _counted(sure, self._beats, self._period_s, time_s)

    def _lean_on(self, heard: BeatClock) -> bool:
        """Move towards the heard beat if it is the tapped one, counted in some other way."""
        ratio = heard.period_s / self._period_s
        level = min(METRICAL_LEVELS, key=lambda level: abs(ratio / level - 1))
        parts = METRICAL_LEVELS[level]
        error = ((level * heard.beats_at(self._time_s) - self._beats) * parts + 0.5) % 1 - 0.5
        if abs(ratio / level - 1) > (0.06 if parts == 2 else 0.025) or abs(error) > 0.36:
            return False
        self._beats += LEANING * error / parts
        self._period_s += LEANING * (heard.period_s / level - self._period_s)
        return True
