"""A track as a few bits every 40 ms: enough to find one's place in it, and no more.

A bit says which way one mixture of bands has just moved. Level, spectrum and phase are not kept.
"""

from __future__ import annotations

from functools import lru_cache

import numpy as np

from appliance.hearing.frontend import FRAMES_A_SECOND, MEL, Floats
from appliance.library.recognition.spectrum import HEARD, contrast, lens, unpitch

BITS = 48
FRAMES_A_ROW = 2
ROWS_A_SECOND = FRAMES_A_SECOND // FRAMES_A_ROW
USUAL_FRAMES = 20
"""A frame is set against so many before it. After a jump, that is how long the old place lingers."""
QUIET = 0.03
"""Rows this far under the track's median level are blank: live, they are the input's noise."""
STILL = 0.1


def changes(frames: Floats) -> Floats:
    """(count, HEARD): each frame, with the one before it, against the recent ones."""
    sums = np.cumsum(frames[:, :HEARD], axis=0, dtype=np.float64)

    def means(span: int) -> Floats:
        within = sums.copy()
        within[span:] -= sums[:-span]
        counts = np.minimum(np.arange(1, len(sums) + 1), span)
        return (within / counts[:, None]).astype(np.float32)

    return contrast(means(FRAMES_A_ROW), means(USUAL_FRAMES))


@lru_cache(maxsize=128)
def _lens_at(pitch: float) -> Floats:
    return unpitch(pitch) @ lens("sketch")


def traced(changed: Floats, pitch: float) -> Floats:
    """(count, BITS), of about unit length: live sound, to be laid over a sketch."""
    rows = changed @ _lens_at(round(pitch * 400) / 400)
    rows /= np.sqrt(np.einsum("ij,ij->i", rows, rows) + BITS * STILL**2)[:, None]
    return rows


def sketch_of(frames: Floats) -> bytes:
    """Row `i` is of frame `i * FRAMES_A_ROW`."""
    if not len(frames):
        return b""
    bits = changes(frames)[::FRAMES_A_ROW] @ _lens_at(1.0) > 0
    levels = frames[::FRAMES_A_ROW, MEL].sum(axis=1)
    bits[levels <= QUIET * np.median(levels)] = False
    return np.packbits(bits).tobytes()


def unpacked(sketch: bytes) -> Floats:
    """(rows, BITS), each of unit length, or 0 where the track is silent."""
    whole = np.frombuffer(sketch, np.uint8, len(sketch) - len(sketch) % (BITS // 8))
    bits = np.unpackbits(whole).reshape(-1, BITS)
    rows: Floats = (bits.astype(np.float32) * 2 - 1) * np.float32(BITS**-0.5)
    rows[~bits.any(axis=1)] = 0
    return rows
