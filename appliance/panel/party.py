"""Party mode: a guest taps along to the live music for a round, and is scored on the beat clock."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

from appliance.hearing.music import BeatClock
from appliance.panel.reading import PartyReading

ROUND_BEATS = 16
GRADES = ((0.045, "PERFECT", 100), (0.08, "GREAT", 70), (0.125, "OK", 40))
"""The greatest error in seconds, the word and the points."""
WIDEST_SHARE = 0.3
"""Of a beat. At a high tempo there must still be room to miss."""
EXTRA_TAP_COSTS = 50
STARS_FROM = (0.2, 0.4, 0.6, 0.8, 0.95)
RESULT_S = 3.0
"""For this long the result stays up, whoever is still tapping."""
RESULT_STAYS_S = 20.0


@dataclass(frozen=True, slots=True)
class _Round:
    beat_s: float = -math.inf
    """Of the beat that was last tapped."""
    period_s: float = 0.5
    marks: tuple[int, ...] = ()
    """The points of each beat so far."""
    points: int = 0
    word: str = ""
    error: float = 0.0
    best_before: int = 0

    @property
    def ends_s(self) -> float:
        return self.beat_s + (ROUND_BEATS - len(self.marks) + 0.5) * self.period_s


class Party:
    """One thread may tap while another reads, and neither waits. Times are monotonic."""

    def __init__(self) -> None:
        self._round = _Round()

    def tap(self, time_s: float, clock: BeatClock, origin_s: float) -> None:
        """`origin_s` is when the clock's own time was 0. The first tap starts a round."""
        now, period_s = self._round, clock.period_s
        beats = clock.beats_at(time_s - origin_s)
        error_s = (beats - round(beats)) * period_s
        beat_s, steps = time_s - error_s, 1
        if time_s >= now.ends_s + RESULT_S:
            now = _Round(best_before=max(now.best_before, now.points))
        elif time_s >= now.ends_s:
            return
        else:
            steps = min(round((beat_s - now.beat_s) / period_s), ROUND_BEATS - len(now.marks))
        if steps < 1:
            self._round = replace(now, points=max(0, now.points - EXTRA_TAP_COSTS), word="TOO MANY")
            return
        widest_s = min(GRADES[-1][0], WIDEST_SHARE * period_s)
        error = error_s / widest_s
        word, points = next(
            (
                (word, points)
                for most_s, word, points in GRADES
                if abs(error) * GRADES[-1][0] <= most_s
            ),
            ("LATE" if error > 0 else "EARLY", 0),
        )
        marks = (*now.marks, *[0] * (steps - 1), points)
        self._round = _Round(
            beat_s, period_s, marks, now.points + points, word, error, now.best_before
        )

    def reading(self, now_s: float) -> PartyReading:
        now = self._round
        best = max(now.best_before, now.points)
        if now_s >= now.ends_s + RESULT_STAYS_S:
            return PartyReading(best=best)
        if now_s >= now.ends_s:
            share = now.points / (ROUND_BEATS * GRADES[0][2])
            return PartyReading(
                "result",
                now.points,
                best,
                word="NEW BEST!" if now.points > now.best_before else "",
                stars=sum(share >= least for least in STARS_FROM),
                ready=now_s >= now.ends_s + RESULT_S,
            )
        missed = max(0, int((now_s - now.beat_s) / now.period_s - 0.5))
        return PartyReading(
            "playing",
            now.points,
            now.best_before,
            word="MISSED" if missed else now.word,
            error=None if missed else round(now.error, 2),
            marks=(*now.marks, *[0] * missed),
            beats=ROUND_BEATS,
        )
