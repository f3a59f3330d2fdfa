"""What the sections model is shown of each bar. Training runs this very code."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from appliance.hearing.frontend import Floats
from appliance.library.study import repeats
from appliance.library.study.singing import singing_features
from appliance.library.study.sound import (
    Sound,
    Times,
    chroma_of,
    moved,
    pooled,
    unit,
    window_means,
)

FEATURES = 248
CONTEXT = 48
"""So many bars to either side stand for the track, so that a mix is judged record by record."""
MELODY = slice(12, None)
"""The semitones from C4 up."""
_MAJOR = np.array([5, 0, 3, 0, 4, 2, 0, 4.5, 0, 3.5, 0, 2], np.float32)
_KEYS = np.stack([np.roll(_MAJOR, key) for key in range(12)], axis=1)


@dataclass(frozen=True, slots=True)
class Bars:
    """One row a bar."""

    edges_s: Times
    """Has one more row, for the end of the last bar."""
    timbre: Floats
    """The mean of each of the sound's levels, and then of its attacks."""
    tune: Floats
    """The likeness of harmony and melody, at each of `repeats.LAGS`."""
    features: Floats


def _usual(table: Floats) -> Floats:
    return window_means(table, -CONTEXT, CONTEXT + 1)


def novelty_of(table: Floats) -> Floats:
    """How much the bars after each bar line differ from those before, over several spans."""
    steps = [window_means(table, 0, span) - window_means(table, -span, 0) for span in (1, 2, 4, 8)]
    sizes: Floats = np.sqrt(np.stack([(step**2).mean(axis=1) for step in steps], axis=1))
    return sizes


def _against_key(chroma: Floats) -> Floats:
    """Each half bar's chroma, turned so that the key of its surroundings comes first."""
    keys = (window_means(chroma.mean(axis=1), -16, 17) @ _KEYS).argmax(axis=1)
    halves = unit(chroma.reshape(len(chroma), 2, -1, 12).mean(axis=2), 0.05)
    turns = (np.array([0, 2, 4, 5, 7, 9, 11]) + keys[:, None, None]) % 12
    return 2.5 * np.take_along_axis(halves, turns, axis=2).reshape(len(chroma), -1)


def _dynamics(levels: Floats, attacks: Floats) -> list[Floats]:
    """Levels in four bands and the density of attacks: against the track, and as they move."""
    groups = [levels[..., low:high].mean(axis=2) for low, high in ((0, 2), (2, 5), (5, 8), (8, 10))]
    quarters = np.stack([*groups, 6 * attacks.reshape(len(levels), 4, -1).mean(axis=2)], axis=2)
    bars = quarters.mean(axis=1)
    held = np.pad(window_means(bars, -1, 3), ((CONTEXT, CONTEXT), (0, 0)), "edge")
    fullest = np.lib.stride_tricks.sliding_window_view(held, 2 * CONTEXT + 1, axis=0).max(axis=2)
    return [
        2.5 * (bars - _usual(bars)),
        2.5 * (bars - fullest) + 1,
        3 * (window_means(bars, 0, 4) - window_means(bars, -4, 0)),
        3 * (bars - moved(bars, -1)),
        3 * (quarters[:, 0] - moved(quarters[:, 0], -1)),
        3 * (quarters[:, 3] - moved(quarters[:, 3], -1)),
    ]


def bars_of(sound: Sound, roll: Floats, edges_s: Times) -> Bars:
    """`roll` is the main melody, from `singing.roll_of`."""
    count = len(edges_s) - 1
    levels = pooled(sound.levels, edges_s, 4, early=0.05)
    attacks = pooled(sound.attacks, edges_s, 16, early=0.5)
    notes = pooled(sound.notes, edges_s, 16, early=0.2)
    struck = np.maximum(np.diff(notes.reshape(16 * count, -1), axis=0, prepend=np.float32(0)), 0)
    struck = struck.reshape(count, 8, 2, -1).sum(axis=2)
    chroma = chroma_of(notes.reshape(count, 4, 4, -1).mean(axis=2))
    timbre = np.hstack([levels.mean(axis=1), 5 * attacks.mean(axis=1)])
    pattern = np.sqrt(np.maximum(attacks, 0)).reshape(count, -1)

    harmony, melody = repeats.likeness(unit(chroma, 0.1)), repeats.likeness(struck[..., MELODY])
    tune = (harmony + melody) / 2
    register = struck.mean(axis=1).reshape(count, 8, -1).mean(axis=2)
    sizes = np.hstack(
        [novelty_of(each) for each in (timbre, pattern, notes.mean(axis=1), register)]
    )
    novelty = 2 * np.log((sizes + 0.001) / (_usual(sizes) + 0.001) + 0.3) - 0.4
    tune_attacks = struck[..., MELODY].max(axis=2).reshape(count, 4, 2).mean(axis=2)
    lengths_s, places = np.diff(edges_s)[:, None], np.arange(count)[:, None]
    usual_s = window_means(lengths_s.astype(np.float32), -4, 5)
    columns = [
        novelty,
        np.log(sizes[:, :4] + 0.02) + 2,
        *(
            repeats.at_repeats(novelty[:, 1:8:2], repeats.attention(repeats.along(tune, *span)))
            for span in ((0, 4), (-4, 0))
        ),
        *repeats.repeat_features(harmony, melody, repeats.likeness(pattern)),
        *_dynamics(levels, attacks),
        _against_key(chroma),
        2 * np.log((register + 0.002) / (_usual(register) + 0.002)),
        3 * (tune_attacks / (_usual(tune_attacks).mean(axis=1, keepdims=True) + 0.01) - 1),
        4 * np.log(lengths_s / usual_s),
        2 * np.log(usual_s / 2.3),
        *(2 * np.exp(-bars / span) for bars in (places, places[::-1]) for span in (3, 16)),
        *singing_features(roll, edges_s, CONTEXT),
    ]
    return Bars(edges_s, timbre, tune, np.clip(np.hstack(columns), -4, 4).astype(np.float32))
