"""The bands that recognition looks at, and how the pitch fader moves them."""

from __future__ import annotations

from functools import cache, lru_cache
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from appliance.hearing.frontend import MEL, NOTES, SEMITONES, Floats, mel_edges_hz

HEARD = SEMITONES.stop
"""The mel and semitone bands of a frame."""
KEPT_MEL, KEPT_NOTES = slice(2, 61), slice(2, NOTES - 2)
"""The outermost bands are left out, since the fader takes them out of hearing."""
BANDS = KEPT_MEL.stop - KEPT_MEL.start + KEPT_NOTES.stop - KEPT_NOTES.start
FLOOR = 0.25
"""What lies this far under a band's mean is noise, or the tail of something else."""
EMPTY_BAND = 0.02
"""A band this far under the mean of all holds nothing to go by."""
SILENCE = 1e-7


def running_sums(frames: Floats) -> NDArray[np.float64]:
    sums = np.zeros((len(frames) + 1, HEARD))
    np.cumsum(frames[:, :HEARD], axis=0, dtype=np.float64, out=sums[1:])
    return sums


def contrast(amplitudes: Floats, usual: Floats) -> Floats:
    """Each band against its own usual level, which cancels gain and EQ. About 0 on average."""
    floor = EMPTY_BAND * usual[..., MEL].mean(axis=-1, keepdims=True) + SILENCE
    ratios = (amplitudes + floor) / (usual + floor)
    logs: Floats = np.log((ratios + FLOOR) / (1 + FLOOR), dtype=np.float32)
    return logs


@lru_cache(maxsize=128)
def unpitch(pitch: float) -> Floats:
    """(HEARD, BANDS): from bands that sound `pitch` times too high to those of the record."""
    centres_hz = mel_edges_hz()[1:-1]
    mel = np.interp(centres_hz[KEPT_MEL] * pitch, centres_hz, np.arange(MEL.stop))
    notes = np.arange(NOTES)[KEPT_NOTES] + SEMITONES.start + 12 * np.log2(pitch)
    places = np.concatenate([mel, np.clip(notes, SEMITONES.start, HEARD - 1)])
    return np.asarray(np.maximum(0, 1 - np.abs(np.arange(HEARD)[:, None] - places)), np.float32)


@cache
def lens(name: str) -> Floats:
    """A projection whose columns survive what a DJ does to a record, the sturdiest first.

    tools/recognition/fit.py makes them. Stored marks are good only with the lenses that made them.
    """
    with np.load(Path(__file__).with_name("lenses.npz")) as file:
        return np.asarray(file[name] * file[f"{name}_scale"], np.float32)
