"""Keeps the recent sound, and cuts from it the window that ends with each hop of a step."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

Sound = NDArray[np.float32]

LEAST_THINNED_HZ = 22_050
LONGEST_RUN = 12
TAPS_A_SAMPLE = 8
CUT_OFF = 0.415
"""Of the thinned rate. With so few taps the top of the wanted range sags, which is made up for."""
KAISER_BETA = 5.6
"""What would fold back into the wanted range is 55 dB down."""


def thinning(rate_hz: int, hop: float, size: int) -> int:
    """Of how many samples one is enough, such that hop and window stay whole."""
    factors = range(2, rate_hz // LEAST_THINNED_HZ + 1)
    return max((each for each in factors if hop % each == size % each == 0), default=1)


def low_pass(factor: int) -> NDArray[np.float64]:
    """The filter that goes with thinning by that factor."""
    if factor == 1:
        return np.ones(1)
    count = TAPS_A_SAMPLE * factor
    taps = np.sinc(2 * CUT_OFF / factor * (np.arange(count) - (count - 1) / 2))
    taps *= np.kaiser(count, KAISER_BETA)
    return np.asarray(taps / taps.sum())


class PlainWindows:
    """Every sample, for hops of any length."""

    def __init__(self, size: int, hops: int) -> None:
        self._windows = np.zeros((hops, size), np.float32)

    def room(self, hop: int, length: int) -> Sound:
        """Where to write the samples of that hop of the step."""
        self._windows[hop, :-length] = self._windows[hop - 1, length:]
        return self._windows[hop, -length:]

    def hold(self, level: float) -> None:
        """Take it that the sound stood at that level before the first hop."""
        self._windows[-1] = level

    def plan(self, hops: slice) -> Callable[[], Sound]:
        """A function that gives the windows of those hops, once they are written."""
        windows = self._windows[hops]
        return lambda: windows


class ThinnedWindows:
    """One sample in `factor`, which takes as much off the transform. All hops are `length` long."""

    def __init__(self, size: int, hops: int, length: int, factor: int) -> None:
        taps, thinned = low_pass(factor), length // factor
        # The filter is a matrix product, on runs of samples that overlap by its length.
        run = max(each for each in range(1, LONGEST_RUN + 1) if thinned % each == 0)
        overlap = len(taps) - factor
        self._filter = np.zeros((run * factor + overlap, run), np.float32)
        for sample in range(run):
            self._filter[sample * factor : sample * factor + len(taps), sample] = taps
        past = size - thinned
        raw = np.zeros(overlap + hops * length, np.float32)
        thin = np.zeros(past + hops * thinned, np.float32)
        self._rooms: list[Sound] = list(raw[overlap:].reshape(hops, length))
        runs = sliding_window_view(raw, len(self._filter))[:: run * factor]
        self._overlapping = runs.reshape(hops, thinned // run, -1)
        self._runs = self._overlapping.copy()
        self._thinned = thin[past:].reshape(hops, -1, run)
        self._windows = sliding_window_view(thin, size)[::thinned]
        self._raw_head, self._raw_tail = raw[:overlap], raw[-overlap:]
        self._thin_head, self._thin_tail = thin[:past], thin[-past:]

    def room(self, hop: int, length: int) -> Sound:
        """Where to write the samples of that hop of the step."""
        if not hop:
            self._raw_head[...] = self._raw_tail
            self._thin_head[...] = self._thin_tail
        return self._rooms[hop]

    def hold(self, level: float) -> None:
        """Take it that the sound stood at that level before the first hop."""
        self._raw_tail[...] = self._thin_tail[...] = level

    def plan(self, hops: slice) -> Callable[[], Sound]:
        """A function that gives the windows of those hops, once they are written."""
        overlapping, runs, windows = self._overlapping[hops], self._runs[hops], self._windows[hops]
        products = list(zip(runs, self._thinned[hops], strict=True))

        def cut() -> Sound:
            runs[...] = overlapping
            for samples, thinned in products:
                samples.dot(self._filter, thinned)
            return windows

        return cut
