"""Prints the figures of docs/rhythm.md.

    python -m tools.rhythm DATA_FOLDER [--only halves|styles|others] [--tuning]

The arrangements need Debian's sonic-pi-samples.
"""

from __future__ import annotations

import argparse
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from appliance.hearing.music import DANCE_STYLES
from tools.rhythm.arrangements import arrangements
from tools.rhythm.halves import FIRST, found, rhythmic
from tools.rhythm.styles import Named, named
from tools.training.clips import RATE_HZ, read_mono, rows

Rows = Iterator[tuple[str, str]]

CLIPS = 200
EACH_STYLE = 15
DANCED_TO = ("disco", "hiphop", "pop")


def halves(data: Path, tuning: bool) -> Rows:
    clips = rhythmic(data, CLIPS, tuning=tuning)
    for way, share in found(clips).items():
        yield f"The other half is among the first {FIRST} of {len(clips)}, by {way}", f"{share:.1%}"


def styles(data: Path, tuning: bool) -> Rows:
    heard = [
        (style, named(track.samples, RATE_HZ))
        for style, track in arrangements(EACH_STYLE, held_out=not tuning)
    ]
    for style in DANCE_STYLES:
        own = [each for wanted, each in heard if wanted == style]
        stored, live = (Counter(getattr(x, way) for x in own) for way in ("stored", "live"))
        yield f"{len(own)} arrangements of {style}", f"stored {_tally(stored)}; live {_tally(live)}"
    for way in ("stored", "live"):
        given = [(wanted, getattr(each, way)) for wanted, each in heard]
        right, none = np.mean([a == b for a, b in given]), np.mean([not b for _, b in given])
        shares = f"{right:.0%} right, {none:.0%} no style, {1 - right - none:.0%} another"
        yield f"All {len(heard)} arrangements, {way}", shares
    waits_s = [each.first_s for _, each in heard if each.first_s]
    yield "Until a style is named live, median", f"{np.median(waits_s):.1f} s"


def others(data: Path, tuning: bool) -> Rows:
    split = "train" if tuning else "test"
    groups: dict[str, list[Named]] = {}
    for row in rows(data / "gtzan/clips.csv", split):
        kind = "disco, hip-hop and pop" if row["genre"] in DANCED_TO else "GTZAN's other genres"
        groups.setdefault(kind, []).append(named(*read_mono(data / "gtzan" / row["file"])))
    groups["4Q with the tag Electronic"] = [
        named(*read_mono(data / "4q" / row["file"]))
        for row in rows(data / "4q/clips.csv", split)
        if "Electronic" in row["genres"].split(";")
    ]
    for kind, heard in groups.items():
        stored, live = sum(bool(x.stored) for x in heard), sum(bool(x.first_s) for x in heard)
        yield f"Given a style, of {len(heard)} clips of {kind}", f"stored {stored}; live {live}"


def _tally(given: Counter[str]) -> str:
    return ", ".join(f"{count} {style or 'none'}" for style, count in given.most_common())


def main() -> None:
    parts = {part.__name__: part for part in (halves, styles, others)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="holds the folders gtzan and 4q")
    parser.add_argument("--only", choices=parts)
    parser.add_argument("--tuning", action="store_true", help="on the music that tuning may use")
    args = parser.parse_args()
    print("| What | Measured |\n| --- | --- |")
    for name in [args.only] if args.only else parts:
        for what, measured in parts[name](args.data, args.tuning):
            print(f"| {what} | {measured} |", flush=True)


if __name__ == "__main__":
    main()
