"""The low bins of a real signal's Fourier transform.

Hearing wants only some of the bins, and `numpy.fft` plans each transform afresh. One Cooley-Tukey
split into two matrix products takes half its time, and suits any sample rate.
"""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

Complexes = NDArray[np.complex64]


def _turns(first: NDArray[np.int64], second: NDArray[np.int64], size: int) -> Complexes:
    return np.exp(-2j * np.pi * np.outer(first, second) / size).astype(np.complex64)


def transform_size(least_size: int) -> int:
    """The next size that is nearly a square."""
    rows = 2 * math.ceil(math.sqrt(least_size) / 2)
    return rows * math.ceil(least_size / rows)


class LowSpectrum:
    """Transforms `size` samples, at least as many as asked for, up to `highest` cycles a sample.

    With `exact`, the size is the one asked for. It has room for `count` signals, and gives the
    same bits for each whether it is transformed alone or with others.
    """

    def __init__(
        self, least_size: int, highest: float, *, count: int = 1, exact: bool = False
    ) -> None:
        self.size = size = least_size if exact else transform_size(least_size)
        rows = next(rows for rows in range(math.isqrt(size - 1) + 1, size + 1) if size % rows == 0)
        columns = size // rows
        top = min(highest, 0.5) * size
        reach = math.ceil(top / rows)
        # A real signal's spectrum is mirrored, so negative bins stand in for half of the fine ones.
        # Their number is rounded up to what the matrix kernels take at once.
        fine = np.arange(4 * math.ceil((rows // 2 + 1) / 4))
        coarse = np.array([each for low in range(reach) for each in (low, -low - 1)])
        self._down_rows = _turns(np.arange(rows), fine, rows).view(np.float32)
        self._twiddles = np.tile(_turns(np.arange(columns), fine, size), (count, 1, 1))
        self._across_columns = _turns(coarse, np.arange(columns), columns)
        self.bins: NDArray[np.int64] = np.abs(rows * coarse[:, None] + fine).ravel()
        """The bin of each value of `transform`. The first is bin 0, and they rise by and large."""
        self.wanted: NDArray[np.bool_] = np.zeros(len(self.bins), np.bool_)
        """Marks each bin below the highest once."""
        self.wanted[np.unique(self.bins, return_index=True)[1]] = True
        self.wanted &= self.bins < top

        self.signals = np.zeros((count, size), np.float32)
        self.samples = self.signals[0]
        """Write here, and then call `transform`."""
        self._grids = self.signals.reshape(count, rows, columns).swapaxes(1, 2)
        self._partials = np.zeros((count, columns, len(fine)), np.complex64)
        self._results = np.zeros((count, len(coarse), len(fine)), np.complex64)
        self.spectra = self._results.reshape(count, -1)
        self._transform_first = self.plan(slice(1))

    def transform(self) -> Complexes:
        """Good until the next call. A mirrored bin comes out as its conjugate."""
        self._transform_first()
        spectrum: Complexes = self.spectra[0]
        return spectrum

    def plan(self, which: slice) -> Callable[[], None]:
        """A function that transforms those `signals` into their `spectra`."""
        partials = self._partials[which]
        down = list(zip(self._grids[which], partials.view(np.float32), strict=True))
        across = list(zip(partials, self._results[which], strict=True))
        twiddles = self._twiddles[: len(partials)]

        # A `dot` for each takes less time than one `matmul` for all.
        def transform() -> None:
            for grid, partial in down:
                grid.dot(self._down_rows, partial)
            np.multiply(partials, twiddles, partials)
            for partial, result in across:
                self._across_columns.dot(partial, result)

        return transform
