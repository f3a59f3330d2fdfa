"""The one spectral front end that every model shares.

It analyses sound at the rate at which it arrives, or a whole fraction of it: window, hop and
filters are set in seconds and hertz, so every rate gives the same frames, with no delay.

A frame holds amplitudes. Each model takes their logarithm against its own running level, which
is what makes it deaf to the input's gain.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from appliance.hearing.spectrum import LowSpectrum, transform_size
from appliance.hearing.windows import PlainWindows, ThinnedWindows, low_pass, thinning

Floats = NDArray[np.float32]

FRAMES_A_SECOND = 50
FRAMES_A_STEP = 4
STEP_S = FRAMES_A_STEP / FRAMES_A_SECOND
"""The models run once a step."""

WINDOW_S = 0.064
WINDOW_PEAK_S = 0.012
"""The window peaks this long before the present, so that an onset shows at once."""

LOWEST_HZ = 25.0
HIGHEST_HZ = 7600.0
"""The training audio has nothing above 8 kHz."""
MEL_BANDS = 64
LOWEST_NOTE = 48
NOTES = 48
"""Four octaves of semitones from C3, for harmony."""
BAND_EDGES_HZ = (30.0, 160.0, 2500.0, HIGHEST_HZ)

MEL = slice(0, MEL_BANDS)
SEMITONES = slice(MEL.stop, MEL.stop + NOTES)
LOW_MID_HIGH = slice(SEMITONES.stop, SEMITONES.stop + 3)
FRAME_SIZE = LOW_MID_HIGH.stop


@dataclass(frozen=True, slots=True)
class Step:
    """The frames of one step, shaped (FRAMES_A_STEP, FRAME_SIZE), and when the last one ends."""

    time_s: float
    frames: Floats


def mel_edges_hz() -> NDArray[np.float64]:
    """Band `i` rises from edge `i`, peaks at the next and ends at the one after."""
    low, high = np.log1p(np.array([LOWEST_HZ, HIGHEST_HZ]) / 700)
    edges: NDArray[np.float64] = 700 * np.expm1(np.linspace(low, high, MEL_BANDS + 2))
    return edges


def taper(rate_hz: float, size: int, newest_age: float = 0.5) -> NDArray[np.float64]:
    age_s = (np.arange(size)[::-1] + newest_age) / rate_hz
    rise = np.clip((WINDOW_S - age_s) / (WINDOW_S - WINDOW_PEAK_S), 0, 1)
    window: NDArray[np.float64] = np.sin(np.pi / 2 * np.minimum(rise, age_s / WINDOW_PEAK_S)) ** 2
    return window / float(window.sum())


def band_weights(bins_hz: NDArray[np.float64], bin_width_hz: float) -> NDArray[np.float64]:
    hz = bins_hz[:, None]
    edges = mel_edges_hz()
    rising = (hz - edges[:-2]) / (edges[1:-1] - edges[:-2])
    falling = (edges[2:] - hz) / (edges[2:] - edges[1:-1])
    mel = np.maximum(0, np.minimum(rising, falling))

    notes_hz = 440 * 2 ** ((LOWEST_NOTE + np.arange(NOTES) - 69) / 12)
    reach_hz = np.maximum(0.04 * notes_hz, 1 / WINDOW_S)
    semitones = np.maximum(0, 1 - np.abs(hz - notes_hz) / reach_hz)

    limits = np.array(BAND_EDGES_HZ)
    bands = (hz >= limits[:-1]) & (hz < limits[1:])
    filters: NDArray[np.float64] = np.hstack([mel, semitones, bands])
    return 2 * bin_width_hz * WINDOW_S * filters


class _FilterBank:
    """Most bands lie in the lowest third of the bins, so two products spare most of the zeros."""

    def __init__(self, filters: NDArray[np.float64], bins_hz: NDArray[np.float64]) -> None:
        self._sums = np.zeros((FRAMES_A_STEP, FRAME_SIZE), np.float32)
        low = ~filters[bins_hz > BAND_EDGES_HZ[2]].any(axis=0)
        order = np.argsort(~low, kind="stable")
        self._places = np.argsort(order)
        self._parts = []
        for bands in (slice(low.sum()), slice(low.sum(), None)):
            weights = filters[:, order[bands]].astype(np.float32, order="C")
            used = np.flatnonzero(weights.any(axis=1))
            bins = slice(used[0], used[-1] + 1)
            self._parts.append((bins, weights[bins], bands))

    def plan(self, magnitudes: Floats, rows: slice) -> Callable[[], Floats]:
        """A function that works out those rows, and returns all in a new array."""
        products = [
            (row[bins], weights, sums[bands])
            for bins, weights, bands in self._parts
            for row, sums in zip(magnitudes, self._sums[rows], strict=True)
        ]

        def frames() -> Floats:
            for row, weights, sums in products:
                row.dot(weights, sums)
            return self._sums.take(self._places, 1)

        return frames


class Analyser:
    """Windows of mono sound to frames. With `thinned`, they hold one sample in so many."""

    def __init__(self, rate_hz: int, thinned: int = 1) -> None:
        self.size = size = transform_size(round(WINDOW_S * rate_hz)) // thinned
        own_rate_hz, taps = rate_hz / thinned, low_pass(thinned)
        self._spectrum = spectrum = LowSpectrum(
            size, HIGHEST_HZ / own_rate_hz, count=FRAMES_A_STEP, exact=True
        )
        window = taper(own_rate_hz, size, len(taps) / 2 / thinned).astype(np.float32)
        self._tapers = np.tile(window, (FRAMES_A_STEP, 1))  # Broadcasting would take longer.
        bins_hz = spectrum.bins.astype(np.float64) * (own_rate_hz / size)
        sag = np.abs(np.exp(2j * np.pi / rate_hz * np.outer(bins_hz, range(len(taps)))) @ taps)
        filters = band_weights(bins_hz, own_rate_hz / size) * (spectrum.wanted / sag)[:, None]
        self._bank = _FilterBank(filters, bins_hz)
        spectrum.samples[:] = window
        self._offset_leak = spectrum.transform()[None].copy()
        self._analyse_first, self._analyse_all = self.plan(slice(1)), self.plan(slice(None))

    def frame(self, window: Floats) -> Floats:
        """From `size` samples to FRAME_SIZE amplitudes."""
        frame: Floats = self._analyse_first(window)[0]
        return frame

    def frames(self, windows: Floats) -> Floats:
        """The same for each row, in less time."""
        frames = np.empty((len(windows), FRAME_SIZE), np.float32)
        whole = len(windows) - len(windows) % FRAMES_A_STEP
        for start in range(0, whole, FRAMES_A_STEP):
            rows = slice(start, start + FRAMES_A_STEP)
            frames[rows] = self._analyse_all(windows[rows])
        for row in range(whole, len(windows)):
            frames[row] = self.frame(windows[row])
        return frames

    def plan(self, rows: slice) -> Callable[[Floats], Floats]:
        """A function from the windows of those rows of a step to the step's frames so far."""
        signals, spectra = self._spectrum.signals[rows], self._spectrum.spectra[rows]
        tapers, leaks, magnitudes = self._tapers[rows], spectra.copy(), np.abs(spectra)
        offsets = list(zip(spectra[:, :1], leaks, strict=True))
        transform, frames = self._spectrum.plan(rows), self._bank.plan(magnitudes, rows)

        def analyse(windows: Floats) -> Floats:
            signals[...] = windows
            np.multiply(signals, tapers, signals)
            transform()
            # Bin 0 is the DC offset, which a lopsided window would smear over the bass.
            for offset, leak in offsets:
                offset.dot(self._offset_leak, leak)
            np.subtract(spectra, leaks, spectra)
            np.abs(spectra, magnitudes)
            return frames()

        return analyse


class FrontEnd:
    """Takes the sound one hop at a time, and gives a frame for each.

    `process` does that at once. With `room` and `frames`, hops may wait until their step is full,
    which takes less time and gives the same bits.
    """

    def __init__(self, rate_hz: int) -> None:
        self._rate_hz = rate_hz
        self._hops = np.diff([self._samples_in(n) for n in range(FRAMES_A_SECOND + 1)]).tolist()
        self.frame_count = 0
        self.next_hop: int = self._hops[0]
        """How many samples come next. It varies where the rate is no multiple of 50."""
        size = transform_size(round(WINDOW_S * rate_hz))
        factor = thinning(rate_hz, rate_hz / FRAMES_A_SECOND, size)
        analyser = Analyser(rate_hz, factor)
        self._windows = (
            ThinnedWindows(analyser.size, FRAMES_A_STEP, self.next_hop, factor)
            if factor > 1
            else PlainWindows(size, FRAMES_A_STEP)
        )
        self._plans = {
            (start, end): (self._windows.plan(slice(start, end)), analyser.plan(slice(start, end)))
            for start in range(FRAMES_A_STEP)
            for end in range(start + 1, FRAMES_A_STEP + 1)
        }
        self.waiting = 0
        """How many hops have no frame yet."""

    @property
    def time_s(self) -> float:
        return self._samples_in(self.frame_count) / self._rate_hz

    def process(self, hop: Floats) -> Floats:
        if self.frame_count == 0:
            self.hold(hop)
        self.room()[:] = hop
        frame: Floats = self.frames()[(self.frame_count - 1) % FRAMES_A_STEP]
        return frame

    def hold(self, first_hop: Floats) -> None:
        """Call this before the first `room`, so that a DC offset does not start with a click."""
        self._windows.hold(float(first_hop.mean()))

    def room(self) -> Floats:
        """Counts one more hop. The caller writes its samples into what is returned."""
        room = self._windows.room(self.frame_count % FRAMES_A_STEP, self.next_hop)
        self.frame_count += 1
        self.waiting += 1
        self.next_hop = self._hops[self.frame_count % FRAMES_A_SECOND]
        return room

    def frames(self) -> Floats:
        """Of the step so far; later rows mean nothing. Due at the step's end, if not before."""
        end = (self.frame_count - 1) % FRAMES_A_STEP + 1
        cut, analyse = self._plans[end - self.waiting, end]
        self.waiting = 0
        return analyse(cut())

    def _samples_in(self, frames: int) -> int:
        return -(-frames * self._rate_hz // FRAMES_A_SECOND)
