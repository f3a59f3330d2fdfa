"""The input's level, for the owner to set the mixer by."""

from __future__ import annotations

import math
from collections import deque

import numpy as np

from appliance.audio.source import Samples

SILENCE_DBFS = -120.0
FULL_SCALE = 0.985
CLIPPED_SHARE = 0.005
"""A mastered record touches full scale too, but on fewer of its samples than this."""


class LevelMeter:
    """Keeps the last few stretches of sound, and measures them only when it is read."""

    def __init__(self, stretches: int) -> None:
        self._unread: deque[Samples] = deque(maxlen=stretches)
        self._powers: deque[float] = deque(maxlen=stretches)
        self._clipped: deque[float] = deque(maxlen=stretches)
        self._reading = (SILENCE_DBFS, False)

    def add(self, samples: Samples) -> None:
        self._unread.append(samples.copy())

    def read(self) -> tuple[float, bool]:
        """The RMS of the loudest channel in dBFS, less any DC offset, and whether it clips."""
        if self._unread:
            while self._unread:
                self._measure(self._unread.popleft())
            count, power = len(self._powers), sum(self._powers)
            level_dbfs = 10 * math.log10(power / count) if power else SILENCE_DBFS
            clipping = bool(power) and sum(self._clipped) / count > CLIPPED_SHARE
            self._reading = max(SILENCE_DBFS, level_dbfs), clipping
        return self._reading

    def _measure(self, samples: Samples) -> None:
        power, clipped, count = 0.0, 0, len(samples)
        for row in samples.T.copy():
            clipped = max(clipped, int(np.count_nonzero(np.abs(row) >= FULL_SCALE)))
            row -= float(row.sum()) / count
            power = max(power, float(row.dot(row)))
        self._powers.append(power / count)
        self._clipped.append(clipped / count)
