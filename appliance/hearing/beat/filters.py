"""Forward filters that carry every hypothesis of tempo, phase and bar at once.

They are bar-pointer models (Whiteley, Cemgil and Godsill, 2006) split in two, so that the bar
costs seven states and not seven times as many.
"""

from __future__ import annotations

import math
import struct
from operator import mul

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from appliance.hearing.beat.evidence import (
    BAR_PLACES,
    BAR_PRIOR,
    NEXT_BAR_PLACE,
    PERIODS_S,
    PHASES,
    TEMPI,
    phase_taps,
)
from appliance.hearing.frontend import Floats

TOLERANCE_S = 0.07
TEMPO_REACH = 2
LOYALTY = 1.5
"""How much likelier another tempo must be before the clock leaves its own."""

# The belief has a row a phase and a column a tempo. One more column on each side repeats its
# neighbour while belief is exchanged, and is 0 otherwise.
_TEMPO_OF = np.clip(np.arange(-1, TEMPI + 1), 0, TEMPI - 1)
_COLUMNS = len(_TEMPO_OF)
_CELLS = PHASES * _COLUMNS
_EVEN = 1 / (PHASES * TEMPI)
_WHOLE, _SHARES = phase_taps()
_SOURCES = (np.arange(-1, PHASES + 1)[:, None] - _WHOLE[_TEMPO_OF]) % PHASES * _COLUMNS
_SOURCES = (_SOURCES + _TEMPO_OF + 1).ravel()
_TAPS = np.tile(_SHARES[::-1, _TEMPO_OF], PHASES).astype(np.float32, order="C")

_NEAR = np.abs(np.subtract.outer(np.arange(TEMPI), np.arange(TEMPI))) <= TEMPO_REACH
_NEAR_TEMPI = np.pad(_NEAR, ((0, 0), (1, 1))).astype(np.float32)
_LOYAL = np.where(_NEAR, LOYALTY, 1).astype(np.float32)
_NEAR_LOG_PERIODS = (_NEAR_TEMPI * np.log(PERIODS_S[_TEMPO_OF])).astype(np.float32)
_BY_TEMPO = list(zip(_NEAR_TEMPI, _NEAR_LOG_PERIODS, _LOYAL, strict=True))
_TURNS = np.arange(PHASES) / PHASES
_OFFSETS = (np.subtract.outer(_TURNS, _TURNS) + 0.5) % 1 - 0.5
_NEAR_PHASES = np.clip(2.25 - PHASES / 2 * np.abs(_OFFSETS), 0, 1).astype(np.float32)
_PHASE_MOMENTS = list((_NEAR_PHASES * _OFFSETS).T.astype(np.float32, order="C"))
_ALL_PHASES = np.ones(PHASES, np.float32)
_CELL_TURNS = np.repeat(_TURNS, _COLUMNS).astype(np.float32)
_CELL_RATES = np.tile(1 / PERIODS_S[_TEMPO_OF], PHASES).astype(np.float32)
_CELL_TOLERANCES = np.float32(TOLERANCE_S) * _CELL_RATES
_WEIGHTS = struct.Struct("7f")
_PRIOR: list[float] = BAR_PRIOR.tolist()
_PLACES_BEFORE: list[int] = NEXT_BAR_PLACE.argmax(axis=0).tolist()


class PulseFilter:
    """The belief over tempo and the phase within the beat.

    It is left as the evidence scaled it, and what reads it divides by `_total`.
    """

    def __init__(self) -> None:
        self._belief = np.pad(np.ones((PHASES, TEMPI), np.float32), ((0, 0), (1, 1)))
        self._cells = self._belief.ravel()
        self._tempi = _ALL_PHASES.dot(self._belief)
        self._total = float(PHASES * TEMPI)
        self._tempo = TEMPI // 2
        self._moved = np.zeros(len(_SOURCES), np.float32)
        self._neighbours = sliding_window_view(self._moved, _CELLS)[::_COLUMNS]
        self._terms = np.ones((len(_TAPS) + 1, _CELLS), np.float32)
        self._tapped = self._terms[:-1]
        advanced = np.zeros(_CELLS + 2, np.float32)
        self._advanced, self._beside = advanced[1:-1], sliding_window_view(advanced, _CELLS)
        weights = np.zeros(len(self._terms) + len(self._beside), np.float32)
        self._weights, self._of_terms, self._of_tempi = weights.data, weights[:-3], weights[-3:]
        self._phase_odds = np.zeros((PHASES, 1), np.float32)
        self._tempo_odds = np.zeros((1, _COLUMNS), np.float32)
        self._given_phases, self._given_tempi = self._phase_odds[:, 0], self._tempo_odds[0, 1:-1]

    def process(self, phases: Floats, tempi: Floats, *, jump: float, wander: float) -> float:
        """Move on one step, and weigh in the likelihood of each phase and each tempo.

        Returns how likely the belief found them.
        """
        cells, scale, floor = self._cells, 1.0 / self._total, jump / (1.0 - jump) * _EVEN
        stay = 1.0 - 2.0 * wander
        _WEIGHTS.pack_into(self._weights, 0, scale, scale, scale, floor, wander, stay, wander)
        cells.take(_SOURCES, None, self._moved, "clip")
        self._tapped[...] = self._neighbours
        np.multiply(self._tapped, _TAPS, self._tapped)
        self._of_terms.dot(self._terms, self._advanced)
        self._tapped[...] = self._beside
        self._of_tempi.dot(self._tapped, self._advanced)
        self._given_phases[...], self._given_tempi[...] = phases, tempi
        self._phase_odds.dot(self._tempo_odds, self._belief)
        np.multiply(cells, self._advanced, cells)
        self._total = sum(_ALL_PHASES.dot(self._belief, self._tempi).tolist())
        return self._total * (1.0 - jump)

    def best(self) -> tuple[float, float, float]:
        """The mean phase, 0 to 1, and period in seconds of the best peak, and the belief in it."""
        masses = _NEAR_TEMPI.dot(self._tempi)
        self._tempo = tempo = int(np.multiply(masses, _BY_TEMPO[self._tempo][2]).argmax())
        near, log_periods, _ = _BY_TEMPO[tempo]
        period_s = math.exp(float(log_periods.dot(self._tempi)) / masses.item(tempo))
        phases = self._belief.dot(near)
        sums = phases.dot(_NEAR_PHASES)
        peak = int(sums.argmax())
        mass = sums.item(peak)
        shift = float(phases.dot(_PHASE_MOMENTS[peak])) / mass
        return (peak / PHASES + shift) % 1.0, period_s, mass / self._total

    def chance_of_beat_in(self, ahead_s: float) -> float:
        """The belief, over all tempi, that a beat falls near that moment."""
        turns = _CELL_RATES * ahead_s + _CELL_TURNS
        turns -= np.rint(turns)
        return float(self._cells.dot(np.abs(turns) < _CELL_TOLERANCES)) / self._total


class BarFilter:
    """The belief over the metre and the position in the bar. It moves once a beat."""

    def __init__(self) -> None:
        self._believe(_PRIOR)

    def hear(self, evidence: Floats, jump_odds: float, heed: float = 1.0) -> None:
        """`heed` multiplies both."""
        self._heard.append(evidence.tolist())
        self._heeds.append(heed)
        self._jump_odds += heed * jump_odds

    def next_beat(self) -> None:
        logs = [sum(map(mul, place, self._heeds)) for place in zip(*self._heard, strict=True)]
        most = max(logs)
        belief = [
            (was + self._jump_odds * prior) * math.exp(log - most)
            for was, prior, log in zip(self._belief, _PRIOR, logs, strict=True)
        ]
        total = sum(belief)
        self._believe([belief[place] / total for place in _PLACES_BEFORE])

    def best(self) -> tuple[int, int, float]:
        """The position of the beat last moved to, the beats in its bar, and the belief in that."""
        return self._best

    def _believe(self, belief: list[float]) -> None:
        self._belief = belief
        self._best = (*BAR_PLACES[belief.index(max(belief))], max(belief))
        self._heard, self._heeds, self._jump_odds = [[0.0] * len(BAR_PLACES)], [0.0], 0.0
