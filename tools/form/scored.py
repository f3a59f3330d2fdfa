"""Music whose sections are known exactly: dance arrangements and rendered pop909 songs."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import groupby
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from appliance.demo import music as demo
from appliance.hearing.frontend import Floats
from tools.form.pieces import Part, Piece, cached, live_frames
from tools.training import dance, midi
from tools.training.clips import RATE_HZ, read_beats, rows
from tools.training.effects import with_room

FOLLOWING = {
    "intro": {"verse": 0.45, "build": 0.3, "breakdown": 0.15, "drop": 0.1},
    "verse": {"build": 0.5, "breakdown": 0.3, "drop": 0.2},
    "breakdown": {"build": 0.75, "drop": 0.15, "verse": 0.1},
    "build": {"drop": 0.9, "breakdown": 0.06, "verse": 0.04},
    "drop": {"breakdown": 0.6, "verse": 0.3, "build": 0.1},
}
SHORTEST_PHRASE_BARS = 3


@dataclass(frozen=True, slots=True)
class Scored:
    name: str
    samples: Floats
    parts: list[Part]
    downbeats_s: NDArray[np.float64]

    def piece(self) -> Piece:
        return Piece(self.name, live_frames(self.samples), self.parts)


def dance_form(rng: np.random.Generator, sections: int) -> list[tuple[str, int]]:
    """Labels with their bars. One build in ten leads nowhere."""
    labels = ["intro"]
    while len(labels) < sections:
        chances = FOLLOWING[labels[-1]]
        labels.append(str(rng.choice(list(chances), p=list(chances.values()))))
    labels += ["outro"] * (labels[-1] == "drop")
    lengths = {"build": (4, 4, 8, 8), "drop": (8, 8, 16)}
    return [(label, int(rng.choice(lengths.get(label, (4, 8, 8, 8))))) for label in labels]


def _drawn_out(form: list[tuple[str, int]], rng: np.random.Generator) -> list[tuple[str, int]]:
    """With some sections much longer, and at times begun in full swing, as a DJ would."""
    form = form[int(rng.integers(3)) :]
    return [
        (label, bars if label == "build" else bars * int(rng.choice([1, 1, 2, 3])))
        for label, bars in form
    ]


def dance_tracks(count: int, seed: int, *, held_out: bool, long: bool = False) -> Iterator[Scored]:
    """A hit is a section's start at which any part comes or goes, but for the riser's fade in."""
    rng = np.random.default_rng(seed)
    for index in range(count):
        form = dance_form(rng, int(rng.integers(5, 9)))
        form = _drawn_out(form[:6], rng) if long else form
        style = "four on the floor" if index % 2 else None
        bpm = rng.uniform(112, 150) if index % 2 else None
        track = dance.arrange(rng, form, style=style, bpm=bpm, held_out=held_out)
        parts, before = [], None
        for start_s, label in track.sections:
            now = set(track.parts[label])
            changed = before is not None and now - {"riser"} != before
            parts.append(Part(start_s, (label,), changed or None, changed))
            before = now
        yield Scored(str(index), track.samples, parts, track.beats_s[track.bar_positions == 1])


def phrase_labels(phrases: str) -> list[tuple[int, str]]:
    """From pop909's letters, such as `i4A8B8`, to each section's first bar and label.

    The set names no choruses. The first melody is taken for the verse, and the longest of the
    others for the chorus. Any other is a verse if it comes before the first chorus, else a bridge.
    """
    found = [(letter, int(bars)) for letter, bars in re.findall(r"([A-Za-z])(\d+)", phrases)]
    sung: Counter[str] = Counter()
    for letter, bars in found:
        if letter.isupper() and letter != "X":
            sung[letter] += bars
    melodies = list(sung)
    chorus = max(melodies[1:], key=sung.__getitem__, default="")
    verses = melodies[: melodies.index(chorus)] if chorus else melodies
    names = {"i": "intro", "o": "outro", chorus: "chorus", **dict.fromkeys(verses, "verse")}
    sections: list[tuple[int, str]] = []
    bar = 0
    for index, (letter, bars) in enumerate(found):
        ending = not any(later in sung for later, _ in found[index:])
        label = names.get(letter, "outro" if ending else "bridge" if sections else "intro")
        if not sections or (label != sections[-1][1] and bars >= SHORTEST_PHRASE_BARS):
            sections.append((bar, label))
        bar += bars
    return sections


def pop_songs(data: Path, split: str, places: slice) -> Iterator[Scored]:
    """Whole songs on instruments chosen at random. The rendering knows nothing of the labels."""
    for index, row in list(enumerate(rows(data / "pop909/clips.csv", split)))[places]:
        rng = np.random.default_rng(index)
        score = midi.read_score((data / "pop909" / row["midi"]).read_bytes())
        score = midi.revoiced(score, rng) if index % 3 else score
        samples = with_room(midi.render(score, midi.SOUND_FONTS[index % 2]), rng)
        bars_s = read_beats(data / "pop909" / row["downbeats"])[0]
        parts = [
            Part(float(bars_s[bar]) if bar else 0.0, (label,))
            for bar, label in phrase_labels(row["phrases_1"])
            if bar < len(bars_s) - 1
        ]
        yield Scored(row["midi"], samples[: round(bars_s[-1] * RATE_HZ)], parts, bars_s)


def _demo_pieces(seeds: range, *, long: bool = False) -> Iterator[Piece]:
    """A second synthesiser, whose builds keep their drums."""
    rng = np.random.default_rng(seeds[0] if long else 6)
    for seed in seeds:
        form = [
            (label if label in demo.LABELS else "intro", bars) for label, bars in dance_form(rng, 6)
        ]
        form = [next(run) for _, run in groupby(form, key=lambda section: section[0])]
        form = _drawn_out(form, rng) if long else form
        bpm = rng.uniform(105, 150)
        seconds = sum(bars for _, bars in form) * 240 / bpm
        track = demo.synthesise(seconds, bpm=bpm, rate_hz=RATE_HZ, seed=seed, arrangement=form)
        parts = [
            Part(each.start_s, ("verse" if each.label == "intro" and each.start_s else each.label,))
            for each in track.sections
        ]
        parts = [replace(part, hit=part.labels != ("build",) or None) for part in parts]
        yield Piece(f"demo {seed}", live_frames(track.samples.mean(axis=1)), parts)


def dance_pieces() -> list[Piece]:
    short, long = (
        dance_tracks(260, 5, held_out=False),
        dance_tracks(130, 7, held_out=False, long=True),
    )
    return [
        *cached("dance", lambda: (track.piece() for track in short)),
        *cached("dance-long", lambda: (track.piece() for track in long)),
        *cached("demo", lambda: _demo_pieces(range(100, 120))),
        *cached("demo-long", lambda: _demo_pieces(range(120, 136), long=True)),
    ]


def pop_pieces(data: Path) -> list[Piece]:
    return cached("pop909-all", lambda: (s.piece() for s in pop_songs(data, "train", slice(None))))
