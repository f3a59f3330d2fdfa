"""Scores sections, tracks and hits on `test` rows: `python -m tools.form.evaluate DATA`.

Everything goes through the Listener that `listen` runs, and is scored at max(t, known).
"""

from __future__ import annotations

import argparse
from collections.abc import Iterable
from itertools import product
from pathlib import Path

import numpy as np

from appliance.hearing.events import Event, Hit, Section
from appliance.hearing.form.memory import REFRAINS
from appliance.hearing.frontend import Floats
from appliance.hearing.listener import Listener
from tools.form.pieces import Piece
from tools.form.scored import Scored, dance_tracks, pop_songs
from tools.form.scores import (
    OPENING_S,
    LabelTally,
    Tally,
    novelty_boundaries_s,
    novelty_curve,
    shown_s,
)
from tools.training.clips import RATE_HZ, read_mono, rows

DANCE_TRACKS, POP_SONGS, MIX_CLIPS = 24, 30, 100
WINDOWS_S = (0.5, 3.0)
NOVELTY_SETTINGS = tuple(product((0.3, 1.0, 2.0), (1.5, 2.0, 2.5, 3.0)))
"""The baseline is given whichever of these does best on the very songs that are scored."""


def _row(what: str, figure: str, target: str) -> None:
    print(f"{what:52} {figure:46} {target}", flush=True)


def _hear(samples: Floats, rate_hz: int = RATE_HZ) -> list[Event]:
    listener = Listener(rate_hz)
    if listener.problems:
        raise SystemExit(listener.problems[0])
    return listener.process(samples)


def _sections(events: Iterable[Event]) -> list[Section]:
    return [event for event in events if isinstance(event, Section)]


def report_songs(data: Path) -> None:
    caught, named, minutes, tracks = Tally(0.5, 3), Tally(0.5, 3), 0.0, 0
    for row in rows(data / "songs/clips.csv", "test"):
        samples, rate_hz = read_mono(data / "songs" / row["file"])
        sections = _sections(_hear(samples, rate_hz))
        entries_s = [float(span.split("-")[0]) for span in row["peaks"].split(";") if span]
        caught.add(entries_s, shown_s(sections))
        named.add(entries_s, shown_s(each for each in sections if each.label in REFRAINS))
        minutes += len(samples) / rate_hz / 60
        tracks += sum(each.label == "track" for each in sections)
    figure = f"{len(caught.delays_s)} of {caught.true}, median delay {caught.median_delay_s:.2f} s"
    _row("Chorus and drop entries of songs, caught", figure, "at least 70%")
    _row("  and named chorus or drop", f"{len(named.delays_s)} of {named.true}", "")
    _row("  section events a minute", f"{caught.said / minutes:.2f}", "at most 4")
    _row("  false track events", f"{tracks} in {minutes:.0f} minutes", "")


def report_mix(data: Path) -> None:
    """15 to 30 s of each of gtzan's clips, shuffled, at equal RMS."""
    rng, clips = np.random.default_rng(0), []
    table = rows(data / "gtzan/clips.csv", "test")
    for place in rng.permutation(len(table))[:MIX_CLIPS]:
        samples, rate_hz = read_mono(data / "gtzan" / table[place]["file"])
        samples = samples[: round(rng.uniform(15, 30) * rate_hz)]
        clips.append(samples * np.float32(0.1 / samples.std()))
    cuts_s = np.cumsum([len(clip) / rate_hz for clip in clips[:-1]]).tolist()
    sections, tally = _sections(_hear(np.concatenate(clips), rate_hz)), Tally(0, 3)
    tally.add(cuts_s, shown_s(each for each in sections if each.label == "track"))
    figure = f"{tally.recall:.1%} of {tally.true}, median delay {tally.median_delay_s:.2f} s"
    _row("Track changes in a cut mix, within 3 s", figure, "at least 85%")
    _row("  track events that are true", f"{tally.precision:.1%}", "at least 80%")


def _report_labels(what: str, heard: list[tuple[Piece, list[Event]]]) -> None:
    tally = LabelTally()
    for piece, events in heard:
        tally.add(piece, _sections(events))
    figure = f"{tally.share:.3f}, commonest {tally.commonest:.3f}"
    _row(f"Section labels, {what}", figure, "at least 0.15 above")


def report_dance() -> None:
    tracks = dance_tracks(DANCE_TRACKS, 99, held_out=True)
    heard, tally = [(track.piece(), _hear(track.samples)) for track in tracks], Tally(0.25, 0.25)
    for piece, events in heard:
        hits_s = shown_s(event for event in events if isinstance(event, Hit))
        tally.add([part.start_s for part in piece.parts if part.hit], hits_s)
    figure = f"{tally.f:.3f} (precision {tally.precision:.2f}, recall {tally.recall:.2f})"
    _row("Hits in held-out dance arrangements, F at 0.25 s", figure, "at least 0.8")
    _report_labels("those arrangements", heard)


def _boundary_tallies(songs: list[Scored], said_s: list[list[float]]) -> list[Tally]:
    tallies = [Tally(window_s, window_s) for window_s in WINDOWS_S]
    for tally, (song, times_s) in product(tallies, zip(songs, said_s, strict=True)):
        true_s = [part.start_s for part in song.parts[1:]]
        tally.add(true_s, [at_s for at_s in times_s if at_s > song.downbeats_s[0] + OPENING_S])
    return tallies


def report_pop(data: Path) -> None:
    songs = list(pop_songs(data, "test", slice(POP_SONGS)))
    heard = [(song.piece(), _hear(song.samples)) for song in songs]
    _report_labels("rendered pop909 songs", heard)
    novelties = [
        _boundary_tallies(
            songs, [novelty_boundaries_s(novelty_curve(p, after_s), height) for p, _ in heard]
        )
        for after_s, height in NOVELTY_SETTINGS
    ]
    results = {
        "Boundary F at 0.5 s and 3 s, rendered pop909 songs": _boundary_tallies(
            songs, [shown_s(_sections(events)) for _, events in heard]
        ),
        "  causal novelty curve, at its best settings": [
            max(each, key=lambda tally: tally.f) for each in zip(*novelties, strict=True)
        ],
        "  every 16 bars, given the true bars": _boundary_tallies(
            songs, [song.downbeats_s[16:-1:16].tolist() for song in songs]
        ),
    }
    for what, (close, loose) in results.items():
        figure = f"{close.f:.3f} and {loose.f:.3f}, median delay {loose.median_delay_s:.2f} s"
        _row(what, figure, "" if what.startswith(" ") else "ahead of both")


def report(data: Path) -> None:
    report_songs(data)
    report_mix(data)
    report_dance()
    report_pop(data)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder of data sets")
    report(parser.parse_args().data)


if __name__ == "__main__":
    main()
