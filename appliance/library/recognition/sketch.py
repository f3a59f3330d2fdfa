"""A track as a few bits every 40 ms: enough to find one's place in it, and no more.

A bit says which way one mixture of bands has just moved. Level, spectrum and phase are not kept.
"""

from __future__ import annotations

from functools import lru_cache

import numpy as np

from appliance.hearing.frontend import MEL, Floats
from appliance.library.recognition.spectrum import contrast, lens, running_sums, unpitch

BITS = 48
FRAMES_A_ROW = 2
ROW_BYTES = BITS // 8
BETWEEN = np.float32(0.58)
"""More than a half, so that a frame between two rows fits as well as one on a row."""
USUAL_FRAMES = 20
"""A frame is set against so many before it. After a jump, the old place lingers that long."""
QUIET = 0.03
"""Rows this far under the track's median level are blank: live, they are the input's noise."""
STILL = 0.1


def changes(frames: Floats, last: int | None = None) -> Floats:
    """(count, HEARD): each frame, with the one before it, against the recent ones."""
    sums = running_sums(frames)
    ends = np.arange(1 if last is None else len(sums) - last, len(sums))

    def means(span: int) -> Floats:
        starts = np.maximum(ends - span, 0)
        return np.asarray((sums[ends] - sums[starts]) / (ends - starts)[:, None], np.float32)

    return contrast(means(FRAMES_A_ROW), means(USUAL_FRAMES))


@lru_cache(maxsize=128)
def _lens_at(pitch: float) -> Floats:
    return unpitch(pitch) @ lens("sketch")


def traced(changed: Floats, pitch: float) -> Floats:
    """(count, BITS), of about unit length: live sound, to be laid over a sketch."""
    trace = changed @ _lens_at(round(pitch * 400) / 400)
    trace /= np.sqrt(np.einsum("ij,ij->i", trace, trace) + BITS * STILL**2)[:, None]
    return trace


def sketch_of(frames: Floats) -> bytes:
    """Row `i` is of frame `i * FRAMES_A_ROW`."""
    if not len(frames):
        return b""
    bits = changes(frames)[::FRAMES_A_ROW] @ _lens_at(1.0) > 0
    levels = frames[::FRAMES_A_ROW, MEL].sum(axis=1)
    bits[levels <= QUIET * np.median(levels)] = False
    return np.packbits(bits).tobytes()


def frames_in(sketch: bytes) -> int:
    return len(sketch) // ROW_BYTES * FRAMES_A_ROW


def rows(sketch: bytes, first: int, end: int) -> Floats:
    """(end - first, BITS), each of unit length, or 0 where the track is silent or over."""
    found = np.zeros((end - first, BITS), np.float32)
    low, high = max(first, 0), min(end, len(sketch) // ROW_BYTES)
    if low < high:
        whole = np.frombuffer(sketch, np.uint8, (high - low) * ROW_BYTES, low * ROW_BYTES)
        bits = np.unpackbits(whole).reshape(-1, BITS)
        signs = (bits.astype(np.float32) * 2 - 1) * np.float32(BITS**-0.5)
        found[low - first : high - first] = signs * bits.any(axis=1, keepdims=True)
    return found


def between(sketch: bytes, first: int, end: int) -> Floats:
    """As `rows`, but for each frame. One that lies between two rows has their mean."""
    stored = rows(sketch, first // FRAMES_A_ROW, end // FRAMES_A_ROW + 2)
    filled = np.repeat(stored[:-1], FRAMES_A_ROW, axis=0)
    filled[1::2] = (stored[:-1] + stored[1:]) * BETWEEN
    return filled[first % FRAMES_A_ROW :][: end - first]
