"""Does one half of a clip find its other half? Each is a file of its own, studied on its own."""

from __future__ import annotations

import random
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import soundfile

from appliance.library import similar
from appliance.library.analysis import analyse
from appliance.library.rhythm import fingerprint_of
from appliance.library.store import Heard, Library
from appliance.library.track import Copy
from tools.training.clips import read_mono, rows

FIRST = 5
WITH_DRUMS = ("blues", "country", "disco", "hiphop", "metal", "pop", "reggae", "rock")
SURE_BEAT = 0.4
"""The confidence of madmom's tracker from which a clip without people's beats is rhythmic."""
SHORTEST_S = 28


def rhythmic(data: Path, count: int, *, tuning: bool) -> list[Path]:
    """Chosen by the data's own labels, never by what our pass makes of a clip."""
    beats = {row["file"]: row for row in rows(data / "4q/model-labelled-beats.csv")}
    clips = [
        data / "4q" / row["file"]
        for row in rows(data / "4q/clips.csv", "train" if tuning else "test")
        if float(beats.get(row["file"], {}).get("beat_confidence") or 0) >= SURE_BEAT
    ]
    if not tuning:
        gtzan = rows(data / "gtzan/clips.csv")
        clips += [data / "gtzan" / row["file"] for row in gtzan if row["genre"] in WITH_DRUMS]
        random.Random(0).shuffle(clips)
    return [clip for clip in clips if soundfile.info(clip).duration > SHORTEST_S][:count]


def found(clips: list[Path]) -> dict[str, float]:
    """The share of halves whose other half is among the FIRST of all the clips' other halves."""
    pairs = list(_studied(clips))
    hits = dict.fromkeys(("rhythm and tempo", "rhythm alone", "tempo alone"), 0)
    for side in (0, 1):
        stored = [pair[1 - side] for pair in pairs]
        with (
            tempfile.TemporaryDirectory() as folder,
            Library.open(Path(folder, "library"), create=True) as library,
        ):
            with library.transaction():
                ids = [library.add(Copy(f"/{n}", str(n)), x) for n, x in enumerate(stored)]
            for pair, wanted in zip(pairs, ids, strict=True):
                for way, distances in zip(hits, _distances(library, pair[side]), strict=True):
                    own = distances.get(wanted, np.inf)
                    # A tie counts against it.
                    nearer = sum(each <= own for each in distances.values())
                    hits[way] += wanted in distances and nearer <= FIRST
    return {way: count / (2 * len(pairs)) for way, count in hits.items()}


def _distances(library: Library, half: Heard) -> list[dict[int, float]]:
    own = fingerprint_of(half.study, half.onsets)
    matches = similar.matches(library, own, half.study.bpm, library.count()) if own else []
    return [
        {match.entry.id: match.distance for match in matches},
        {match.entry.id: match.rhythm_distance for match in matches},
        {match.entry.id: abs(match.tempo_change) for match in matches},
    ]


def _studied(clips: list[Path]) -> Iterator[list[Heard]]:
    with tempfile.TemporaryDirectory() as folder:
        path = f"{folder}/half.wav"
        for clip in clips:
            samples, rate_hz = read_mono(clip)
            pair = []
            for half in np.array_split(samples, 2):
                soundfile.write(path, half, rate_hz, "FLOAT")
                heard = analyse(path)
                pair.append(Heard(heard.study, heard.onsets))
            yield pair
