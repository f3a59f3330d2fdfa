"""Scores the whole-track pass, beside live hearing: `python -m tools.study.evaluate DATA`."""

from __future__ import annotations

import argparse
import tempfile
import time
from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np
import soundfile

from appliance.demo.music import synthesise
from appliance.hearing.events import Section
from appliance.hearing.listener import Listener
from appliance.library.study.boundaries import KINDS
from appliance.library.study.frames import hear_file
from appliance.library.study.whole import study
from appliance.library.track import Study
from tools.beat.scores import SKIPPED_S, beat_and_downbeat_f, f_measure, hear_beats
from tools.form.pieces import Piece
from tools.form.scored import Scored, dance_tracks, pop_songs
from tools.form.scores import OPENING_S, LabelTally, Tally, shown_s
from tools.study.music import PopSong
from tools.training.clips import RATE_HZ, read_beats, read_mono, rows

DANCE_GENRES = ("disco", "pop", "hiphop")
DANCE_TRACKS = 24
EXACT_S = 0.07


def _row(what: str, *figures: str) -> None:
    """The figures are the stored one, the live one and the target."""
    print(f"{what:58}", *(f"{figure:16}" for figure in figures), flush=True)


def _bpm(beats_s: np.ndarray) -> float:
    return float(60 / np.median(np.diff(beats_s)))


def _grid_scores(found: Study, true_s: np.ndarray, positions: np.ndarray) -> list[float]:
    beat_f = f_measure(true_s, np.array(found.beats_s))
    downbeat_f = f_measure(true_s[positions == 1], np.array(found.downbeats_s))
    return [beat_f, downbeat_f if positions.any() else np.nan, abs(found.bpm - _bpm(true_s)) <= 1]


def _live_scores(path: Path, true_s: np.ndarray, positions: np.ndarray) -> list[float]:
    samples, rate_hz = read_mono(path)
    beats = hear_beats(samples[:, None], rate_hz)
    bpm = np.median([beat.bpm for beat in beats if beat.t > SKIPPED_S] or [0])
    return [*beat_and_downbeat_f(beats, true_s, positions), abs(bpm - _bpm(true_s)) <= 1]


def _mean(scores: np.ndarray) -> str:
    return "" if np.isnan(scores).all() else f"{np.nanmean(scores):.3f}"


def _report_beats(name: str, args: argparse.Namespace) -> None:
    table = [row for row in rows(args.data / name / "clips.csv", "test") if row["beats"]]
    scores = np.full((len(table), 2, 3), np.nan)
    for row, score in zip(table, scores, strict=True):
        path, truth = args.data / name / row["file"], read_beats(args.data / name / row["beats"])
        score[0] = _grid_scores(study(hear_file(path)), *truth)
        score[1] = _live_scores(path, *truth) if args.live else np.nan
    target = "0.03 above live" * (name == "gtzan")
    _row(f"Beat F, {name}, {len(table)} clips", *map(_mean, scores[..., 0].T), target)
    _row("  downbeat F", *map(_mean, scores[..., 1].T), target)
    if name == "gtzan":
        genres = np.array([row["genre"] for row in table])
        tempi = scores[np.isin(genres, DANCE_GENRES), :, 2]
        _row("  tempo within 1 BPM: disco, pop, hip-hop", *map(_mean, tempi.T), "0.9")
        for genre in sorted(set(genres)):
            pairs = scores[genres == genre].transpose(1, 2, 0)
            _row(
                f"  {genre}: beat and downbeat F", *(f"{_mean(a)} {_mean(b)}" for a, b, _ in pairs)
            )


def report_gtzan(args: argparse.Namespace) -> None:
    _report_beats("gtzan", args)


def report_spcup(args: argparse.Namespace) -> None:
    _report_beats("spcup", args)


def _stored_sections(found: Study) -> list[Section]:
    return [Section(t=part.start_s, known=0.0, label=part.label) for part in found.parts]


def _live_sections(samples: np.ndarray, rate_hz: int, args: argparse.Namespace) -> list[Section]:
    events = Listener(rate_hz).process(samples) if args.live else []
    return [event for event in events if isinstance(event, Section)]


def _heard(track: Scored, args: argparse.Namespace) -> tuple[Piece, Study, list[list[Section]]]:
    piece = track.piece()
    found = study(piece.frames.astype(np.float32) / np.float32(100))
    return piece, found, [_stored_sections(found), _live_sections(track.samples, RATE_HZ, args)]


def _pair(figures: Sequence[float], args: argparse.Namespace) -> tuple[str, str]:
    return f"{figures[0]:.3f}", f"{figures[1]:.3f}" * args.live


def report_pop(args: argparse.Namespace) -> None:
    table = rows(args.data / "pop909/clips.csv", "test")[: args.songs]
    tallies = {kind: [Tally(0.5, 0.5), Tally(0.5, 0.5)] for kind in KINDS}
    labels = [LabelTally(), LabelTally()]
    for row, track in zip(table, pop_songs(args.data, "test", slice(args.songs)), strict=True):
        piece, _, both = _heard(track, args)
        song = PopSong(piece, track.downbeats_s, (row["phrases_1"], row["phrases_2"]))
        for side, sections in enumerate(both):
            said_s = [at_s for at_s in shown_s(sections) if at_s > song.bars_s[0] + OPENING_S]
            labels[side].add(piece, sections)
            for kind in KINDS:
                tallies[kind][side].add(song.boundaries_s(kind), said_s)
    for kind, pair in tallies.items():
        what = f"Boundary F at 0.5 s, {len(table)} pop909 songs, {kind}"
        _row(what, *_pair([each.f for each in pair], args), "0.62")
    _row("  labels, share of time right", *_pair([each.share for each in labels], args))


def report_dance(args: argparse.Namespace) -> None:
    starts, drops = ([Tally(EXACT_S, EXACT_S) for _ in range(2)] for _ in range(2))
    labels, exact = [LabelTally(), LabelTally()], 0
    for track in dance_tracks(DANCE_TRACKS, 99, held_out=True):
        piece, found, both = _heard(track, args)
        bar_s, beats_s = track.downbeats_s[1], np.array(found.beats_s)
        # A first beat just before the file is stored at 0.
        straight = len(beats_s) > 3 and np.ptp(np.diff(beats_s[1:])) < 1e-6
        exact += straight and min(abs(found.bpm - 60 * metre / bar_s) for metre in (3, 4)) < 0.02
        for side, sections in enumerate(both):
            said_s = [at_s for at_s in shown_s(sections) if at_s > OPENING_S]
            starts[side].add([part.start_s for part in piece.parts[1:]], said_s)
            true_s = [part.start_s for part in piece.parts if part.labels == ("drop",)]
            drops[side].add(true_s, shown_s(each for each in sections if each.label == "drop"))
            labels[side].add(piece, sections)
    what = f"Boundary F at 70 ms, {DANCE_TRACKS} dance arrangements"
    _row(what, *_pair([each.f for each in starts], args))
    _row("  drops found and named, within 70 ms", *_pair([each.recall for each in drops], args))
    _row("  named drops that are true", *_pair([each.precision for each in drops], args))
    _row("  labels, share of time right", *_pair([each.share for each in labels], args))
    _row("  one straight grid, within 0.02 BPM", f"{exact} of {DANCE_TRACKS}")


def report_songs(args: argparse.Namespace) -> None:
    caught, named, minutes, grids = Tally(0.5, 0.5), Tally(0.5, 0.5), 0.0, []
    for row in rows(args.data / "songs/clips.csv", "test"):
        found = study(hear_file(args.data / "songs" / row["file"]))
        entries_s = [float(span.split("-")[0]) for span in row["peaks"].split(";") if span]
        caught.add(entries_s, [part.start_s for part in found.parts[1:]])
        named.add(entries_s, [p.start_s for p in found.parts if p.label in ("chorus", "drop")])
        minutes += found.seconds / 60
        if row["beats"]:
            true_s, positions = read_beats(args.data / "songs" / row["beats"])
            grids.append(_grid_scores(found, true_s, positions))
            what = f"{Path(row['file']).stem}: {found.bpm:.1f} BPM for {_bpm(true_s):.1f}"
            _row(what, f"{grids[-1][0]:.3f} {grids[-1][1]:.3f}")
    _row(
        "Chorus and drop entries of songs, within 0.5 s", f"{len(caught.delays_s)} of {caught.true}"
    )
    _row("  and named chorus or drop", f"{len(named.delays_s)} of {named.true}")
    _row("  sections a minute", f"{caught.said / minutes:.2f}")
    _row("  beat and downbeat F", " ".join(map(_mean, np.array(grids).T[:2])))


def report_cost(_: argparse.Namespace) -> None:
    track = synthesise(240)
    with tempfile.TemporaryDirectory() as folder:
        soundfile.write(Path(folder, "track.wav"), track.samples, track.rate_hz)
        study(hear_file(Path(folder, "track.wav"))[:500])
        start_s = time.process_time()
        frames = hear_file(Path(folder, "track.wav"))
    heard_s = time.process_time()
    seconds = study(frames).seconds
    end_s = time.process_time()
    _row("CPU ms a second of 44.1 kHz stereo WAV", f"{1000 * (end_s - start_s) / seconds:.1f}")
    _row("  of which reading and the front end", f"{1000 * (heard_s - start_s) / seconds:.1f}")


REPORTS: dict[str, Callable[[argparse.Namespace], None]] = {
    "gtzan": report_gtzan,
    "spcup": report_spcup,
    "pop909": report_pop,
    "dance": report_dance,
    "songs": report_songs,
    "cost": report_cost,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder of data sets")
    parser.add_argument("--only", nargs="+", choices=REPORTS, default=list(REPORTS))
    parser.add_argument("--songs", type=int, help="the first so many of pop909's, and not all")
    parser.add_argument("--no-live", dest="live", action="store_false")
    args = parser.parse_args()
    _row("", "Stored", "Live", "Target")
    for name in args.only:
        REPORTS[name](args)


if __name__ == "__main__":
    main()
