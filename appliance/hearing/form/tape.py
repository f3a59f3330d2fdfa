"""The last few seconds of band levels, and the lags at which they repeat."""

from __future__ import annotations

import numpy as np
from numpy.lib.stride_tricks import as_strided

from appliance.hearing.form.summary import BANDS, FRAMES_A_TICK, TICKS_A_REVIEW
from appliance.hearing.frontend import Floats

SHORTEST_LAG, LAGS = 60, 360
"""In frames: the sound is compared with that of 1.2 to 4.8 s ago, and of 4.8 to 8.4 s ago."""

_FRAMES = TICKS_A_REVIEW * FRAMES_A_TICK
_PAST = SHORTEST_LAG + LAGS - 1 + _FRAMES
_SPARE = 64 * FRAMES_A_TICK
_LIKENESS = np.full(_FRAMES, 16 / _FRAMES / BANDS, np.float32)


class Tape:
    def __init__(self, batch: int) -> None:
        self._levels, self._rises = np.zeros((2, batch, _PAST + _SPARE, BANDS), np.float32)
        self._rows = self._levels.reshape(-1, BANDS)
        self._end = 0
        self._products = np.zeros((batch, _FRAMES, LAGS + _FRAMES - 1), np.float32)
        whole, row, one = self._products.strides
        self._diagonals = as_strided(
            self._products, (batch, _FRAMES, LAGS), (whole, row + one, one)
        )
        self._longest = np.arange(_FRAMES - FRAMES_A_TICK, _FRAMES) + np.array([[0], [LAGS // 2]])
        self._longest = self._longest + np.arange(batch)[:, None, None] * (_PAST + _SPARE)
        self._best = self._longest.copy()

    def record(self, levels: Floats) -> Floats:
        """Keep a tick's levels, and give their rises."""
        if not self._end:
            self._levels[:], self._end = levels[:, -1:], _PAST
        elif self._end == _PAST + _SPARE:
            for tape in (self._levels, self._rises):
                tape[:, :_PAST] = tape[:, _SPARE:]
            self._end = _PAST
        start = self._end
        self._end = end = start + FRAMES_A_TICK
        self._levels[:, start:end] = levels
        # Over two frames, so that a lag which is no whole number of them still matches.
        before = self._levels[:, start - 2 : end - 2]
        rises: Floats = np.subtract(levels, before, self._rises[:, start:end])
        return rises

    def likeness(self, out: Floats) -> None:
        """Of the rises since the last review to those at each lag, the longest first."""
        end = self._end
        past = self._rises[:, end - _PAST : end - SHORTEST_LAG]
        np.matmul(self._rises[:, end - _FRAMES : end], past.swapaxes(1, 2), self._products)
        np.matmul(_LIKENESS, self._diagonals, out)

    def choose_lags(self, likeness: Floats) -> None:
        best = likeness.reshape(-1, 2, LAGS // 2).argmax(axis=2)
        np.add(best[..., None], self._longest, self._best)

    def echoes(self) -> Floats:
        """The last tick's levels at the best long lag, and at the best short one."""
        echoes: Floats = self._rows[self._end - _PAST :].take(self._best, axis=0)
        return echoes
