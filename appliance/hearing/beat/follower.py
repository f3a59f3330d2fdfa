"""Keeps a musical clock from the model's evidence."""

from __future__ import annotations

import math

import numpy as np

from appliance.hearing.beat.evidence import (
    BAR,
    GATES,
    JUMP_ODDS,
    MOST_WANDER,
    OUTPUTS,
    PHASE,
    TEMPO,
)
from appliance.hearing.beat.filters import BarFilter, PulseFilter
from appliance.hearing.beat.flywheel import Flywheel
from appliance.hearing.frontend import STEP_S, Floats
from appliance.hearing.music import BeatClock

BAR_JUMP_SCALE = 0.1
"""Records lose their place in the bar less often than the spliced training material does."""
DELAY_S = 0.005
"""The model puts a beat at the very start of an attack, and listeners some 14 ms later."""
COASTING = 0.5
"""The confidence of a coasting clock: enough to move by, too little to flash on."""
CALIBRATION = 6.0
"""The model trains only on clips that its teacher was sure of, so it is too sure of itself."""


class Follower:
    """`tempo_weights` multiplies the evidence for each of the filter's tempi."""

    def __init__(self, tempo_weights: Floats) -> None:
        self._tempo_weights = None if (tempo_weights == 1).all() else tempo_weights
        self._odds = odds = np.zeros(OUTPUTS, np.float32)
        self._phases, self._tempi, self._gates = odds[PHASE], odds[TEMPO], odds[GATES]
        self._pulse = PulseFilter()
        self._flywheel = Flywheel()
        self._bar = BarFilter()
        self._bar_beat = 0
        """The count of the beat that the bar filter speaks of, which may be just ahead."""
        self._beats = 0.0
        self._period_s = 0.5
        self._sureness = 0.5
        self._confidence = self._sureness**CALIBRATION
        self.has_beat = 0.5
        """The belief that the sound is music with a beat at all."""

    def process(self, evidence: Floats, time_s: float) -> BeatClock:
        np.exp(evidence, self._odds)
        jump, wander, bar_jump, has_beat = self._gates.tolist()
        self.has_beat += 0.15 * (_chance(has_beat) - self.has_beat)
        expected = self._beats + STEP_S / self._period_s
        phase, self._period_s = self._follow_pulse(jump, wander)
        self._beats = math.floor(expected - phase + 0.5) + phase

        if self._beats < self._bar_beat + 1:
            heed = self._flywheel.grip if self._flywheel.steady else 1.0
            self._bar.hear(evidence[BAR], JUMP_ODDS * BAR_JUMP_SCALE * bar_jump, heed)
        ahead_s = (self._bar_beat + 1 - self._beats) * self._period_s
        if ahead_s <= STEP_S:
            self._bar_beat += 1
            self._bar.next_beat()
            self._sureness += 0.45 * (self._pulse.chance_of_beat_in(ahead_s) - self._sureness)
            self._confidence = self._sureness**CALIBRATION
        return self._clock(time_s)

    def _follow_pulse(self, jump: float, wander: float) -> tuple[float, float]:
        phases, tempi, flywheel = self._phases, self._tempi, self._flywheel
        if self._tempo_weights is not None:
            tempi *= self._tempo_weights
        likelihood = self._pulse.process(
            phases,
            tempi,
            jump=_chance(JUMP_ODDS * jump),
            wander=MOST_WANDER * _chance(wander),
        )
        phase, period_s, mass = self._pulse.best()
        advantage = math.log(flywheel.likelihood(phases, tempi) / likelihood)
        flywheel.process(phase, period_s, advantage=advantage, sharpness=mass * mass * mass * mass)
        return (
            flywheel.phase if flywheel.steady else phase,
            flywheel.period_s if flywheel.settled else period_s,
        )

    def _clock(self, time_s: float) -> BeatClock:
        count = math.floor(self._beats)
        position, metre, bar_confidence = self._bar.best()
        confidence = self._confidence
        if self._flywheel.steady:
            confidence = max(confidence, COASTING, self._flywheel.grip)
        last_beat_s = time_s - (self._beats - count) * self._period_s + DELAY_S
        position = (position - 1 + count - self._bar_beat) % metre + 1
        confidence *= self.has_beat
        return BeatClock(
            last_beat_s, self._period_s, count, position, metre, confidence, bar_confidence
        )


def _chance(odds: float) -> float:
    return odds / (1.0 + odds)
