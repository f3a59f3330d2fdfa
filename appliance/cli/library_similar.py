"""`beatbeam library similar`: the tracks that would mix well with one, and their patterns."""

from __future__ import annotations

import argparse
import json

from appliance.cli.text import say, to_the_tenth
from appliance.errors import BadInput
from appliance.library import naming, similar
from appliance.library.listing import name_of
from appliance.library.rhythm import Fingerprint, stored_form
from appliance.library.rhythm_listing import drawn
from appliance.library.similar import FADER, Match
from appliance.library.store import Library

COUNT = 10
PATTERN_WIDTH = 26


def define_similar(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file", metavar="FILE", help="an audio file, stored or not, or a track's title or number"
    )
    parser.add_argument(
        "--count", type=_count, default=COUNT, metavar="N", help=f"how many (default: {COUNT})"
    )
    parser.add_argument("--json", action="store_true", help="a JSON list, the best first")
    parser.set_defaults(act=_similar)


def _count(text: str) -> int:
    if not (text.isascii() and text.isdigit() and 0 < len(text.lstrip("0")) < 10):
        raise argparse.ArgumentTypeError(f'"{text}" must be a whole number from 1 up')
    return int(text)


def _similar(args: argparse.Namespace) -> int:
    with Library.open() as library:
        if entry := naming.find(library, args.file):
            name, bpm, style = name_of(entry), entry.bpm, entry.style
            packed = library.fingerprint(entry.id)
            if not packed and bpm and not library.heard(entry.id).onsets:
                raise BadInput(
                    f"{args.file}: stored without its rhythm; run `beatbeam library refresh`"
                )
        else:
            # Only a file that is not stored needs the models, which are slow to load.
            from appliance.library.analysis import analyse

            heard = analyse(args.file)
            name, bpm = args.file, heard.study.bpm
            packed, style = stored_form(heard.study, heard.onsets)
        if (own := Fingerprint.unpack(packed)) is None:
            raise BadInput(f"{args.file}: it has no steady beat of two bars or more to compare")
        found = similar.matches(library, own, bpm, args.count, leave_out=entry.id if entry else 0)
    if args.json:
        print(json.dumps([similar.summary(match) for match in found]))
        return 0
    best = f"best heard in the bar at {to_the_tenth(own.best_bar_s)}"
    _print_beside(packed, name, _tempo(bpm, style), best)
    for place, match in enumerate(found, 1):
        print()
        other = match.entry
        _print_beside(match.fingerprint, f"{place}. {name_of(other)}", _mix(match), other.file)
    if not found:
        print("\nThe library has no other track with a beat; add some with `beatbeam library add`.")
    return 0


def _print_beside(packed: bytes | None, *lines: str) -> None:
    rows = zip(drawn(packed), lines, strict=True)
    say(f"{row:<{PATTERN_WIDTH}}  {line}" for row, line in rows)


def _tempo(bpm: float, style: str) -> str:
    return f"{bpm:.1f} BPM{f' {style}' if style else ''}"


def _mix(match: Match) -> str:
    words = [_tempo(match.entry.bpm, match.entry.style)]
    if match.time != "same":
        words.append(f"{match.time} time")
    reach = " (a long way)" if abs(match.tempo_change) > FADER else ""
    words.append(f"pitch {round(match.tempo_change, 3) + 0:+.1%}{reach}")
    words.append(f"rhythm {max(0.0, 1 - match.rhythm_distance):.0%} alike")
    return ", ".join(words)
