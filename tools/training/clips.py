"""Clips as training sees them: front-end frames with beats, cached outside the checkout."""

from __future__ import annotations

import csv
import os
import pickle
import sys
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path
from typing import TypeVar

import numpy as np
import soundfile
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from appliance.hearing.frontend import Analyser, Floats

RATE_HZ = 16_000
DENSE_FRAMES_A_SECOND = 100
"""Twice the live rate, so that picking frames can stretch the tempo."""
STORED_SCALE = 1000.0
"""Lifts quiet bands into the range in which float16 is precise."""

Made = TypeVar("Made")


@dataclass(frozen=True, slots=True)
class Clip:
    name: str
    frames: NDArray[np.float16]
    """Frame `i` ends at `(i + 1) / DENSE_FRAMES_A_SECOND`, and is scaled by STORED_SCALE."""
    beats_s: NDArray[np.float64] = field(default_factory=lambda: np.zeros(0))
    bar_positions: NDArray[np.int64] = field(default_factory=lambda: np.zeros(0, np.int64))
    beat_trust: float = 1.0
    bar_trust: float = 1.0

    @property
    def seconds(self) -> float:
        return len(self.frames) / DENSE_FRAMES_A_SECOND

    def live_frames(self) -> Floats:
        """The frames that the box would hear."""
        return self.frames[1::2].astype(np.float32) / np.float32(STORED_SCALE)


def cache_folder(*parts: str) -> Path:
    folder = Path(os.environ.get("XDG_CACHE_HOME", Path.home() / ".cache"), "beatbeam", *parts)
    folder.mkdir(parents=True, exist_ok=True)
    return folder


def pickled(path: Path, make: Callable[[], Made]) -> Made:
    """What `make` gives, made on first use and read from that file from then on."""
    if not path.exists():
        draft = path.with_suffix(".new")
        draft.write_bytes(pickle.dumps(make()))
        draft.replace(path)
    made: Made = pickle.loads(path.read_bytes())
    return made


def rows(table: Path, split: str | None = None) -> list[dict[str, str]]:
    with table.open(newline="", encoding="utf-8") as file:
        return [row for row in csv.DictReader(file) if split is None or row["split"] == split]


def read_mono(path: Path) -> tuple[Floats, int]:
    samples, rate_hz = soundfile.read(path, dtype="float32", always_2d=True)
    return samples.mean(axis=1), rate_hz


def read_beats(path: Path) -> tuple[NDArray[np.float64], NDArray[np.int64]]:
    """Seconds and bar positions; the positions are 0 where the file has none."""
    table = np.loadtxt(path, ndmin=2)
    positions = table[:, 1] if table.shape[1] > 1 else np.zeros(len(table))
    return table[:, 0], positions.astype(np.int64)


_analyser = cache(Analyser)


def dense_frames(samples: Floats, rate_hz: int = RATE_HZ) -> NDArray[np.float16]:
    analyser = _analyser(rate_hz)
    padded = np.pad(samples.astype(np.float32), (analyser.size, 0))
    windows = sliding_window_view(padded, analyser.size)
    count = len(samples) * DENSE_FRAMES_A_SECOND // rate_hz
    ends = np.arange(1, count + 1) * rate_hz // DENSE_FRAMES_A_SECOND
    frames = np.array([analyser.frame(windows[end]) for end in ends])
    return np.minimum(frames * STORED_SCALE, 6e4).astype(np.float16)


def cached(name: str, make: Callable[[], Iterable[Clip]]) -> list[Clip]:
    """The clips of one set, made on first use and mapped from disk from then on."""
    index, frames = (cache_folder("clips") / f"{name}.{kind}" for kind in ("index", "npy"))
    if not index.exists():
        clips = []
        for clip in make():
            clips.append(clip)
            if len(clips) % 100 == 0:
                print(f"{name}: {len(clips)} clips", file=sys.stderr, flush=True)
        np.save(frames, np.concatenate([clip.frames for clip in clips]))
        bare = [(replace(clip, frames=clip.frames[:0]), len(clip.frames)) for clip in clips]
        index.write_bytes(pickle.dumps(bare))
    mapped, clips, start = np.asarray(np.load(frames, mmap_mode="r")), [], 0
    for clip, length in pickle.loads(index.read_bytes()):
        clips.append(replace(clip, frames=mapped[start : start + length]))
        start += length
    return clips
