"""`beatbeam library add` and `refresh`."""

from __future__ import annotations

import argparse
import os
import time
from collections import Counter
from collections.abc import Sequence
from contextlib import closing

from appliance.cli.main import EXIT_BAD_INPUT, complain
from appliance.cli.progress import Progress
from appliance.cli.text import minutes
from appliance.errors import BadInput, BeatbeamError
from appliance.library.adding import Adding, News, Outcome
from appliance.library.finding import Found, find_audio
from appliance.library.listing import counted, name_of, tempo_of
from appliance.library.news import Herald
from appliance.library.store import Library
from appliance.library.track import ANALYSIS
from appliance.library.workers import usable_cores
from appliance.reading.words import printable, quoted
from appliance.remote.client import connect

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
    return _study(files, jobs, again=args.again, unfound=len(faults))


def _refresh(args: argparse.Namespace) -> int:
    jobs = _jobs(args.jobs)
    with Library.open() as library:
        due = [e for e in library.entries() if args.again or e.analysis < ANALYSIS]
        places = [next(filter(os.path.isfile, library.places(entry)), None) for entry in due]
        if not due:
            print("Every track is up to date." if library.count() else "The library is empty.")
    files = find_audio(filter(None, places), complain)
    code = _study(files, jobs, again=args.again)
    if absent := [entry for entry, place in zip(due, places, strict=True) if place is None]:
        print(
            printable(
                f"Kept as before, since the audio is not here: {counted(len(absent), 'track')}, "
                f"such as {absent[0].file}. `beatbeam library add` studies them wherever it "
                "finds them."
            )
        )
    return code


def _study(files: Sequence[Found], jobs: int | None, *, again: bool, unfound: int = 0) -> int:
    if not files:
        return EXIT_BAD_INPUT if unfound else 0
    run = Run(files, unfound=unfound)
    run.study(jobs, again=again)
    return EXIT_BAD_INPUT if unfound or run.tally[Outcome.FAILED] else 0


def _jobs(text: str | None) -> int | None:
    if text is not None and not (
        text.isascii() and text.isdigit() and len(text) < 4 and 0 < int(text) <= MOST_JOBS
    ):
        raise BadInput(f"--jobs {quoted(text)} must be a whole number from 1 to {MOST_JOBS}")
    return None if text is None else int(text)


class Run:
    """Studies files, and tells the terminal and a running box how it goes."""

    def __init__(
        self, files: Sequence[Found], *, herald: Herald | None = None, unfound: int = 0
    ) -> None:
        """`unfound` counts the search's faults, which have scrolled away by the end."""
        self._unfound = Counter({Outcome.FAILED: unfound})
        self.tally: Counter[Outcome] = Counter()
        self._files = files
        self._beside_show = _show_is_on()
        self._herald = herald or (Herald() if self._beside_show else None)
        self._progress = Progress("Studying", None)
        self._began_s = time.monotonic()

    def study(self, jobs: int | None = None, *, again: bool = False) -> None:
        jobs = jobs or max(1, usable_cores() - self._beside_show)
        with Library.open(create=True) as library, self._progress:
            library.check()
            adding = Adding(library, again=again)
            try:
                with closing(adding.run(self._files, jobs, idle=self._beside_show)) as all_news:
                    for news in all_news:
                        self._tell(news)
            except KeyboardInterrupt:
                self._progress.close()
                print(f"Stopped. {self._summary(library)} Run it again to go on.")
                raise
            self._progress.close()
            print(self._summary(library))

    def _tell(self, news: News | None) -> None:
        if news:
            self.tally[news.outcome] += news.files
        if news and news.outcome is not Outcome.KNOWN:
            self._progress.close()
            _report(news)
        self._progress.tell(figures(self.tally, len(self._files), time.monotonic() - self._began_s))
        if self._herald:
            self._herald.working(f"Studying {self.tally.total()}/{len(self._files)}")

    def _summary(self, library: Library) -> str:
        tally = self.tally + self._unfound
        told = ", ".join(f"{tally[each]} {each.value}" for each in Outcome if tally[each])
        return f"{told or 'None added'}. The library has {counted(library.count(), 'track')}."


def _show_is_on() -> bool:
    try:
        connect().close()
    except (BeatbeamError, OSError):
        return False
    return True


def _report(news: News) -> None:
    if (entry := news.entry) is None:
        complain(news.problem)
    elif news.outcome is Outcome.DROPPED:
        line = f"dropped the earlier {name_of(entry)}, since its file now holds other sound"
        print(printable(line), flush=True)
    else:
        facts = f"{tempo_of(entry):>10} {minutes(entry.seconds):>6}"
        print(printable(f"{news.outcome.value} {facts}  {name_of(entry)}"), flush=True)


def figures(tally: Counter[Outcome], total: int, spent_s: float) -> str:
    """The time that is left is for the worst case, in which no further file is known."""
    done, studied = tally.total(), tally[Outcome.ADDED] + tally[Outcome.AGAIN]
    counts = f"{done} of {counted(total, 'file')} ({done * 100 // total}%)"
    if studied < 3 or done == total:
        return counts
    left = round(spent_s / studied * (total - done) / 60)
    return f"{counts}, {f'about {left} min' if left else 'under a minute'} left"
