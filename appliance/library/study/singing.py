"""What the main melody does in each bar: phrases begin after its rests and its long notes."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from appliance.hearing.frontend import FRAMES_A_SECOND, Floats
from appliance.library.study import repeats
from appliance.library.study.sound import Times, moved, pooled, window_means
from appliance.note import Note

SUNG, STRUCK, HEIGHT, WAIT = range(4)
CLASSES = slice(4, 16)
"""Columns of a roll."""
LONGEST_WAIT_S = 6.0


def roll_of(notes: Sequence[Note], frames: int) -> Floats:
    """One row a frame. WAIT is the logarithm of the time from one note's start to the next's."""
    roll = np.zeros((frames, CLASSES.stop), np.float32)
    roll[:, WAIT] = np.log(LONGEST_WAIT_S)
    if not notes:
        return roll
    pitches = 12 * np.log2([note.hz / 440 for note in notes])
    heights = np.clip((pitches - np.median(pitches)) / 6, -2, 2)
    starts = [round(note.start_s * FRAMES_A_SECOND) for note in notes]
    for index, (start, after) in enumerate(zip(starts, [*starts[1:], frames], strict=True)):
        note = notes[index]
        held = slice(start, start + round(note.length_s * FRAMES_A_SECOND) + 1)
        roll[held, SUNG] = roll[held, CLASSES.start + round(pitches[index]) % 12] = note.strength
        roll[start : start + 1, STRUCK] = note.strength * FRAMES_A_SECOND
        roll[start:after, HEIGHT] = heights[index]
        wait_s = np.clip((after - start) / FRAMES_A_SECOND, 0.1, LONGEST_WAIT_S)
        roll[start:after, WAIT] = np.log(wait_s)
    return roll


def singing_features(roll: Floats, edges_s: Times, context: int) -> list[Floats]:
    """Columns with a row a bar, each against the `context` bars to either side."""
    cells = pooled(roll, edges_s, 8, early=0.25)
    quarters = cells[..., : CLASSES.start].reshape(len(cells), 4, 2, -1).mean(axis=2)
    quarters -= window_means(quarters.mean(axis=1), -context, context + 1)[:, None]
    quarters *= np.array([3, 0.8, 1.5, 1.2], np.float32)
    bars = quarters.mean(axis=1)
    tune = repeats.likeness(cells[..., CLASSES])
    columns = [quarters.reshape(len(bars), -1), moved(quarters, -1)[:, 2:].reshape(len(bars), -1)]
    columns += [window_means(bars, 0, span) - window_means(bars, -span, 0) for span in (2, 4)]
    for span in (2, 4):
        after, before = repeats.along(tune, 0, span), repeats.along(tune, -span, 0)
        clear = np.maximum(after - 0.2, 0) - np.maximum(before - 0.2, 0)
        columns += [3 * each.max(axis=1, keepdims=True) - 0.7 for each in (after, clear, -clear)]
    weights = repeats.attention(repeats.along(tune, -2, 4))
    columns.append(repeats.at_repeats(quarters[..., WAIT], weights))
    return columns
