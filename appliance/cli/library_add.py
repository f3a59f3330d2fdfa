"""`beatbeam library add` and `refresh`."""

from __future__ import annotations

import argparse
import os
import time
from collections import Counter
from collections.abc import Sequence

from appliance.cli.main import EXIT_BAD_INPUT, EXIT_INTERRUPTED, complain
from appliance.cli.progress import Progress, minutes
from appliance.errors import BadInput
from appliance.library import analysis
from appliance.library.adding import Adding, News, Outcome
from appliance.library.finding import Found, find_audio
from appliance.library.listing import counted, name_of, tempo_of
from appliance.library.store import Library
from appliance.library.workers import usable_cores
from appliance.reading.words import printable, quoted

MOST_JOBS = 64


def define_add(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "paths", nargs="+", metavar="PATH", help="an audio file, a folder or an M3U playlist"
    )
    _define_options(parser)
    parser.set_defaults(act=_add)


def define_refresh(parser: argparse.ArgumentParser) -> None:
    _define_options(parser)
    parser.set_defaults(act=_refresh)


def _define_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--again", action="store_true", help="study known tracks too; corrections stay"
    )
    parser.add_argument("--jobs", metavar="N", help="files at a time (default: one a core)")


def _add(args: argparse.Namespace) -> int:
    jobs = _jobs(args.jobs)
    Library.open().close()  # An unusable library is reported before a long search, not after.
    faults: list[str] = []

    def fault(message: str) -> None:
        faults.append(message)
        complain(message)

    files = find_audio(args.paths, fault)
    code = _study(files, jobs, again=args.again) if files else 0
    return code or EXIT_BAD_INPUT * bool(faults)


def _refresh(args: argparse.Namespace) -> int:
    jobs = _jobs(args.jobs)
    with Library.open() as library:
        due = [e for e in library.entries() if args.again or e.analysis < analysis.VERSION]
        places = [next(filter(os.path.isfile, library.places(entry)), None) for entry in due]
        if not due:
            print("Every track is up to date." if library.count() else "The library is empty.")
    files = find_audio(filter(None, places), complain)
    code = _study(files, jobs, again=args.again) if files else 0
    if absent := [entry for entry, place in zip(due, places, strict=True) if place is None]:
        print(
            printable(
                f"Kept as before, since the audio is not here: {counted(len(absent), 'track')}, "
                f"such as {absent[0].file}. `beatbeam library add` studies them wherever it "
                "finds them."
            )
        )
    return code


def _jobs(text: str | None) -> int:
    if text is None:
        return usable_cores()
    if not (text.isascii() and text.isdigit() and len(text) < 4 and 0 < int(text) <= MOST_JOBS):
        raise BadInput(f"--jobs {quoted(text)} must be a whole number from 1 to {MOST_JOBS}")
    return int(text)


def _study(files: Sequence[Found], jobs: int, *, again: bool) -> int:
    tally: Counter[Outcome] = Counter()
    began_s = time.monotonic()
    with Library.open(create=True) as library, Progress("Studying", None) as progress:
        try:
            for news in Adding(library, again=again).run(files, jobs):
                if news:
                    tally[news.outcome] += news.files
                    _report(news, progress)
                progress.tell(_figures(tally, len(files), time.monotonic() - began_s))
        except KeyboardInterrupt:
            progress.close()
            print(f"Stopped. {_summary(tally, library)} Run it again to go on.")
            return EXIT_INTERRUPTED
        progress.close()
        print(_summary(tally, library))
    return EXIT_BAD_INPUT if tally[Outcome.FAILED] else 0


def _report(news: News, progress: Progress) -> None:
    if news.outcome is Outcome.KNOWN:
        return
    progress.close()
    if (entry := news.entry) is None:
        complain(news.problem)
    elif news.outcome is Outcome.DROPPED:
        line = f"dropped the earlier {name_of(entry)}, since its file now holds other sound"
        print(printable(line), flush=True)
    else:
        figures = f"{tempo_of(entry):>10} {minutes(entry.seconds):>6}"
        print(printable(f"{news.outcome.value} {figures}  {name_of(entry)}"), flush=True)


def _figures(tally: Counter[Outcome], total: int, spent_s: float) -> str:
    done, studied = sum(tally.values()), tally[Outcome.ADDED] + tally[Outcome.AGAIN]
    figures = f"{done} of {counted(total, 'file')} ({done / total:.0%})"
    if studied < 3 or done == total:
        return figures
    left = round(spent_s / studied * (total - done) / 60)
    return f"{figures}, {f'about {left} min' if left else 'under a minute'} left"


def _summary(tally: Counter[Outcome], library: Library) -> str:
    told = ", ".join(f"{tally[each]} {each.value}" for each in Outcome if tally[each])
    return f"{told or 'None added'}. The library has {counted(library.count(), 'track')}."
