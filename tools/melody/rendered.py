"""Excerpts of MIDI songs, with the track named as the melody rendered apart from the rest."""

from __future__ import annotations

import io
import zipfile
from collections.abc import Iterator
from pathlib import Path

import mido
import numpy as np

from tools.melody.stems import LABELS_A_SECOND, Stems, cached_stems
from tools.training.clips import RATE_HZ, rows
from tools.training.midi import SOUND_FONTS, SYNTH_DELAY_S, Score, render, revoiced

SECONDS = 18
MOST_POP909_SONGS = {"train": 60, "test": 30}
LEAD_PROGRAMS = (0, 4, 11, 22, 25, 26, 29, 30, 40, 53, 54, 56, 57, 64, 65, 66, 68, 71, 73, 75, 79)
LEAD_PROGRAMS_FOR_DANCE = (62, 80, 80, 81, 81, 84, 85)
SHORTEST_NOTE_S = 0.06

Played = tuple[float, float, int, int]
"""Start, end, note number and velocity."""


def _split(midi: bytes) -> tuple[list[Played], Score]:
    """The melody, one note at a time, and everything else."""
    song = mido.MidiFile(file=io.BytesIO(midi), clip=True)
    named = [track for track in song.tracks if "MELO" in track.name.upper()]
    channels = [[each.channel for each in track if each.type == "note_on"] for track in named]
    if not any(channels):
        return [], []
    lead = max(channels, key=len)[0]
    doubles = {channel for track in channels for channel in track}
    notes: list[Played] = []
    rest, now_s = [], 0.0
    for message in song:
        now_s += message.time
        if message.is_meta or not hasattr(message, "channel"):
            continue
        if message.channel not in doubles:
            rest.append((now_s, message))
        elif message.channel == lead and message.type in ("note_on", "note_off"):
            starts = message.type == "note_on" and message.velocity
            if notes and (starts or message.note == notes[-1][2]):
                start_s, end_s, note, velocity = notes[-1]
                notes[-1] = (start_s, min(end_s, now_s), note, velocity)
            if starts:
                notes.append((now_s, now_s + 3, message.note, message.velocity))
    return [note for note in notes if note[1] - note[0] >= SHORTEST_NOTE_S], rest


def _lead_score(notes: list[Played], rng: np.random.Generator) -> Score:
    program = int(rng.choice(LEAD_PROGRAMS + LEAD_PROGRAMS_FOR_DANCE))
    vibrato = int(rng.choice([0, 0, 30, 60]))
    score = [
        (0.0, mido.Message("program_change", program=program)),
        (0.0, mido.Message("control_change", control=1, value=vibrato)),
    ]
    for start_s, end_s, note, velocity in notes:
        score.append((start_s, mido.Message("note_on", note=note, velocity=max(velocity, 70))))
        score.append((end_s, mido.Message("note_off", note=note)))
    return score


def _excerpt(name: str, notes: list[Played], rest: Score, rng: np.random.Generator) -> Stems:
    from_s = max(0.0, notes[rng.integers(len(notes) * 3 // 4)][0] - rng.uniform(0.5, 3))
    notes = [note for note in notes if from_s <= note[0] < from_s + SECONDS]
    middle = float(np.median([note[2] for note in notes]))
    octaves = round((rng.uniform(58, 77) - middle) / 12)
    notes = [(a - from_s, b - from_s, note + 12 * octaves, loud) for a, b, note, loud in notes]
    part = [
        (max(0.0, at - from_s), event)
        for at, event in rest
        if at < from_s + SECONDS and (at >= from_s or not event.type.startswith("note"))
    ]
    lead, backing = (
        np.pad(render(score, str(rng.choice(SOUND_FONTS))), (0, SECONDS * RATE_HZ))
        for score in (_lead_score(notes, rng), part)
    )
    pitches = np.zeros(SECONDS * LABELS_A_SECOND, np.float32)
    spans_s = np.array(notes)[:, :2] + SYNTH_DELAY_S
    for (first, last), note in zip(np.rint(spans_s * LABELS_A_SECOND), notes, strict=True):
        pitches[int(first) : int(last) + 2] = note[2]  # A note takes a moment to die.
    length = SECONDS * RATE_HZ
    return Stems(name, lead[:length].copy(), backing[:length].copy(), pitches, spans_s[:, 0])


def rendered(data: Path, split: str) -> list[Stems]:
    def make() -> Iterator[Stems]:
        rng = np.random.default_rng(8)
        with zipfile.ZipFile(data / "rwc/midi.zip") as archive:
            for row in rows(data / "rwc/clips.csv", split):
                if row["genre"] in ("Popular", "Dance", "Rock", "Latin"):
                    notes, rest = _split(archive.read(row["midi"]))
                    if len(notes) > 50:
                        yield _excerpt(f"rwc/{row['midi']}", notes, rest, rng)
        for row in rows(data / "pop909/clips.csv", split)[: MOST_POP909_SONGS[split]]:
            notes, rest = _split((data / "pop909" / row["midi"]).read_bytes())
            if len(notes) > 50:
                yield _excerpt(f"pop909/{row['midi']}", notes, revoiced(rest, rng), rng)

    return cached_stems(f"rendered-{split}", make)
