"""What mixers, rooms and cables do to music, done to its frames because that is cheap."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy import ndimage

from appliance.hearing.frontend import (
    FRAME_SIZE,
    LOWEST_NOTE,
    MEL,
    MEL_BANDS,
    NOTES,
    SEMITONES,
    Floats,
    mel_edges_hz,
)
from tools.training.clips import Clip

CENTRES_HZ = np.full(FRAME_SIZE, 1000.0)
CENTRES_HZ[MEL] = mel_edges_hz()[1:-1]
CENTRES_HZ[SEMITONES] = 440 * 2 ** ((LOWEST_NOTE + np.arange(NOTES) - 69) / 12)
OCTAVES = np.log2(CENTRES_HZ / 50).astype(np.float32)


def level(frames: Floats) -> float:
    return float(frames[::4, MEL].mean()) + 1e-9


def pitch_shifted(frames: Floats, semitones: int) -> Floats:
    """Each mel band takes the nearest one's value, and the edges repeat."""
    sources = np.arange(FRAME_SIZE)
    mel_hz = CENTRES_HZ[MEL]
    sources[MEL] = np.rint(np.interp(mel_hz / 2 ** (semitones / 12), mel_hz, np.arange(MEL_BANDS)))
    sources[SEMITONES] = np.clip(sources[SEMITONES] - semitones, MEL_BANDS, SEMITONES.stop - 1)
    return frames.take(sources, axis=1)


def equalised(frames: Floats, rng: np.random.Generator, spread_db: float = 4.5) -> Floats:
    gains_db = np.interp(OCTAVES, np.linspace(0, 7.3, 8), rng.normal(0, spread_db, 8))
    if rng.random() < 0.06:  # A low sample rate.
        gains_db[rng.choice([4000, 5500]) < CENTRES_HZ] -= 70
    return frames * np.asarray(10 ** (gains_db / 20), np.float32)


def swept(frames: Floats, rng: np.random.Generator) -> Floats:
    """Through a DJ's filter, which closes from either end and opens again."""
    moments = np.sort(rng.uniform(0, len(frames), 3))
    depth = np.interp(np.arange(len(frames)), moments, [0, 1, rng.choice([0, 1])])
    if rng.random() < 0.5:
        beyond = OCTAVES - (8 - rng.uniform(3, 6) * depth[:, None]).astype(np.float32)
    else:
        beyond = (rng.uniform(3, 6) * depth[:, None] - 1).astype(np.float32) - OCTAVES
    result: Floats = frames * np.exp2(-2 * np.maximum(beyond, 0))
    return result


def softened(frames: Floats, rng: np.random.Generator) -> Floats:
    """With the drums taken away: whatever lasts less than a tenth of a second or so."""
    length = int(rng.integers(4, 9))
    held = ndimage.grey_opening(frames, size=(length, 1))
    result: Floats = held + np.float32(rng.uniform(0, 0.2)) * (frames - held)
    return result


def washed_out(frames: Floats, rng: np.random.Generator) -> Floats:
    """With one long stretch blurred into a pad that has no pulse, as in a breakdown."""
    start = int(rng.uniform(0.3, 0.7) * len(frames))
    stretch = slice(start, start + int(rng.uniform(0.2, 0.7) * len(frames)))
    pad = ndimage.gaussian_filter1d(frames[stretch], rng.uniform(20, 50), axis=0, truncate=2.5)
    beating = ndimage.uniform_filter1d(rng.standard_normal(pad.shape, np.float32), 5, axis=0)
    result = frames.copy()
    result[stretch] = pad * np.exp(rng.uniform(0.1, 0.8) * beating) * rng.uniform(0.2, 1)
    return result


def overlaid(
    frames: Floats, noises: Sequence[Clip], under_db: float, rng: np.random.Generator
) -> Floats:
    """With one of `noises` added, that far under the music's mean mel amplitude."""
    source = noises[int(rng.integers(len(noises)))].frames
    noise = source[(rng.integers(len(source)) + 2 * np.arange(len(frames))) % len(source)]
    added = noise.astype(np.float32)
    added *= level(frames) / level(added) * 10 ** (-under_db / 20)
    result: Floats = np.sqrt(frames * frames + added * added)
    return result
