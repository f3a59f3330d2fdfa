"""Short DJ sets on whole tracks, with the truth of every moment."""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from scipy import signal

from appliance.hearing.frontend import Floats
from appliance.library.track import Part, Study
from tools.recognition.deck import any_deck
from tools.recognition.material import heard
from tools.training.clips import RATE_HZ, cache_folder, pickled, read_mono, rows
from tools.training.dance import arrange

DANCE_TRACKS = {"tune": 8, "report": 12}
DANCE_FORM = (
    *(("intro", 8), ("verse", 8), ("breakdown", 4), ("build", 8), ("drop", 8)),
    *(("breakdown", 4), ("build", 4), ("drop", 8), ("outro", 4)),
)
ROCK = Path("/usr/share/games/fretsonfire/data/songs")
FADER_MOVE = 0.03


@dataclass(frozen=True, slots=True)
class Record:
    title: str
    samples: Floats
    study: Study


@dataclass(frozen=True, slots=True)
class Leg:
    """A stretch that the deck plays straight through."""

    move: str
    """How it begins: start, fader, jump, loop or cut. After a cut the record is not stored."""
    from_s: float
    seconds: float
    speed: float


@dataclass(frozen=True, slots=True)
class Set:
    title: str
    study: Study
    stored: Floats
    legs: tuple[Leg, ...]
    frames: Floats
    other: Floats
    """After a straight set, the whole of the record that it cuts to."""

    def leg_at(self, time_s: float) -> tuple[int, float]:
        """Its number, and how long it has played."""
        for number, leg in enumerate(self.legs):
            if time_s <= leg.seconds or number == len(self.legs) - 1:
                break
            time_s -= leg.seconds
        return number, time_s


def dance_records(rng: np.random.Generator, count: int, bpm: float | None) -> Iterator[Record]:
    for _ in range(count):
        tempo = bpm or rng.uniform(118, 140)
        made = arrange(rng, DANCE_FORM, style="four on the floor", bpm=tempo)
        study = Study(
            seconds=len(made.samples) / RATE_HZ,
            bpm=tempo,
            beats_s=tuple(made.beats_s.tolist()),
            bar_positions=tuple(made.bar_positions.tolist()),
            beat_confidence=1.0,
            parts=tuple(Part(start_s, label) for start_s, label in made.sections),
        )
        yield Record(f"dance {rng.integers(1 << 32)}", made.samples, study)


def _recording(path: Path) -> Record:
    samples, rate_hz = read_mono(path)
    samples = signal.resample_poly(samples, RATE_HZ, rate_hz).astype(np.float32)
    return Record(str(path), samples, Study(len(samples) / RATE_HZ, 0.0))


def _source_of(leg: Leg, samples: Floats) -> Floats:
    return samples[round(leg.from_s * RATE_HZ) :][: round(leg.seconds * leg.speed * RATE_HZ)]


def _set(record: Record, other: Floats, rng: np.random.Generator, *, straight: bool) -> Set:
    """Straight through, or with the fader, a jump and a loop. Then a cut, on the beat."""
    deck, seconds = any_deck(rng), record.study.seconds
    bar_s = 240 / (record.study.bpm or 120)
    speed = deck.speed
    moved = speed + FADER_MOVE * (1 if speed < 1 else -1)

    def bars(move: str, first: int, count: int, speed: float) -> Leg:
        return Leg(move, first * bar_s, count * bar_s / speed, speed)

    if straight:
        first = int(rng.integers(0, 18))
        legs = [bars("start", first, 48 - first, speed)]
    else:
        start, target = rng.choice(int(seconds / bar_s) - 18, 2, replace=False).tolist()
        target += target == start + 14
        legs = [bars("start", start, 8, speed), bars("fader", start + 8, 6, moved)]
        legs += [bars("jump", target, 7, moved), bars("loop", target + 5, 2, moved)]
        legs += [bars("loop", target + 5, 7, moved)]
    legs.append(bars("cut", 8, 4, legs[-1].speed))
    played = []
    for speed, run in itertools.groupby(legs, lambda leg: leg.speed):
        parts = [_source_of(leg, other if leg.move == "cut" else record.samples) for leg in run]
        length, tail = round(sum(map(len, parts)) / speed), np.zeros(RATE_HZ, np.float32)
        played.append(replace(deck, speed=speed).play(np.concatenate([*parts, tail]), rng)[:length])
    frames = heard(np.concatenate(played), RATE_HZ)
    stored, whole = heard(record.samples, RATE_HZ), heard(other[: straight * len(other)], RATE_HZ)
    return Set(record.title, record.study, stored, tuple(legs), frames, whole)


def sets(data: Path, share: str) -> dict[str, list[Set]]:
    """The recordings are Debian's for tuning, and the `test` songs for the report."""
    return pickled(cache_folder("recognition") / f"sets-{share}.pickle", lambda: _made(data, share))


def _made(data: Path, share: str) -> dict[str, list[Set]]:
    rng = np.random.default_rng(list(share.encode()))
    files = sorted(ROCK.glob("*/*/song.ogg"))[::3]
    if share == "report":
        files = [data / "songs" / row["file"] for row in rows(data / "songs/clips.csv")]
    made: dict[str, list[Set]] = {"recordings": [], "dance": [], "drops": []}
    for file in files:
        record = _recording(file)
        other = np.ascontiguousarray(record.samples[::-1])
        made["recordings"] += [_set(record, other, rng, straight=False) for _ in range(2)]
    for record in dance_records(rng, DANCE_TRACKS[share], None):
        other = next(dance_records(rng, 1, record.study.bpm)).samples
        made["dance"].append(_set(record, other, rng, straight=False))
        made["drops"].append(_set(record, other, rng, straight=True))
    return made
