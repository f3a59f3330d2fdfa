"""The notes of a whole track's melody, found with hindsight.

The likeliest path through the model's odds gives the contour. Each phrase of it is then cut into
level stretches, where the pitch moves or the model hears an attack, so repeated notes stay apart.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from appliance.hearing.frontend import FRAMES_A_SECOND, MEL, Floats
from appliance.hearing.melody.contour import (
    FIRST_POINT_S,
    FRAMES_A_POINT,
    HEADS,
    ODDS,
    OFFSET,
    OFFSETS_A_SEMITONE,
    ONSET,
    POINT_S,
    POINTS_LATE,
    ContourModel,
)
from appliance.hearing.melody.features import FRAMES_A_CALL, LOWEST_PITCH, PITCHES, hz_of
from appliance.hearing.model import shipped_models
from appliance.hearing.presence import QUIETEST
from appliance.note import Note

REST_ODDS = -0.4
START_COST = 1.2
"""Of going from a rest to a pitch, or back. All costs are in log odds."""
MOVE_COST, SEMITONE_COST, MOST_MOVE_COST = 0.6, 0.3, 5.0
ATTACK_ODDS = -1.5
"""A new note costs what the odds of an attack fall short of this, and gains what they exceed it."""
OFF_PEAK_COST = 1.0
WANDER_COST = 0.8
"""For each point and each squared semitone that it lies from its note."""
SHORTEST_POINTS = 2
BRIEF_COST = 1.0
"""On top, for a note of the shortest length: it is more often a slide."""
LONGEST_POINTS = round(20 / POINT_S)
LEAST_STRENGTH = 0.2


def notes_of(frames: Floats, *, models: Path | None = None) -> list[Note]:
    """In order, and never overlapping. Raises `ModelError` if the model cannot be used."""
    model = ContourModel(models or shipped_models())
    if not len(frames) or frames[:, MEL].sum(axis=1).max() < QUIETEST:
        return []
    outputs = _outputs(model, frames)
    rows = _likeliest_rows(outputs[:, ODDS])
    on_path = outputs[np.arange(len(rows)), :, np.minimum(rows, PITCHES - 1)].astype(np.float64)
    pitches = LOWEST_PITCH + rows + on_path[:, OFFSET] / OFFSETS_A_SEMITONE
    sureness = 1 / (1 + np.exp(-on_path[:, ODDS]))
    attacks = _gathered(on_path[:, ONSET])
    edges = np.flatnonzero(np.diff(rows < PITCHES, prepend=False, append=False)).tolist()
    notes = []
    for first, last in zip(edges[::2], edges[1::2], strict=True):
        for start, end in _cut(pitches[first:last], attacks[first:last]):
            points = slice(first + start, first + end)
            start_s, end_s = (
                min(max(0.0, FIRST_POINT_S + point * POINT_S), len(frames) / FRAMES_A_SECOND)
                for point in (points.start, points.stop)
            )
            strength = float(sureness[points].mean())
            if strength >= LEAST_STRENGTH and end_s - start_s > POINT_S:
                hz = hz_of(float(np.median(pitches[points])))
                notes.append(Note(start_s, end_s - start_s, hz, strength))
    return notes


def _outputs(model: ContourModel, frames: Floats) -> Floats:
    """Shaped (points, HEADS, PITCHES)."""
    length = len(frames) + POINTS_LATE * FRAMES_A_POINT
    padded = np.zeros((length + -length % FRAMES_A_CALL, frames.shape[1]), np.float32)
    padded[: len(frames)] = frames
    calls = padded.reshape(-1, FRAMES_A_CALL, frames.shape[1])
    codes = np.zeros((len(calls), *model.codes.shape), np.int8)
    for index, call in enumerate(calls):
        model.frames[...] = call
        model.run()
        codes[index] = model.codes
    outputs: Floats = model.values[codes.transpose(0, 3, 2, 1).reshape(-1, HEADS, PITCHES)]
    return outputs[: length // FRAMES_A_POINT]


def _likeliest_rows(odds: Floats) -> NDArray[np.intp]:
    """By Viterbi. Row PITCHES is a rest."""
    states = np.arange(PITCHES + 1)
    apart = np.abs(states[:, None] - states)
    costs = np.minimum(MOVE_COST * (apart > 0) + SEMITONE_COST * apart, MOST_MOVE_COST)
    costs[PITCHES, :PITCHES] = costs[:PITCHES, PITCHES] = START_COST
    scores = -costs[PITCHES]
    origins = np.zeros((len(odds), PITCHES + 1), np.int8)
    for point, evidence in enumerate(np.pad(odds, ((0, 0), (0, 1)), constant_values=REST_ODDS)):
        ways = scores - costs
        origins[point] = best = ways.argmax(axis=1)
        scores = ways[states, best] + evidence
    rows, row = np.zeros(len(odds), np.intp), int(scores.argmax())
    for point in reversed(range(len(odds))):
        rows[point], row = row, origins.item(point, row)
    return rows


def _gathered(odds: NDArray[np.float64]) -> NDArray[np.float64]:
    """An attack between two points shares its odds between them: each peak gets them all."""
    padded = np.pad(odds, 1, constant_values=-math.inf)
    before, after = padded[:-2], padded[2:]
    together = np.logaddexp(odds, np.logaddexp(before, after))
    return np.where((odds > before) & (odds >= after), together, odds - OFF_PEAK_COST)


def _cut(pitches: NDArray[np.float64], onsets: NDArray[np.float64]) -> Iterator[tuple[int, int]]:
    """The cheapest division of one phrase into notes, each as its first point and its end."""
    count = len(pitches)
    if count < SHORTEST_POINTS:
        return
    sums, squares = (np.cumsum(np.append(0.0, pitches**power)) for power in (1, 2))
    openings = ATTACK_ODDS - onsets
    costs, starts = np.full(count + 1, math.inf), [0] * (count + 1)
    costs[0] = 0.0
    for end in range(SHORTEST_POINTS, count + 1):
        may = slice(max(0, end - LONGEST_POINTS), end - SHORTEST_POINTS + 1)
        lengths = end - np.arange(may.start, may.stop)
        wander = squares[end] - squares[may] - (sums[end] - sums[may]) ** 2 / lengths
        ways = costs[may] + openings[may] + WANDER_COST * wander
        ways[-1] += BRIEF_COST
        best = int(ways.argmin())
        costs[end], starts[end] = ways[best], may.start + best
    cuts = [count]
    while cuts[-1]:
        cuts.append(starts[cuts[-1]])
    yield from pairwise(reversed(cuts))
