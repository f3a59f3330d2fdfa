"""Decides when the model's evidence means another record."""

from __future__ import annotations

from collections import deque
from math import copysign

from appliance.hearing.form.summary import TICK_S
from appliance.hearing.music import CONFIDENT, BeatClock

TRACK_CHANCE, TRACK_PACE, SHORTEST_TRACK_S = 0.6, 0.3, 7.0
LEVEL_JUMP, TRACK_CHANCE_AT_A_JUMP, USUAL_LEVEL_S = 0.6, 0.82, 6.0
"""A band's entry is as strange as another record, but a DJ matches levels. In nepers."""
TRACK_CHANCE_ON_THE_BEAT, BEAT_MEMORY_S = 0.93, 4.0
"""Where the beat goes on unbroken, the music is far more often the same record."""
SWING_S, SWING_SHARE, FALL = 20.0, 0.5, 0.3
"""A piano's level swings with every chord, so a rise or a fall counts only beyond that."""


class TrackWatch:
    def __init__(self) -> None:
        self.lift = 0.0
        """The level against that of the last seconds, beyond its usual swing, in nepers."""
        self.fallen_s = 0.0
        """How long the level has been down."""
        self._chance = self._swing = self._level = self._usual_level = 0.0
        self._clocks: deque[BeatClock] = deque(maxlen=round(BEAT_MEMORY_S / TICK_S))

    def process(
        self, chance: float, level: float, clock: BeatClock, age_s: float, now_s: float
    ) -> bool:
        """One tick of a track of that age. True if it has given way to another."""
        self._clocks.append(clock)
        self._level += TRACK_PACE * (level - self._level)
        pace = TICK_S / USUAL_LEVEL_S if age_s > USUAL_LEVEL_S / 2 else 1.0
        self._usual_level += pace * (self._level - self._usual_level)
        step = self._level - self._usual_level
        self._swing += (abs(step) - self._swing) * TICK_S / SWING_S
        self.lift = copysign(max(0.0, abs(step) - SWING_SHARE * self._swing), step)
        self.fallen_s = self.fallen_s + TICK_S if self.lift < -FALL else 0.0
        self._chance += TRACK_PACE * (chance - self._chance)
        needed = TRACK_CHANCE_AT_A_JUMP if abs(step) > LEVEL_JUMP else TRACK_CHANCE
        if self._chance < needed or age_s < SHORTEST_TRACK_S:
            return False
        return self._chance >= TRACK_CHANCE_ON_THE_BEAT or not self._beat_goes_on(now_s)

    def _beat_goes_on(self, now_s: float) -> bool:
        before, now = self._clocks[0], self._clocks[-1]
        slip = (now.beats_at(now_s) - before.beats_at(now_s) + 0.5) % 1 - 0.5
        sure = min(before.confidence, now.confidence) >= CONFIDENT
        return sure and abs(slip) < 0.15 and abs(now.period_s / before.period_s - 1) < 0.02
