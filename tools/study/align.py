"""Moves POP909's phrases onto the bars that they mean, for training only.

The phrases are counted in bars of four, and the downbeats also have pickups and bars of two or
six. So in about a third of the songs the two slip against each other, by a bar or two. A linear
model, too small to learn any one song, tells where phrases start, and each song follows it.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from appliance.hearing.frontend import Floats
from appliance.library.study.sound import moved
from tools.form.pieces import Part
from tools.form.scored import phrase_labels
from tools.study.music import PopSong

SLIPS = np.arange(-2, 3)
SLIP_COST = 0.45
"""Of each change of the slip, against the linear model's answers, which run from 0 to 1."""
RIDGE = 300.0
ROUNDS = 3


def _starts(song: PopSong) -> np.ndarray:
    starts = np.cumsum([int(bars) for bars in re.findall(r"\d+", song.phrases[0])])[:-1]
    return starts[starts < len(song.bars_s) - 1]


def _slips(starts: np.ndarray, answers: np.ndarray) -> np.ndarray:
    costs = SLIP_COST * np.abs(SLIPS[:, None] - SLIPS)
    table = np.pad(answers, 3)[starts[:, None] + SLIPS + 3]
    table[0] -= costs[len(SLIPS) // 2]
    for index in range(1, len(table)):
        table[index] += (table[index - 1] - costs).max(axis=1)
    path = [int(table[-1].argmax())]
    for row in table[-2::-1]:
        path.append(int((row - costs[path[-1]]).argmax()))
    return SLIPS[path[::-1]]


def aligned(songs: Sequence[PopSong], features: Sequence[Floats]) -> list[PopSong]:
    """`features` has a row for each bar. In the result, `bars_s` is good only for the phrases."""
    tables = [np.hstack([each, moved(each, 1), np.ones((len(each), 1))]) for each in features]
    inputs, starts = np.vstack(tables), [_starts(song) for song in songs]
    solver = np.linalg.inv(inputs.T @ inputs + RIDGE * np.eye(inputs.shape[1]))
    slips = [0 * each for each in starts]
    for _ in range(ROUNDS):
        marks = [
            np.isin(np.arange(len(t)), a + b) for t, a, b in zip(tables, starts, slips, strict=True)
        ]
        weights = solver @ (inputs.T @ np.concatenate(marks))
        slips = [_slips(each, table @ weights) for each, table in zip(starts, tables, strict=True)]
    moved_songs = []
    for song, first_bars, slip in zip(songs, starts, slips, strict=True):
        bars = np.arange(len(song.bars_s))
        nearest = np.abs(bars[:, None] - first_bars).argmin(axis=1)
        bars_s = song.bars_s.take(bars + slip[nearest], mode="clip")
        parts = [
            Part(float(bars_s[bar]) if bar else 0.0, (label,))
            for bar, label in phrase_labels(song.phrases[0])
            if bar < len(bars_s) - 1
        ]
        moved_songs.append(PopSong(replace(song.piece, parts=parts), bars_s, song.phrases))
    return moved_songs
