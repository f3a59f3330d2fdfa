"""From the model's evidence to the clock, and to beats announced before they sound."""

from __future__ import annotations

import math
from collections import deque

from appliance.hearing.beat.follower import Follower
from appliance.hearing.beat.steering import Taps, TempoRange
from appliance.hearing.events import Beat
from appliance.hearing.frontend import STEP_S, Floats
from appliance.hearing.music import BeatClock

LATEST_S = 0.05
"""A beat that a correction skipped is still announced if it is no older than this."""
LEAST_GAP = 0.55
"""In periods, between two announced beats."""
LEAST_HAS_BEAT = 0.15
"""Below this belief that the sound has a beat at all, only a confident clock is announced."""


class BeatDecoder:
    def __init__(self, tempo_range: TempoRange | None = None) -> None:
        self.clock = BeatClock()
        self._range = tempo_range or TempoRange()
        self._follower = Follower(self._range.tempo_weights())
        self._taps = Taps()
        self._new_taps_s: deque[float] = deque(maxlen=64)
        self._announced_s = -math.inf

    @property
    def tapped(self) -> bool:
        """The owner's taps rule the clock, or will from the next step."""
        return self._taps.holds or bool(self._new_taps_s)

    def tap(self, time_s: float) -> None:
        """Any thread may call this. It counts from the next step."""
        self._new_taps_s.append(time_s)

    def process(self, evidence: Floats, time_s: float) -> Beat | None:
        """The beat that falls before the next step, if one does."""
        while self._new_taps_s:
            self._taps.tap(self._new_taps_s.popleft(), self.clock)
        heard = self._follower.process(evidence, time_s)
        self.clock = clock = self._taps.steer(self._range.fold(heard, time_s), time_s)

        earliest_s = max(time_s - LATEST_S, self._announced_s + LEAST_GAP * clock.period_s)
        ahead = math.ceil((earliest_s - clock.last_beat_s) / clock.period_s)
        beat_s = clock.last_beat_s + ahead * clock.period_s
        if beat_s > time_s + STEP_S:
            return None
        if max(self._follower.has_beat, clock.confidence) < LEAST_HAS_BEAT:
            return None
        self._announced_s = beat_s
        return Beat(
            t=beat_s,
            known=time_s,
            bar_position=(clock.bar_position - 1 + ahead) % clock.beats_per_bar + 1,
            bpm=clock.bpm,
            confidence=clock.confidence,
        )
