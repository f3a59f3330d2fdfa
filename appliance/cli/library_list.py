"""`beatbeam library list` and `show`."""

from __future__ import annotations

import argparse
import json
from collections.abc import Iterator

from appliance.cli.text import minutes, say, to_the_tenth
from appliance.library import listing, naming, rhythm_listing
from appliance.library.grid import beats_per_bar
from appliance.library.listing import counted, name_of, tempo_of
from appliance.library.store import Library
from appliance.library.track import ANALYSIS, Entry, Study, Track

TRACK_HELP = "its file, its title, or its number in `list`"


def define_list(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("words", nargs="*", metavar="WORD", help="only tracks that have them all")
    parser.add_argument("--json", action="store_true", help="a JSON list of objects")
    parser.set_defaults(act=_list)


def define_show(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("track", metavar="FILE", help=TRACK_HELP)
    parser.add_argument("--json", action="store_true", help="everything, as one JSON object")
    parser.set_defaults(act=_show)


def _list(args: argparse.Namespace) -> int:
    with Library.open() as library:
        every = library.entries()
    entries = naming.having(every, args.words)
    if args.json:
        print(json.dumps([listing.summary(entry) for entry in entries]))
    elif not every:
        print("The library is empty. `beatbeam library add FOLDER` studies your tracks.")
    else:
        say(_table(entries) if entries else ())
        say(_footer(entries, len(every)))
    return 0


def _table(entries: list[Entry]) -> Iterator[str]:
    width = max(3, len(str(entries[-1].id)))
    kinds = [entry.style or entry.genre for entry in entries]
    wide = max(5, *map(len, kinds))
    yield f"{'No.':>{width}}     BPM  Length  {'Genre':{wide}}  Track"
    for entry, kind in zip(entries, kinds, strict=True):
        bpm, mark = f"{entry.bpm:.2f}" if entry.bpm else "-", "*" if entry.correction_count else " "
        figures = f"{entry.id:{width}}{mark} {bpm:>6}  {minutes(entry.seconds):>6}"
        yield f"{figures}  {kind:{wide}}  {name_of(entry)}"


def _footer(entries: list[Entry], total: int) -> Iterator[str]:
    hours, rest = divmod(round(sum(entry.seconds for entry in entries) / 60), 60)
    length = f", {hours} h {rest} min" if hours else f", {rest} min" if rest else ""
    shown = f"{len(entries)} of " if len(entries) < total else ""
    key = "; * is corrected" if any(entry.correction_count for entry in entries) else ""
    yield f"{shown}{counted(total, 'track')}{length}{key}."
    if old := sum(entry.analysis < ANALYSIS for entry in entries):
        yield f"An older release studied {old} of them; `beatbeam library refresh` does it again."


def _show(args: argparse.Namespace) -> int:
    with Library.open() as library:
        entry = naming.stored(library, args.track)
        track = library.needed(entry.id)
        if args.json:
            rhythm = {"rhythm": rhythm_listing.described(library.fingerprint(entry.id))}
            print(json.dumps(listing.summary(entry) | listing.detail(track) | rhythm))
        else:
            print_track(library, track)
    return 0


def print_track(library: Library, track: Track) -> None:
    entry, study = library.entry(track.id), track.study
    assert entry is not None
    facts = {
        "File": track.file,
        "Album": track.tags.album,
        "Length": minutes(study.seconds),
        "Tempo": tempo_of(entry),
        "Bars": _bars(study),
        "Genre": ", ".join(filter(None, [study.genre, entry.style])),
        "Melody": counted(len(study.notes), "note") if study.notes else "",
    }
    lines = [f"{track.id}: {name_of(track)}"]
    lines += [f"  {name:7} {fact}" for name, fact in facts.items() if fact]
    if pattern := rhythm_listing.drawn(library.fingerprint(track.id)):
        lines += ["", *(f"  {line}" for line in pattern)]
    lines += _sections(study)
    if track.corrections:
        lines += ["", "  Corrected, oldest first", *(f"    {each}" for each in track.corrections)]
    say(lines)


def _bars(study: Study) -> str:
    if not (downbeats_s := study.downbeats_s):
        return ""
    bars = f"{len(downbeats_s)} of {beats_per_bar(study)} beats"
    return f"{bars}; the first downbeat is at {downbeats_s[0]:.3f} s"


def _sections(study: Study) -> Iterator[str]:
    if not study.parts:
        return
    yield from ("", "  No.    Start  Section    Bars  Valence  Arousal")
    for number, (part, end_s) in enumerate(zip(study.parts, study.ends_s, strict=True), 1):
        bars = round((end_s - part.start_s) * study.bpm / 60 / beats_per_bar(study)) or "-"
        mood = f"{part.valence:+7.2f}  {part.arousal:+7.2f}"
        yield f"  {number:3}  {to_the_tenth(part.start_s):>7}  {part.label:9}  {bars:>4}  {mood}"
