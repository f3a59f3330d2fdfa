"""Trains the metre model: `python -m tools.study.train_metre DATA`.

Each clip is shown on its true beats, and on wrong ones of a kind that a tracker might find.
"""

from __future__ import annotations

import argparse
import time
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import torch

from appliance.hearing.frontend import FRAMES_A_SECOND, Floats
from appliance.library.study.beat_features import FEATURES, beat_features
from appliance.library.study.metre import (
    MODEL_FILE,
    OFF_BEAT,
    OUTPUTS,
    PLACES,
    RIGHT,
    STRIDES,
    VERDICTS,
)
from appliance.library.study.sound import Sound, Times, sound_of
from tools.beat.batches import LEAST_TRUST, bar_places
from tools.form.pieces import live_frames
from tools.form.scored import dance_form
from tools.study.music import pop909, validates
from tools.study.network import Network, end_to_end, export, set_loss, windows
from tools.training import augment, dance, recordings
from tools.training.clips import Clip, cache_folder
from tools.training.optimiser import Optimiser

WIDTH, DILATIONS = 48, (1, 2, 4, 8, 3, 12)
MISTAKES = np.array([0, 0.2, 0.3, 0.3, 0.1, 0.1])
"""How often each verdict is drawn for a wrong run of beats."""
PERIODS_S = (0.27, 1.25)
LONGEST_BEATS = 200
ARRANGEMENTS = 160
GAP = 3


@dataclass(frozen=True, slots=True)
class Example:
    frames: Floats
    beats_s: Times
    positions: np.ndarray
    beat_weight: float = 1.0
    bar_weight: float = 1.0


def _of_clip(clip: Clip) -> Example:
    weights = (
        float(np.interp(clip.beat_trust, [LEAST_TRUST, 0.5], [0.4, 1])),
        float(np.interp(clip.bar_trust, [0.15, 0.4], [0, 1])),
    )
    return Example(clip.live_frames(), clip.beats_s, clip.bar_positions, *weights)


def _examples(data: Path, rng: np.random.Generator) -> Iterator[Example]:
    for name in recordings.MODEL_LABELLED_SETS:
        for clip in recordings.model_labelled(data, name):
            if clip.beat_trust >= LEAST_TRUST:
                yield from [_of_clip(clip)] * 2
    for song in pop909(data, "train"):
        if not validates(song.piece.name):
            yield Example(song.piece.frames.astype(np.float32), *song.beats(), beat_weight=0.5)
    for _ in range(ARRANGEMENTS):
        form = [(label, 4) for label, _ in dance_form(rng, 6)[rng.integers(3) :][:4]]
        track = dance.arrange(rng, form, tonal_gain=rng.uniform(0.2, 1))
        frames = live_frames(track.samples).astype(np.float32)
        yield Example(frames, track.beats_s, track.bar_positions)


def _lesson(example: Example, sound: Sound, verdict: int, rng: np.random.Generator) -> Floats:
    """Features and then targets, or no rows where no tracker would count so."""
    stride, beats_s = STRIDES[verdict], example.beats_s
    inside = np.flatnonzero((beats_s >= 0) & (beats_s < sound.seconds - 0.2))
    first = rng.choice([0.5, 0.5, 0.5, 0.67, 0.75, 0.25]) * (verdict == OFF_BEAT) + rng.integers(2)
    counts = np.arange(inside[0] + first, inside[-1], stride) if len(inside) else np.zeros(0)
    if verdict != RIGHT:
        counts = counts[rng.integers(max(len(counts) - LONGEST_BEATS, 1)) :][:LONGEST_BEATS]
    times_s = np.interp(counts, np.arange(len(beats_s)), beats_s)
    if len(counts) < 6 or not PERIODS_S[0] < np.median(np.diff(times_s)) < PERIODS_S[1]:
        return np.zeros((0, FEATURES + OUTPUTS), np.float32)
    times_s += rng.normal(0.004, 0.008) + rng.normal(0, 0.003, len(times_s))
    targets = np.zeros((len(counts), OUTPUTS), np.float32)
    targets[:, VERDICTS.start + verdict] = example.beat_weight
    places = bar_places(example.positions)[counts.astype(int)] * example.bar_weight
    if verdict == RIGHT:
        targets[:, PLACES] = places
    elif stride == 0.5:  # Counted double, each half of a bar of four passes for a bar.
        doubled = (2 * places[:, :4].argmax(axis=1) + 2 * (counts % 1)).astype(int) % 4
        targets[np.arange(len(counts)), doubled] = places[:, :4].max(axis=1)
    elif stride == 2:
        targets[:, :4] = 0.5 * places[:, [0, 2, 0, 2]]
    return np.hstack([beat_features(sound, times_s), targets])


def _table(data: Path) -> np.ndarray:
    path = cache_folder("study") / "metre.npy"
    if not path.exists():
        rng, lessons = np.random.default_rng(0), []
        for example in _examples(data, rng):
            frames = example.frames
            if rng.random() < 0.6:
                frames = augment.pitch_shifted(frames, int(rng.integers(-4, 5)))
                frames = augment.equalised(frames, rng)
            if rng.random() < 0.1 and len(frames) < 60 * FRAMES_A_SECOND:
                frames = augment.softened(frames, rng)
            sound = sound_of(frames)
            for verdict in (RIGHT, *rng.choice(len(STRIDES), 2, replace=False, p=MISTAKES)):
                lessons.append(_lesson(example, sound, verdict, rng).astype(np.float16))
        order = rng.permutation(len(lessons))
        np.save(path, end_to_end([lessons[at] for at in order if len(lessons[at])], GAP))
    table: np.ndarray = np.load(path)
    return table


def new_network() -> Network:
    return Network(FEATURES, WIDTH, DILATIONS, OUTPUTS, dropout=0.08)


def train(table: np.ndarray, steps: int) -> Network:
    torch.manual_seed(0)
    network, rng, usual = new_network(), np.random.default_rng(0), np.zeros(2)
    optimiser = Optimiser(network, [network.head], rate=0.008, decay=0.15)
    for step in range(steps):
        (batch,) = windows([table], 20, 96, rng)
        features, targets = batch[..., :FEATURES], batch[..., FEATURES:]
        # The last feature is the period, so this changes the tempo and nothing else.
        features[..., -1] += 0.16 * torch.randn(len(batch), 1) * (features[..., -1] != 0)
        outputs = network(features)
        bars = set_loss(outputs[..., PLACES], targets[..., PLACES], 0.01)
        verdicts = set_loss(outputs[..., VERDICTS], targets[..., VERDICTS], 0.01)
        optimiser.step(2 * bars + verdicts + 2e-4 * outputs.square().mean(), step / steps)
        usual += 0.02 * (np.array([bars.item(), verdicts.item()]) - usual)
        if step % 500 == 499:
            print(f"step {step + 1}: {usual.round(3)}, {time.process_time():.0f} CPU-s", flush=True)
    return network


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder of data sets")
    parser.add_argument("--steps", type=int, default=3000)
    parser.add_argument("--out", type=Path, default=Path("models_tflite", MODEL_FILE))
    args = parser.parse_args()
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    table = _table(args.data)
    print(f"{len(table)} beats, {time.process_time():.0f} CPU-s", flush=True)
    network = train(table, args.steps)
    torch.save(network.state_dict(), cache_folder("study") / "metre.pt")
    export(network, table[:, :FEATURES], args.out)


if __name__ == "__main__":
    main()
