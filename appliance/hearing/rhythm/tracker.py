"""The live fingerprint: each bar that has been heard votes, and old votes fade."""

from __future__ import annotations

import functools
import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from appliance.hearing.frontend import STEP_S, Floats, Step
from appliance.hearing.music import STEPS_A_BAR, STEPS_A_BEAT, BeatClock, Rhythm
from appliance.hearing.rhythm.naming import StyleNamer
from appliance.hearing.rhythm.pattern import EARLY, MOST_BEATS, first_rises, full_scale, rises_in

LONGEST_BEAT_S = 1.25
KEPT_STEPS = math.ceil((MOST_BEATS + 1) * LONGEST_BEAT_S / STEP_S) + 1
WAITING_STEPS = 12
"""Between looks at the clock while it has no beat."""
LEAST_CONFIDENCE = 0.3
BARS_KEPT = 4
"""A bar's vote fades to a third in about so many."""
RESTING_BEATS = 2
"""Once it has a pattern, so many beats go unheard after each bar, which saves a third of its cost
and still samples both bars of a two-bar figure."""
PEAKS_KEPT = 0.9
"""From bar to bar. A breakdown is not turned up at once, so its pattern is seen to be empty."""
SAME_TEMPO = 0.06
SAME_BEAT = 0.2
NEW_PATTERN = 0.45
"""Two bars running that agree less than this with the pattern are the start of another."""
_STEPS = np.arange(STEPS_A_BAR + 1) - EARLY
_ONES = np.ones(3 * STEPS_A_BAR, np.float32)


class RhythmTracker:
    """Call `gather` on every step, and `process` when that says so, which is about once a bar."""

    def __init__(self) -> None:
        self.rhythm = Rhythm()
        self._namer = StyleNamer()
        self._kept: list[Floats] = []
        self._due = WAITING_STEPS
        self._votes = np.zeros((3, STEPS_A_BAR), np.float32)
        self._peaks = [0.0, 0.0, 0.0]
        self._bars = 0
        self._agreement = 0.0

    def new_track(self) -> None:
        """Let the next bars outvote the old ones quickly."""
        self._bars = min(self._bars, 1)
        self._namer.new_track()

    def gather(self, step: Step) -> bool:
        """Keeps `step.frames`, which must not be written to afterwards."""
        self._kept.append(step.frames)
        self._due -= 1
        return self._due <= 0

    def process(
        self, time_s: float, clock: BeatClock, genres: Sequence[float], *, playing: bool
    ) -> None:
        """`time_s` is that of the step just gathered."""
        del self._kept[:-KEPT_STEPS]
        self._due = WAITING_STEPS
        if not playing:
            self._bars, self._peaks = 0, [0.0, 0.0, 0.0]
            self._namer, self.rhythm = StyleNamer(), Rhythm()
            return
        beats, period_s = min(clock.beats_per_bar, MOST_BEATS), clock.period_s
        ahead = math.floor((time_s - clock.last_beat_s) / period_s)
        start_s = clock.last_beat_s + (ahead - beats) * period_s
        sure = clock.confidence >= LEAST_CONFIDENCE and clock.beats_per_bar <= MOST_BEATS
        bar = self._bar(time_s, start_s, period_s, beats) if sure else None
        if bar is None:
            style = self._namer.wait(WAITING_STEPS * STEP_S)
            if self.rhythm.confidence or style != self.rhythm.style:
                self.rhythm = replace(self.rhythm, confidence=0.0, style=style)
            return
        # The next look comes just after a beat, and late enough that no beat is heard twice.
        ahead_beats = 2 * beats + (RESTING_BEATS if self._bars >= BARS_KEPT - 1 else 0)
        self._due = math.ceil((start_s + (ahead_beats + 0.1) * period_s - time_s) / STEP_S)
        first_beat = (clock.bar_position - 1 + ahead) % beats
        downbeat_s = start_s - first_beat * period_s
        self._follow_grid(downbeat_s, period_s, beats)
        confidence = self._vote(_turned(bar, first_beat, beats))
        bpm = 60 / period_s if beats == MOST_BEATS else 0.0
        style = self._namer.hear(self._votes, bpm, confidence, genres, self._due * STEP_S)
        pattern = tuple(map(tuple, self._votes.tolist()))
        self.rhythm = Rhythm(pattern, downbeat_s, period_s, beats, confidence, style)

    def _bar(self, time_s: float, start_s: float, period_s: float, beats: int) -> Floats | None:
        """The beats from `start_s` on, from 0 to 1. None if they were not all heard."""
        count = math.ceil((time_s - start_s + period_s / STEPS_A_BEAT) / STEP_S) + 1
        if count > len(self._kept):
            return None
        steps = beats * STEPS_A_BEAT
        start_s -= time_s - count * STEP_S
        edges = first_rises(_STEPS[: steps + 1] * (period_s / STEPS_A_BEAT) + start_s)
        rises = rises_in(np.concatenate(self._kept[-count:]))
        struck = np.maximum.reduceat(rises[: edges[-1]], edges[:-1]).T
        heard = struck.max(axis=1).tolist()
        self._peaks = [max(a, PEAKS_KEPT * b) for a, b in zip(heard, self._peaks, strict=True)]
        bar = np.zeros((3, STEPS_A_BAR), np.float32)
        np.divide(struck, np.array(full_scale(self._peaks), np.float32)[:, None], bar[:, :steps])
        return bar

    def _follow_grid(self, downbeat_s: float, period_s: float, beats: int) -> None:
        """The votes turn with a downbeat that has moved, and are void on another beat."""
        old = self.rhythm
        moved = (downbeat_s - old.start_s) / period_s
        if (
            abs(period_s / old.period_s - 1) > SAME_TEMPO
            or abs(moved - round(moved)) > SAME_BEAT
            or beats != old.beats_per_bar
        ):
            self._bars = 0
        self._votes = _turned(self._votes, -round(moved) % beats, beats)

    def _vote(self, bar: Floats) -> float:
        """Count the bar in, and return how well the pattern has been foretelling the bars."""
        agreement = _likeness(bar.ravel(), self._votes.ravel()) if self._bars else 0.0
        if max(agreement, self._agreement) < NEW_PATTERN:
            self._bars = min(self._bars, 1)
        confidence = min(agreement + 0.1, (agreement + self._agreement) / 2 + 0.1)
        self._agreement = agreement
        self._bars += 1
        self._votes += (bar - self._votes) / min(self._bars, BARS_KEPT)
        return min(1.0, confidence) if agreement else 0.0


def _turned(bar: Floats, by: int, beats: int) -> Floats:
    """Each step so many beats later, round the bar."""
    return bar.take(_order(by, beats), axis=1) if by else bar


@functools.cache
def _order(by: int, beats: int) -> NDArray[np.intp]:
    order, steps = np.arange(STEPS_A_BAR, dtype=np.intp), beats * STEPS_A_BEAT
    order[:steps] = np.roll(order[:steps], by * STEPS_A_BEAT)
    return order


def _likeness(one: Floats, other: Floats) -> float:
    """Their correlation, or 0 where that is negative."""
    rows = np.array((one, other, _ONES))
    (own, shared, total), (_, others, other_total), _ = rows.dot(rows.T).tolist()
    spread = (own - total**2 / len(one)) * (others - other_total**2 / len(one))
    return max(0.0, float(shared - total * other_total / len(one)) / math.sqrt(max(spread, 1e-6)))
