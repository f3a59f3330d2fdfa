"""Scores the form on `train` music that training leaves out: `python -m tools.form.validate DATA`.

The decoder's thresholds are chosen here. The songs' sections are model-labelled.
"""

from __future__ import annotations

import argparse
from collections.abc import Callable
from pathlib import Path

import numpy as np

from appliance.hearing.beat.tracker import BeatTracker
from appliance.hearing.events import Event, Hit, Section
from appliance.hearing.form.memory import REFRAINS
from appliance.hearing.form.tracker import FormTracker
from appliance.hearing.frontend import FRAMES_A_SECOND, FRAMES_A_STEP, MEL, STEP_S, Step
from appliance.hearing.model import shipped_models
from tools.form.material import SILENT, Material
from tools.form.pieces import Part, Piece, levelled
from tools.form.scores import OPENING_S, LabelTally, Tally, shown_s
from tools.form.songs import HELD_OUT, whole_songs
from tools.form.teacher import taught

MIXES, CLIPS_A_MIX, STEADY_LOOPS = 16, 13, 30

Heard = list[tuple[Piece, list[Event]]]


def _mix(material: Material) -> Piece:
    """15 to 30 s of each of some clips, at equal level."""
    rng = material.rng
    clips = [clip for clips in material.genres.values() for clip in clips if clip.seconds > 25]
    chosen = [clips[place] for place in rng.choice(len(clips), CLIPS_A_MIX, replace=False)]
    cuts = [levelled(clip.frames[1::2][: rng.integers(750, 1500)]) for clip in chosen]
    starts_s = np.cumsum([0, *map(len, cuts[:-1])]) / FRAMES_A_SECOND
    return Piece("mix", np.vstack(cuts), [Part(at_s, ("track",)) for at_s in starts_s])


def held_out(data: Path) -> dict[str, list[Piece]]:
    material = Material(data, 0, validation=True)
    return {
        "songs": material.songs + [taught(song, whole=True) for song in whole_songs(HELD_OUT)],
        "mixes": [_mix(material) for _ in range(MIXES)],
        "dances": material.dances,
        "pops": material.pops,
        "loops": [Piece("loop", material.steady()[0], []) for _ in range(STEADY_LOOPS)],
    }


def steps_of(piece: Piece) -> list[tuple[Step, bool]]:
    """Each with whether the music has begun."""
    frames = piece.frames[: len(piece.frames) // FRAMES_A_STEP * FRAMES_A_STEP].astype(np.float32)
    first = np.argmax(frames[:, MEL].mean(axis=1) > SILENT) // FRAMES_A_STEP
    steps = np.split(frames * np.float32(0.01), len(frames) // FRAMES_A_STEP)
    return [(Step((n + 1) * STEP_S, step), bool(n >= first)) for n, step in enumerate(steps)]


def hear(piece: Piece, models: Path) -> list[Event]:
    beats, form, events = BeatTracker(shipped_models()), FormTracker(models), []
    for step, playing in steps_of(piece):
        beats.process(step)
        if form.gather(step):
            events += form.process(step.time_s, beats.clock, playing=playing)
    return events


def _sections(events: list[Event], *labels: str) -> list[Section]:
    sections = [event for event in events if isinstance(event, Section)]
    return [each for each in sections if not labels or each.label in labels]


def _a_minute(heard: Heard, *labels: str) -> float:
    said = sum(len(_sections(events, *labels)) for _, events in heard)
    return 60 * said / sum(piece.seconds for piece, _ in heard)


def _labels_ahead(heard: Heard) -> float:
    tally = LabelTally()
    for piece, events in heard:
        tally.add(piece, _sections(events))
    return tally.share - tally.commonest


def _boundary_f(heard: Heard, window_s: float) -> float:
    tally = Tally(window_s, window_s)
    for piece, events in heard:
        said_s = shown_s(_sections(events)[1:])
        tally.add([part.start_s for part in piece.parts if part.start_s > OPENING_S], said_s)
    return tally.f


def _score_songs(heard: Heard) -> dict[str, float]:
    tally = Tally(0.5, 3)
    for piece, events in heard:
        pairs = zip(piece.parts, piece.parts[1:], strict=False)
        entries = [
            new for old, new in pairs if new.labels[0] in REFRAINS and new.labels != old.labels
        ]
        tally.add([part.start_s for part in entries], shown_s(_sections(events)))
    return {
        "entries caught": tally.recall,
        "events a minute": _a_minute(heard),
        "false tracks a minute": _a_minute(heard, "track"),
    }


def _score_mixes(heard: Heard) -> dict[str, float]:
    tally = Tally(0, 3)
    for piece, events in heard:
        tally.add([part.start_s for part in piece.parts[1:]], shown_s(_sections(events, "track")))
    return {"tracks caught": tally.recall, "tracks true": tally.precision}


def _score_dances(heard: Heard) -> dict[str, float]:
    tally = Tally(0.25, 0.25)
    for piece, events in heard:
        hits_s = shown_s(event for event in events if isinstance(event, Hit))
        tally.add([part.start_s for part in piece.parts if part.hit], hits_s)
    return {"hit F": tally.f, **_score_pops(heard)}


def _score_pops(heard: Heard) -> dict[str, float]:
    return {
        "labels above the commonest": _labels_ahead(heard),
        "boundary F at 0.5 s": _boundary_f(heard, 0.5),
        "at 3 s": _boundary_f(heard, 3),
    }


def _score_loops(heard: Heard) -> dict[str, float]:
    return {"false events a minute": _a_minute([(p, [*_sections(e)[1:]]) for p, e in heard])}


SCORES: dict[str, Callable[[Heard], dict[str, float]]] = {
    "songs": _score_songs,
    "mixes": _score_mixes,
    "dances": _score_dances,
    "pops": _score_pops,
    "loops": _score_loops,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder of data sets")
    parser.add_argument("--models", type=Path, default=shipped_models(), help="holds form.tflite")
    args = parser.parse_args()
    for kind, pieces in held_out(args.data).items():
        scores = SCORES[kind]([(piece, hear(piece, args.models)) for piece in pieces])
        figures = ", ".join(f"{what} {figure:.3f}" for what, figure in scores.items())
        print(f"{len(pieces)} {kind}: {figures}", flush=True)


if __name__ == "__main__":
    main()
