"""Measures recognition: python -m tools.recognition DATA [--share tune] [--only TABLE]"""

from __future__ import annotations

import argparse
import contextlib
import sqlite3
import time
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

import numpy as np

from appliance.hearing.frontend import FRAMES_A_SECOND, FRAMES_A_STEP, Floats
from appliance.library.recognition.finder import Finder
from appliance.library.recognition.index import marks_of
from appliance.library.recognition.offline import AtOnce
from appliance.library.recognition.recogniser import KEPT_STEPS, LEAST_STEPS, SEARCH_STEPS
from appliance.library.recognition.search import Search
from appliance.library.store import Library
from tools.recognition import shelves
from tools.recognition.following import Tally
from tools.recognition.material import queries, strangers
from tools.recognition.playing import RIGHT_PLACE_S, outlooks
from tools.recognition.sets import sets

DEADLINE_S = 6.0
TIMED_QUERIES = 20

Rows = Iterator[tuple[str, str]]


@contextlib.contextmanager
def _source(path: Path) -> Iterator[AtOnce]:
    with contextlib.closing(Finder(path)) as finder:
        yield AtOnce(finder)


def _share(marks: Sequence[bool]) -> str:
    return f"{np.mean(marks):.1%} ({sum(marks)} of {len(marks)})"


def _spread(values: Sequence[float], unit: str = "s") -> str:
    if not len(values):
        return "none"
    scale, digits = (1000, 0) if unit == "ms" else (1, 2)
    median, most = scale * np.percentile(values, [50, 95], method="nearest")
    return f"median {median:.{digits}f} {unit}, 95% within {most:.{digits}f} {unit}"


def _size(path: Path) -> str:
    with Library.open(path) as library:
        ((count, seconds),) = library.rows("SELECT count(*), sum(seconds) FROM tracks")
    return f"{count} tracks, {seconds / 3600:.0f} h, {path.stat().st_size / 1e6:.0f} MB"


def known(data: Path, share: str) -> Rows:
    path, asked = shelves.clips(data), queries(data, share)
    right: dict[str, list[bool]] = defaultdict(list)
    firsts_s, errors_s, named, wrong = [], [], [], []
    with _source(path) as source:
        for query in asked:
            seen = list(outlooks(source, query.heard()[: round(DEADLINE_S * FRAMES_A_SECOND)]))
            titles = [(time_s, each.known.title) for time_s, each in seen if each]
            firsts_s += [time_s for time_s, title in titles if title == query.name][:1]
            wrong.append(any(title != query.name for _, title in titles))
            time_s, last = seen[-1]
            named.append(last is not None and last.known.title == query.name)
            error_s = np.inf
            if last and named[-1]:
                error_s = abs(last.known.position_s - query.start_s - time_s * query.deck.speed)
                errors_s.append(error_s)
            for group in ("all", f"key lock {query.deck.key_lock}", query.deck.eq):
                right[group].append(bool(error_s < RIGHT_PLACE_S))
    yield "Library", _size(path)
    yield f"Right track at {DEADLINE_S:g} s", _share(named)
    for group, marks in sorted(right.items()):
        yield f"Right track and place, {group}", _share(marks)
    yield "Another track named at any moment", _share(wrong)
    yield "Time to the name", _spread(firsts_s)
    yield "Position error", _spread(errors_s, "ms")


def unknown(data: Path, share: str) -> Rows:
    asked, matched = strangers(data, share), []
    with _source(shelves.clips(data)) as source:
        for query in asked:
            first = next((each for _, each in outlooks(source, query.heard()) if each), None)
            matched.append(first is not None)
            if first:
                yield f"{query.name} was taken for", first.known.title
    hours = sum(len(query.frames) for query in asked) / FRAMES_A_SECOND / 3600
    yield f"Unknown tracks that were ever named, {hours:.1f} h", _share(matched)


def following(data: Path, share: str) -> Rows:
    kinds = sets(data, share)
    entries = {x.title: (x.title, x.stored, x.study) for each in kinds.values() for x in each}
    path = shelves.place_for(f"sets-{share}")
    among = shelves.clips(data) if share == "report" else None
    with _source(shelves.fill(path, entries.values(), beginning=among)) as source:
        for kind, played in kinds.items():
            tally = Tally()
            for each in played:
                tally.add(source, each)
            yield f"{kind}: track held", f"{np.mean(tally.held):.1%} of the time"
            right = np.mean(np.array(tally.errors_s) < RIGHT_PLACE_S)
            yield f"{kind}: place known", f"{np.mean(tally.placed):.1%}, and then right {right:.1%}"
            yield f"{kind}: position error", _spread(tally.errors_s, "ms")
            for move in ("jump", "loop") if kind == "recordings" else ():
                yield f"{kind}: a {move} is followed in", _spread(tally.followed_s[move])
            yield f"{kind}: hand-back after a cut", _spread(tally.hand_backs_s)
            if tally.drops_s:
                offs_s = [off_s for off_s in tally.drops_s if off_s is not None]
                yield f"{kind}: foreseen", _share([off_s is not None for off_s in tally.drops_s])
                yield f"{kind}: error of a foreseen drop", _spread(offs_s, "ms")
                yield f"{kind}: false drops", str(tally.false_drops)
        others = [[x is not None for _, x in outlooks(source, y.other)] for y in kinds["drops"]]
        yield "Unknown dance tracks of the same kit that were named", _share([*map(any, others)])


def _searched_s(connection: sqlite3.Connection, frames: Floats) -> float:
    search, start_s = Search(), time.process_time()
    for step in range(LEAST_STEPS, len(frames) // FRAMES_A_STEP, SEARCH_STEPS):
        end = step * FRAMES_A_STEP
        search.best(connection, frames[max(0, end - KEPT_STEPS * FRAMES_A_STEP) : end], end)
    return time.process_time() - start_s


def cost(data: Path, share: str) -> Rows:
    heard = [query.heard() for query in strangers(data, share)[:TIMED_QUERIES]]
    seconds = sum(map(len, heard)) / FRAMES_A_SECOND
    with Library.open(shelves.clips(data)) as one, Library.open(shelves.tenfold(data)) as ten:
        took_s = [[_searched_s(each.connection, frames) for each in (one, ten)] for frames in heard]
    small_s, large_s = np.sum(took_s, axis=0)
    yield "Searching", f"{1000 * small_s / seconds:.1f} ms of CPU a second"
    yield "Searching ten times the library", f"{large_s / small_s:.2f} times that"
    start_s = time.process_time()
    for frames in heard:
        marks_of(frames)
    yield "Indexing", f"{1000 * (time.process_time() - start_s) / seconds:.2f} ms of CPU a second"
    played = sets(data, share)["recordings"][0]
    path = shelves.fill(shelves.place_for(f"one-{share}"), [(played.title, played.stored, None)])
    with _source(path) as source:
        start_s, seconds = time.process_time(), played.study.seconds
        held = sum(each is not None for _, each in outlooks(source, played.stored))
        took = 1000 * (time.process_time() - start_s) / seconds
    share_held = held * FRAMES_A_STEP / len(played.stored)
    yield (
        f"Following a track of {seconds:.0f} s ({share_held:.0%})",
        f"{took:.1f} ms of CPU a second",
    )


TABLES: dict[str, Callable[[Path, str], Rows]] = {
    table.__name__: table for table in (known, unknown, following, cost)
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--share", choices=("tune", "report"), default="report")
    parser.add_argument("--only", choices=TABLES, action="append")
    args = parser.parse_args()
    for name in args.only or TABLES:
        print(f"\n| {name.capitalize()} | |\n| --- | --- |")
        for what, figure in TABLES[name](args.data, args.share):
            print(f"| {what} | {figure} |", flush=True)


if __name__ == "__main__":
    main()
