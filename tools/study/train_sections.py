"""Trains the sections model: `python -m tools.study.train_sections DATA`.

It needs the melody model, and the metre model to find the bars of songs that have no labels.
"""

from __future__ import annotations

import argparse
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import torch
from torch.nn import functional

from appliance.hearing.frontend import Floats
from appliance.hearing.melody.notes import notes_of
from appliance.hearing.model import shipped_models
from appliance.library.study.bar_features import FEATURES, Bars, bars_of
from appliance.library.study.beats import grid_of
from appliance.library.study.boundaries import KINDS
from appliance.library.study.labels import LABELS
from appliance.library.study.sections import BOUNDARIES, MODEL_FILE, NAMES, OUTPUTS, bar_edges_s
from appliance.library.study.singing import roll_of
from appliance.library.study.sound import Sound, Times, sound_of
from tools.form.pieces import Piece
from tools.form.remix import loopable, remixed
from tools.form.scored import dance_pieces
from tools.form.songs import whole_songs
from tools.form.teacher import taught
from tools.study.align import aligned
from tools.study.music import PopSong, pop909, validates
from tools.study.network import Network, end_to_end, export, set_loss, windows
from tools.training import augment, recordings
from tools.training.clips import cache_folder, pickled
from tools.training.optimiser import Optimiser

WIDTH, DILATIONS = 48, (1, 2, 4, 8, 4)
SHARES = {"pop": 14, "dance": 4, "remix": 3, "songs": 3}
"""Sequences in each batch."""
REMIXES, SONGS = 200, 44
GAP = 6
NEAR_S = 0.5

Lessons = dict[str, list[tuple[str, np.ndarray]]]
"""By kind, each piece's name and its rows: features, targets, and the boundaries' weight."""


def _marks(edges_s: Times, times_s: list[float], near_s: float = NEAR_S) -> Floats:
    marks = np.zeros(len(edges_s), np.float32)
    for at_s in times_s:
        nearest = np.abs(edges_s - at_s).argmin()
        marks[nearest] += abs(edges_s[nearest] - at_s) < near_s
    return np.minimum(marks[:-1], 1)


def _rows(piece: Piece, bars: Bars, marks: Floats, weights: Floats) -> np.ndarray:
    names = np.array([[label in part.labels for label in LABELS] for part in piece.parts])
    middles_s = (bars.edges_s[1:] + bars.edges_s[:-1]) / 2
    within = np.searchsorted([part.start_s for part in piece.parts], middles_s) - 1
    weights[0] = 0
    return np.hstack([bars.features, marks, names[within], weights[:, None]]).astype(np.float16)


def _spoilt(piece: Piece, rng: np.random.Generator) -> Sound:
    return sound_of(augment.equalised(piece.frames.astype(np.float32), rng))


def _roll(piece: Piece) -> Floats:
    return roll_of(notes_of(piece.frames.astype(np.float32) / np.float32(100)), len(piece.frames))


def _countings(song: PopSong, rng: np.random.Generator) -> list[Bars]:
    """Its own bars, those with no bar of six, and those of a tracker that counts double or half."""
    beats_s, positions = song.beats()
    slow = np.median(np.diff(song.bars_s)) > 2.6
    doubled = beats_s[positions % 2 == 1] if slow else song.bars_s[rng.integers(2) :: 2]
    sound, roll = sound_of(song.piece.frames.astype(np.float32)), _roll(song.piece)
    return [
        bars_of(sound, roll, bar_edges_s(bars_s, song.piece.seconds))
        for bars_s in (song.bars_s[:-1], beats_s[positions == 1], doubled)
    ]


def _pop(songs: list[PopSong], rng: np.random.Generator) -> Iterator[tuple[str, np.ndarray]]:
    countings = [_countings(song, rng) for song in songs]
    songs = aligned(songs, [each[0].features for each in countings])
    for song, counted in zip(songs, countings, strict=True):
        for bars in counted:
            first, second = (
                np.stack([_marks(bars.edges_s, song.boundaries_s(k, who)) for k in KINDS], axis=1)
                for who in (0, 1)
            )
            marks, weights = 0.75 * first + 0.25 * second, np.ones(len(first), np.float32)
            yield song.piece.name, _rows(song.piece, bars, marks, weights)


def _arranged(piece: Piece, rng: np.random.Generator) -> Iterator[np.ndarray]:
    """Its bars are the longest under 2.7 s that divide every section by two."""
    starts_s = np.array([part.start_s for part in piece.parts[1:]])
    for bars in (2, 4, 8, 16, 32, 12, 24) if len(starts_s) else ():
        bar_s = starts_s[0] / bars
        if 1 < bar_s < 2.7 and np.abs((starts_s / bar_s + 1) % 2 - 1).max() < 0.05:
            edges_s = bar_edges_s(np.arange(0, piece.seconds - 0.1, bar_s), piece.seconds)
            marks = _marks(edges_s, starts_s.tolist())
            unsure = _marks(edges_s, [each.start_s for each in piece.parts if not each.boundary])
            marks = np.repeat(marks[:, None], len(KINDS), axis=1)
            yield _rows(
                piece, bars_of(_spoilt(piece, rng), _roll(piece), edges_s), marks, 1 - 0.7 * unsure
            )
            return


def _song(song: Piece) -> Iterator[np.ndarray]:
    frames = song.frames.astype(np.float32)
    sound = sound_of(frames)
    grid = grid_of(frames, sound, shipped_models())
    if len(grid.downbeats_s) > 16:
        edges_s = bar_edges_s(grid.downbeats_s, song.seconds)
        song = taught(song, whole=True)
        starts_s = [part.start_s for part in song.parts[1:]]
        marks = _marks(edges_s, starts_s)
        # The teacher knows nothing of bars or harmony, and often lands on a fill.
        doubts_s = [at_s + by_s for at_s in starts_s + song.doubts_s for by_s in (-1, 0, 1, 2)]
        weights = np.maximum(marks, 0.4 * (1 - _marks(edges_s, doubts_s, 9)))
        marks = np.repeat(marks[:, None], len(KINDS), axis=1)
        yield _rows(song, bars_of(sound, _roll(song), edges_s), marks, weights)


def _made(kind: str, data: Path) -> list[tuple[str, np.ndarray]]:
    rng = np.random.default_rng(0)
    if kind == "pop":
        return list(_pop(pop909(data, "train"), rng))
    if kind == "dance":
        return [(each.name, rows) for each in dance_pieces() for rows in _arranged(each, rng)]
    if kind == "remix":
        clips = [c for name in ("4q", "deam") for c in recordings.model_labelled(data, name)]
        clips = list(filter(loopable, clips))
        pieces = (remixed(clips[at], rng) for at in rng.permutation(len(clips))[:REMIXES])
        return [(each.name, rows) for each in pieces for rows in _arranged(each, rng)]
    songs = whole_songs()
    songs = [songs[at] for at in rng.permutation(len(songs))[:SONGS]]
    return [(song.name, rows) for song in songs for rows in _song(song)]


def lessons_of(kind: str, data: Path) -> list[tuple[str, np.ndarray]]:
    return pickled(cache_folder("study") / f"sections-{kind}.pickle", lambda: _made(kind, data))


def tables_of(lessons: Lessons, *, everything: bool) -> dict[str, np.ndarray]:
    return {
        kind: end_to_end([rows for name, rows in each if everything or not validates(name)], GAP)
        for kind, each in lessons.items()
    }


def train(
    tables: dict[str, np.ndarray], steps: int, dropout: float = 0.35, seed: int = 0
) -> Network:
    torch.manual_seed(seed)
    network, rng = (
        Network(FEATURES, WIDTH, DILATIONS, OUTPUTS, dropout),
        np.random.default_rng(seed),
    )
    optimiser = Optimiser(network, [network.head], rate=0.008, decay=0.5)
    for step in range(steps):
        batch = torch.cat([windows([tables[k]], SHARES[k], 64, rng)[0] for k in tables])
        features, targets, weights = batch.split([FEATURES, OUTPUTS, 1], dim=-1)
        outputs = network(features)
        loss = 4 * functional.binary_cross_entropy_with_logits(
            outputs[..., BOUNDARIES], targets[..., BOUNDARIES], weights
        )
        loss += 0.5 * set_loss(outputs[..., NAMES], targets[..., NAMES], 0.01)
        optimiser.step(loss + 2e-4 * outputs.square().mean(), step / steps)
    return network


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder of data sets")
    parser.add_argument("--steps", type=int, default=800)
    parser.add_argument("--everything", action="store_true", help="the validation songs too")
    parser.add_argument("--out", type=Path, default=Path("models_tflite", MODEL_FILE))
    args = parser.parse_args()
    torch.set_num_threads(1)
    tables = tables_of({k: lessons_of(k, args.data) for k in SHARES}, everything=args.everything)
    network = train(tables, args.steps)
    export(network, np.vstack(list(tables.values()))[:, :FEATURES], args.out)


if __name__ == "__main__":
    main()
