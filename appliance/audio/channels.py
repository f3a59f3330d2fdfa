"""Many channels to one, whatever state the cables are in."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from appliance.audio.source import Samples

ANTIPHASE = -0.4
"""The correlation with the loudest channel below which a channel counts as wired backwards."""
MEMORY = 0.8
"""How much of the covariance outlives one look at the channels."""
ROUNDING = 1e-9
"""Far above what rounding leaves of a DC offset's covariance, and far below any sound's."""


class ChannelMixer:
    """Averages the channels, turning over any that would cancel the loudest."""

    def __init__(self, channels: int) -> None:
        self._weights = np.full(channels, 1 / channels, np.float32)
        self._covariance = [[0.0] * channels for _ in range(channels)]
        self._columns = np.ones((0, channels + 1))

    def study(self, samples: Samples) -> None:
        """Check the polarities against these samples. A few looks a second are enough."""
        if len(self._weights) == 1:
            return
        # With a column of ones, one product gives the sums too, and so the DC offsets.
        if len(self._columns) != len(samples):
            self._columns = np.ones((len(samples), len(self._weights) + 1), order="F")
        self._columns[:, :-1] = samples
        *products, sums = self._columns.T.dot(self._columns).tolist()
        for row, new, own in zip(self._covariance, products, sums, strict=False):
            for channel, old in enumerate(row):
                row[channel] = MEMORY * old + new[channel] - own * sums[channel] / len(samples)
        power = [max(row[channel], 0.0) for channel, row in enumerate(self._covariance)]
        loudest = power.index(max(power))
        for channel, shared in enumerate(self._covariance[loudest]):
            as_mixed = shared if self._weights[channel] * self._weights[loudest] > 0 else -shared
            if as_mixed < ANTIPHASE * (power[channel] * power[loudest]) ** 0.5 - ROUNDING:
                self._weights[channel] *= -1

    def mix(self, samples: Samples) -> NDArray[np.float32]:
        if len(self._weights) == 1:
            return samples[:, 0]
        mono: NDArray[np.float32] = samples.dot(self._weights)
        return mono

    def mix_into(self, samples: Samples, mono: NDArray[np.float32]) -> None:
        """`mix`, into an array that is there already."""
        samples.dot(self._weights, mono)
