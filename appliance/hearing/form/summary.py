"""The form's pace, and its summary of a tick's sound: timbre, harmony and level."""

from __future__ import annotations

import numpy as np

from appliance.hearing.frontend import (
    FRAME_SIZE,
    FRAMES_A_STEP,
    MEL,
    MEL_BANDS,
    NOTES,
    SEMITONES,
    STEP_S,
    Floats,
)

STEPS_A_TICK = 2
TICK_S = STEPS_A_TICK * STEP_S
FRAMES_A_TICK = STEPS_A_TICK * FRAMES_A_STEP
TICKS_A_REVIEW = 3

BANDS = MEL_BANDS // 2
MASKED_SHARE = 0.012
"""Detail this far under the rest of its frame is not heard."""

VIEW = 48
"""Timbre is the spectrum's shape and its attacks. Harmony is three octaves' peaks and chroma."""
TIMBRE, HARMONY = slice(0, VIEW), slice(VIEW, 2 * VIEW)
LEVEL = 2 * VIEW
"""In nepers. Nothing else in a summary moves with the gain."""
SOUND = LEVEL + 1


def _pool() -> Floats:
    pool = np.zeros((FRAME_SIZE, BANDS + NOTES), np.float32)
    pool[np.arange(MEL_BANDS), np.arange(MEL_BANDS) // 2] = 0.5
    pool[SEMITONES, BANDS:] = np.eye(NOTES)
    pool[MEL] += MASKED_SHARE / MEL_BANDS
    return pool


def _summary() -> Floats:
    summary = np.zeros((2 * BANDS + NOTES, SOUND), np.float32)
    bands, notes, attacks = np.split(summary, [BANDS, BANDS + NOTES])
    bands[:, :BANDS] = np.eye(BANDS) - 1 / BANDS
    bands[:, LEVEL] = 1 / BANDS
    attacks[:, BANDS:VIEW] = 3 * np.eye(VIEW - BANDS).repeat(2, axis=0)
    near = np.abs(np.subtract.outer(np.arange(NOTES), np.arange(NOTES))) <= 2
    peaks = 2 * (np.eye(NOTES) - near / near.sum(axis=0))
    chroma = peaks.reshape(NOTES, -1, 12).sum(axis=1) / 2
    notes[:, HARMONY] = np.hstack([peaks[:, : VIEW - 12], chroma])
    return summary


POOL = _pool()
"""From a frame to its bands and notes."""
SUMMARY = _summary()
"""From their mean logarithms, and the bands' attacks, to a summary."""
SUMMARY_LEAST = np.full(SOUND, -np.inf, np.float32)
SUMMARY_LEAST[HARMONY] = 0


def averaging(spans_s: tuple[float, ...], count: int) -> Floats:
    """Takes running averages on by one value, the `count`th, which stands in the first's place."""
    paces = np.maximum(spans_s[0] / np.array(spans_s), 1 / count)
    averages = np.diag(1 - paces)
    averages[:, 0] = paces
    return averages.astype(np.float32)
