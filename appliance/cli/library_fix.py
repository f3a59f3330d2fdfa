"""`beatbeam library fix` and `remove`."""

from __future__ import annotations

import argparse
import math
import re

from appliance.cli.library_list import TRACK_HELP, print_track
from appliance.errors import BadInput
from appliance.hearing.music import GENRES
from appliance.library import naming
from appliance.library.corrections import LABELS, SectionFix
from appliance.library.listing import counted, name_of
from appliance.library.store import Library
from appliance.library.track import Study, Track
from appliance.reading.words import folded, printable, quoted

TEMPO_WORDS = {"double": 2.0, "half": 0.5}
NEAR_S = 0.5
"""A time this close before a section's start means that section: `show` rounds its times."""

_NUMBER = r"(\d{1,6}(?:[.,]\d*)?|[.,]\d+)"


def define_fix(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("track", metavar="FILE", help=TRACK_HELP)
    add("--bpm", "--tempo", metavar="BPM", help="the tempo: a number, double or half")
    add("--downbeat", metavar="TIME", help="where a bar starts: seconds, or as 1:04.5")
    add("--genre", metavar="NAME", help=", ".join(GENRES))
    for option, form, words in (
        ("--section", "TIME=LABEL", f"name the section that plays then: {', '.join(LABELS)}"),
        ("--split", "TIME=LABEL", "start a new section there"),
        ("--move", "TIME=START", "move the start of the section that plays then"),
        ("--join", "TIME", "make the section that plays then part of the one before"),
    ):
        add(option, metavar=form, help=words, dest="edits", default=[], action=_InOrder)
    add("--undo", action="store_true", help="take back the last correction")
    add("--reset", action="store_true", help="take back all corrections")
    parser.set_defaults(act=_fix)


class _InOrder(argparse.Action):
    def __call__(
        self, parser: object, args: argparse.Namespace, value: object, option: str | None = None
    ) -> None:
        args.edits = [*args.edits, (option, value)]


def define_remove(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "tracks", nargs="+", metavar="FILE", help=f"{TRACK_HELP}; or a folder that was added"
    )
    parser.set_defaults(act=_remove)


def _fix(args: argparse.Namespace) -> int:
    correcting = bool(args.edits) or {args.bpm, args.downbeat, args.genre} != {None}
    if correcting + args.undo + args.reset > 1:
        raise BadInput("--undo and --reset each go alone, with no other option")
    with Library.open() as library:
        track_id = naming.stored(library, args.track).id
        with library.transaction():
            before = library.needed(track_id)
            if args.undo or args.reset:
                track = (library.undo if args.undo else library.reset)(track_id)
                undone = before.corrections[len(track.corrections) :]
                news = f"Took back: {'; '.join(undone)}." if undone else "It has no corrections."
            elif correcting:
                track = _correct(library, before, args)
                news = f"Corrected: {track.corrections[-1]}. --undo takes it back."
            else:
                raise BadInput(
                    "nothing to correct; give --bpm, --downbeat, --genre, --section, --split, "
                    "--move, --join, --undo or --reset"
                )
        print_track(library, track)
    print(f"\n{news}")
    return 0


def _correct(library: Library, track: Track, args: argparse.Namespace) -> Track:
    return library.fix(
        track.id,
        bpm=None if args.bpm is None else _tempo(args.bpm, track.study),
        downbeat_s=None if args.downbeat is None else _time("--downbeat", args.downbeat),
        genre=args.genre,
        section=[_edit(option, text, track.study) for option, text in args.edits],
    )


def _tempo(text: str, study: Study) -> float:
    if factor := TEMPO_WORDS.get(folded(text)):
        if not study.bpm:
            raise BadInput(f"--bpm {quoted(text)}: the track has no beat; give a number")
        return study.bpm * factor
    if not (found := re.fullmatch(rf"{_NUMBER} ?(?:bpm)?", folded(text))):
        raise BadInput(f"--bpm {quoted(text)} must be a number such as 127.5, double or half")
    return float(found[1].replace(",", "."))


def _time(option: str, text: str) -> float:
    clock = r"(?:(?:(\d{1,2}):)?(\d{1,4}):(?=[0-5]\d(?!\d)))?"
    if not (found := re.fullmatch(rf"{clock}{_NUMBER} ?s?", folded(text))):
        raise BadInput(f"{option} {quoted(text)} must be a time such as 64.5 or 1:04.5")
    hours, minutes, seconds = (float(part.replace(",", ".")) for part in found.groups("0"))
    return (hours * 60 + minutes) * 60 + seconds


def _edit(option: str, text: str, study: Study) -> SectionFix:
    when, equals, what = text.partition("=")
    if option == "--join":
        return SectionFix(_inside(_time(option, text), study), remove=True)
    if not equals:
        example = "1:04=1:00" if option == "--move" else "1:04=drop"
        raise BadInput(f"{option} {quoted(text)} must be written like {example}")
    at_s = _time(option, when)
    if option == "--split":
        return SectionFix(_on_downbeat(at_s, study), what, split=True)
    if option == "--move":
        return SectionFix(_inside(at_s, study), start_s=_on_downbeat(_time(option, what), study))
    return SectionFix(_inside(at_s, study), what)


def _inside(time_s: float, study: Study) -> float:
    return next((p.start_s for p in study.parts if 0 < p.start_s - time_s < NEAR_S), time_s)


def _on_downbeat(time_s: float, study: Study) -> float:
    """A time read off a player is rough, and a drop must be hit exactly."""
    nearest_s = min(study.downbeats_s, key=lambda each: abs(each - time_s), default=math.inf)
    return nearest_s if abs(nearest_s - time_s) <= NEAR_S else time_s


def _remove(args: argparse.Namespace) -> int:
    """One wrong name removes nothing."""
    with Library.open() as library:
        meant = {e.id: e for name in args.tracks for e in naming.all_meant(library, name)}
        with library.transaction():
            for track_id in meant:
                library.remove(track_id)
        for entry in meant.values():
            print(printable(f"removed {name_of(entry)}"))
        print(f"No audio file was touched. The library has {counted(library.count(), 'track')}.")
    return 0
