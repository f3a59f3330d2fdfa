"""Tells a move of the fader from a change in the music."""

from __future__ import annotations

import numpy as np

from appliance.hearing.form.summary import BANDS, LEVEL, SOUND
from appliance.hearing.frontend import Floats

SPAN_TICKS, SPANS, SPANS_BEFORE = 3, 16, 9
"""The last half second is held against those of 3 to 8 s ago."""
LEAST_MOVE = 0.45
"""In nepers: about 4 dB."""
SHAPE_SHARE, USUAL_TIMES = 0.35, 1.5
"""The spectrum's shape changes by less than that share of the move, and hardly more than usual."""


class Fader:
    def __init__(self) -> None:
        self._sounds = np.zeros((SPANS * SPAN_TICKS, SOUND), np.float32)
        self._ticks = 0

    def hear(self, sound: Floats) -> None:
        self._sounds[self._ticks % len(self._sounds)] = sound
        self._ticks += 1

    def moved(self) -> bool:
        """The level has changed, and nothing else."""
        if self._ticks < len(self._sounds):
            return False
        spans = np.roll(self._sounds, -self._ticks, axis=0).reshape(SPANS, SPAN_TICKS, -1).mean(1)
        spans -= spans[:SPANS_BEFORE].mean(axis=0)
        shapes = np.sqrt(np.square(spans[:, :BANDS]).mean(axis=1))
        move = abs(spans[-1, LEVEL])
        most = min(SHAPE_SHARE * move, USUAL_TIMES * shapes[:SPANS_BEFORE].max())
        return bool(move > LEAST_MOVE and shapes[-1] < most)
