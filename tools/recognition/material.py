"""The clips that are indexed, and the queries that are played from their audio."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from appliance.hearing.frontend import FRAME_SIZE, FRAMES_A_STEP, MEL, Floats, FrontEnd
from tools.recognition.deck import UNTOUCHED, Deck, any_deck
from tools.training.clips import RATE_HZ, Clip, cache_folder, pickled, read_mono, rows
from tools.training.recordings import MODEL_LABELLED_SETS, gtzan_train, model_labelled

QUERY_S = {"fit": 8.0, "tune": 8.0, "report": 6.3}
SHARES = {"fit": slice(0, 400), "tune": slice(400, 600), "report": slice(600, 900)}
"""Of the shuffled clips. The lenses see only the first share, and the thresholds the second."""
HELD_BACK = 300
"""The last so many stay out of the library, as the unknown tracks to tune on."""
TEST_SETS = ("4q", "deam", "gtzan", "spcup", "songs")
CARD_RATE_HZ = 48_000
"""Of the report's queries, whose tracks were indexed at another rate."""


@dataclass(frozen=True, slots=True)
class Query:
    name: str
    start_s: float
    deck: Deck
    frames: NDArray[np.float16]

    def heard(self) -> Floats:
        return self.frames.astype(np.float32)


def recordings(data: Path) -> dict[str, Clip]:
    """All `train` clips by their path in the data folder, shuffled."""
    sets = {name: model_labelled(data, name) for name in MODEL_LABELLED_SETS}
    sets["gtzan"] = gtzan_train(data)
    named = [(f"{name}/{clip.name}", clip) for name, clips in sets.items() for clip in clips]
    return dict(named[index] for index in np.random.default_rng(0).permutation(len(named)))


def stored(data: Path) -> dict[str, Clip]:
    return dict(list(recordings(data).items())[:-HELD_BACK])


def heard(samples: Floats, rate_hz: int) -> Floats:
    """By the live front end, as the listener works it."""
    front_end, steps, start = FrontEnd(rate_hz), [np.zeros((0, FRAME_SIZE), np.float32)], 0
    while (end := start + front_end.next_hop) <= len(samples):
        front_end.room()[:] = samples[start:end]
        if front_end.waiting == FRAMES_A_STEP:
            steps.append(front_end.frames())
        start = end
    return np.concatenate(steps)


def _small(frames: Floats) -> NDArray[np.float16]:
    return np.asarray(frames / (frames[:, MEL].mean() + 1e-12), np.float16)


def _played(data: Path, name: str, rng: np.random.Generator, seconds: float, rate_hz: int) -> Query:
    """From anywhere in the clip."""
    samples, deck = read_mono(data / name)[0], any_deck(rng)
    length = round(seconds * deck.speed * RATE_HZ)
    start = int(rng.integers(max(len(samples) - length, 0) + 1))
    frames = heard(deck.play(samples[start : start + length], rng, rate_hz), rate_hz)
    return Query(name, start / RATE_HZ, deck, _small(frames))


def _kept(name: str, make: Callable[[], list[Query]]) -> list[Query]:
    return pickled(cache_folder("recognition") / f"{name}.pickle", make)


def queries(data: Path, share: str) -> list[Query]:
    """Of stored clips."""
    rng = np.random.default_rng(SHARES[share].start)
    rate_hz = CARD_RATE_HZ if share == "report" else RATE_HZ
    names = list(recordings(data))[SHARES[share]]
    return _kept(
        share, lambda: [_played(data, name, rng, QUERY_S[share], rate_hz) for name in names]
    )


def strangers(data: Path, share: str) -> list[Query]:
    """Whole clips that are not stored: the held-back ones, or for the report the `test` rows."""
    if share != "report":
        held_back = list(recordings(data).items())[-HELD_BACK:]
        return [Query(name, 0.0, UNTOUCHED, clip.frames[1::2]) for name, clip in held_back]

    def whole(name: str) -> Query:
        return Query(name, 0.0, UNTOUCHED, _small(heard(*read_mono(data / name))))

    tables = {name: rows(data / name / "clips.csv", "test") for name in TEST_SETS}
    names = [f"{name}/{row['file']}" for name, table in tables.items() for row in table]
    return _kept("strangers", lambda: [whole(name) for name in names])
