"""How each bar resembles those near it, and so where passages that return begin and end."""

from __future__ import annotations

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from appliance.hearing.frontend import Floats
from appliance.library.study.sound import unit, window_means

REACH = 128
"""In bars. It keeps the work linear in the length of a mix."""
LAGS = np.arange(-REACH, REACH + 1)
SHARPNESS = 12.0
ALONE = 0.3
"""The likeness at which a repeat counts for as much as having none."""


def likeness(bars: Floats) -> Floats:
    """From -1 to 1, of each bar to the one at each of LAGS; 0 to itself and beyond the track."""
    flat = bars.reshape(len(bars), -1)
    units = unit(flat - window_means(flat, -REACH // 2, REACH // 2), 0.02)
    padded = np.pad(units, ((REACH, REACH), (0, 0)))
    table = np.zeros((len(units), len(LAGS)), np.float32)
    for start in range(0, len(units), REACH):
        products = units[start : start + REACH] @ padded[start : start + 3 * REACH].T
        rows = np.arange(len(products))
        table[start + rows] = sliding_window_view(products, len(LAGS), axis=1)[rows, rows]
    table[:, REACH] = 0
    return table


def along(table: Floats, first: int, stop: int) -> Floats:
    """The mean likeness of the bars from `first` to before `stop` bars after each."""
    margin = max(abs(first), abs(stop))
    return window_means(np.pad(table, ((margin, margin), (0, 0))), first, stop)[margin:-margin]


def attention(passages: Floats) -> Floats:
    """Weights over LAGS that pick out each bar's best repeats. They sum to less than 1."""
    odds = np.exp(SHARPNESS * (passages - ALONE)) * (np.abs(LAGS) > 2)
    weights: Floats = (odds / (odds.sum(axis=1, keepdims=True) + 2)).astype(np.float32)
    return weights


def at_repeats(values: Floats, weights: Floats) -> Floats:
    """For each bar, the weighted sum of the values at its repeats."""
    around = sliding_window_view(np.pad(values, ((REACH, REACH), (0, 0))), len(LAGS), axis=0)
    sums: Floats = np.einsum("bvl,bl->bv", around, weights)
    return sums


def repeat_features(harmony: Floats, melody: Floats, rhythm: Floats) -> list[Floats]:
    """Columns with a row a bar, from three tables of likeness."""
    columns: list[Floats] = []
    both = (harmony + melody) / 2
    for table, spans in ((harmony, (4,)), (melody, (2, 4, 8)), (rhythm, (4,)), (both, (2, 4, 8))):
        for span in spans:
            after, before = along(table, 0, span), along(table, -span, 0)
            clear = np.maximum(after - 0.2, 0) - np.maximum(before - 0.2, 0)
            columns.append(np.sqrt((clear**2).sum(axis=1)))
            for side in (slice(REACH - span + 1), slice(REACH + span, None)):
                columns += [each[:, side].max(axis=1) for each in (after, clear, -clear)]
            columns += [after[:, REACH + lag] for lag in (-span, span, 2 * span)]
    for first, stop in ((0, 4), (-4, 0), (0, 8), (-8, 0)):
        passages = along(both, first, stop)
        weights = attention(passages)
        columns.append(np.log1p((np.maximum(passages - 0.3, 0)).sum(axis=1)))
        for table in (harmony, melody):
            padded = np.pad(table, ((2, 1), (0, 0)))
            columns += [(padded[at : at + len(table)] * weights).sum(axis=1) for at in range(4)]
    return [3 * column[:, None] - 0.7 for column in columns]
