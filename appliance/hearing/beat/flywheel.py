"""A straight line through the beats of machine-steady music, which carries the clock over gaps.

The pulse filter is built to forget, so that it can follow a drummer or a cut. That makes it drift
in a long breakdown. The flywheel is one more hypothesis beside it: a tempo known to a hundredth
of a per cent, which earns credit while it explains the evidence and is dropped when that is spent.
"""

from __future__ import annotations

import math

from appliance.hearing.beat.evidence import PERIODS_S, PHASES, TEMPI
from appliance.hearing.frontend import STEP_S, Floats

JITTER_S = 0.02
"""How far the filter's phase is taken to stray when its evidence is sharp."""
TEMPO_WANDER = 4e-10
"""The variance that a step adds to the tempo, in beats a second squared."""
AGREEING_S = 0.045
SAME_TEMPO = 0.05
ROUGHEST_S = 0.016
"""Music that strays further from the line than this, in RMS, is played by people."""
DULL = 0.87
"""This share of the track's usual sharpness means that its drums have gone."""
SETTLED_S = 3.0
STEADY_S = 6.5
CREDIT_A_STEP = 0.25
MOST_CREDIT = 25.0
"""In nats. Music that plainly has another beat spends this within a second or two."""
UPKEEP = 0.025
"""A step's cost, so that the flywheel coasts for little more than a minute."""
FORGIVEN = 1.5
"""So much a dull step may speak against it for nothing: without drums the model guesses."""

_LOG_SHORTEST = math.log(PERIODS_S[0])
_TEMPO_STEP = math.log(PERIODS_S[1] / PERIODS_S[0])


class Flywheel:
    """A Kalman filter over phase and tempo."""

    def __init__(self) -> None:
        self.grip = 0.0
        """From 0 while it coasts to 1 while the music bears it out."""
        self._usual_sharpness = self._credit = 0.0
        self.settled = False
        """Its tempo is better than the filter's."""
        self.steady = False
        """So is its phase, even where they differ."""
        self._restart(0.0, 0.5)

    @property
    def period_s(self) -> float:
        return 1.0 / self._rate

    def likelihood(self, phases: Floats, tempi: Floats) -> float:
        """Of this step's evidence, if the flywheel is right."""
        tempo = math.floor(0.5 - (math.log(self._rate) + _LOG_SHORTEST) / _TEMPO_STEP)
        phase = math.floor(0.5 + (self.phase + self._rate * STEP_S) * PHASES) % PHASES
        tempo = 0 if tempo < 0 else tempo if tempo < TEMPI else TEMPI - 1
        return phases.item(phase) * tempi.item(tempo)

    def process(self, phase: float, period_s: float, *, advantage: float, sharpness: float) -> None:
        """Turn one step, and compare with what the filter believes.

        `advantage` is the log ratio of `likelihood` to the filter's own, and `sharpness`,
        0 to 1, is how sure the filter is.
        """
        self._turn()
        self.grip = weight = self._weigh(sharpness)
        self._credit -= UPKEEP
        error = (phase - self.phase + 0.5) % 1.0 - 0.5
        error_s = error / self._rate
        if -AGREEING_S < error_s < AGREEING_S and abs(period_s * self._rate - 1.0) < SAME_TEMPO:
            self._correct(error, weight)
            self._agreed_s += sharpness * STEP_S
            self.settled, self.steady = self._agreed_s > SETTLED_S, self._agreed_s > STEADY_S
            self._roughness += 0.06 * weight * (error_s * error_s - self._roughness)
            credit = self._credit + weight * CREDIT_A_STEP
            self._credit = credit if credit < MOST_CREDIT else MOST_CREDIT
            lost = self._roughness > ROUGHEST_S * ROUGHEST_S or (self.steady and credit <= 0.0)
        else:
            self.grip = 0.0
            self._credit += min(advantage + FORGIVEN * (1.1 - sharpness), 0)
            lost = self._credit <= 0 or not self.steady
        if lost:
            self._restart(phase, period_s)

    def _weigh(self, sharpness: float) -> float:
        """Evidence that is duller than this track's usual counts for nothing."""
        usual = self._usual_sharpness
        pace = 0.1 if sharpness > usual else 0.0002 if self.steady else 0.02
        self._usual_sharpness += pace * (sharpness - usual)
        share = (sharpness / (usual + 1e-6) - DULL) / (0.97 - DULL)
        return sharpness if share > 1.0 else sharpness * share if share > 0.0 else 0.0

    def _restart(self, phase: float, period_s: float) -> None:
        self.phase: float = phase
        self._rate: float = 1 / period_s
        self._phase_variance, self._covariance = (JITTER_S * self._rate) ** 2, 0.0
        self._rate_variance = (0.015 * self._rate) ** 2
        self._agreed_s = self._credit = self._roughness = 0.0
        self.settled = self.steady = False

    def _turn(self) -> None:
        self.phase = (self.phase + self._rate * STEP_S) % 1.0
        self._phase_variance += STEP_S * (2.0 * self._covariance + STEP_S * self._rate_variance)
        self._covariance += STEP_S * self._rate_variance
        self._rate_variance += TEMPO_WANDER

    def _correct(self, error: float, weight: float) -> None:
        jitter = JITTER_S * self._rate
        surprise = self._phase_variance + jitter * jitter / (weight + 1e-6)
        phase_gain, rate_gain = self._phase_variance / surprise, self._covariance / surprise
        self.phase = (self.phase + phase_gain * error) % 1.0
        self._rate += rate_gain * error
        self._rate_variance -= rate_gain * self._covariance
        self._phase_variance *= 1.0 - phase_gain
        self._covariance *= 1.0 - phase_gain
