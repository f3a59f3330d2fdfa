"""The real box in real time, through rounds of mishaps, presses and visitors."""

from __future__ import annotations

import contextlib
import time
from collections import Counter, defaultdict
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from random import Random

import numpy as np

from appliance.errors import BeatbeamError
from appliance.remote.client import ask
from appliance.remote.protocol import Who
from tools.benching import Row
from tools.endurance import census, sabotage
from tools.endurance.cable import unbunched
from tools.endurance.flashes import Judge
from tools.endurance.hands import HANDS
from tools.endurance.mishaps import DEATHS, MISHAPS, Act
from tools.endurance.records import crate, stock
from tools.endurance.rig import PERIOD_S, Times, signals
from tools.endurance.venue import CHILDREN, Unmet, Venue
from tools.endurance.visitors import VISITS

LONGEST_GAP_S = 0.5
"""Some fixtures take a second without frames as the end of the show."""
MOST_BUNCHED_S = 1.0
"""A box that sent too fast would pass for a slow reader, but by more and more."""
COUNTS, COUNT_S = 5, 0.2


@dataclass(frozen=True, slots=True)
class Gig:
    seconds: float = 1800.0
    pause_s: float = 4.0
    """The mean between two acts of a kind."""
    record_s: float = 40.0
    records: int = 6
    only: tuple[str, ...] = ()
    """The acts to play, or else all."""
    slack_s: float = 0.0
    """Added to the limits on gaps and delays, for a machine without real-time priority."""
    seed: int = 0
    inject: tuple[str, ...] = ()


class Rounds:
    """A round has every mishap once, in a new order, while hands and phones keep busy."""

    def __init__(self, venue: Venue, gig: Gig) -> None:
        self.done: Counter[str] = Counter()
        self.unmet: list[str] = []
        self.lives: dict[tuple[str, int], list[census.Holding]] = defaultdict(list)
        self.number = 0
        self._venue, self._gig = venue, gig
        self._mishaps_over = False

    def play(self, *, deadly: bool) -> None:
        self.number += 1
        self._mishaps_over = False
        with ThreadPoolExecutor() as pool:
            others = [pool.submit(self._keep_busy, acts) for acts in (HANDS, VISITS)]
            try:
                for _ in self._each(MISHAPS | DEATHS if deadly else MISHAPS, 0):
                    self._venue.keep_playing()
            finally:
                self._mishaps_over = True
            for other in others:
                other.result()
        self._try("the rest after the round", self._count, Random())

    def _keep_busy(self, acts: dict[str, Act]) -> None:
        turn = len(list(self._each(acts, 0)))
        while turn and not self._mishaps_over:
            for _ in self._each(acts, turn := turn + 1):
                if self._mishaps_over:
                    return

    def _each(self, acts: dict[str, Act], turn: int) -> Iterator[None]:
        gig = self._gig
        names = [name for name in acts if name in gig.only or not gig.only]
        rng = Random(f"{gig.seed} {self.number} {turn} {names}")
        for name in rng.sample(names, len(names)):
            time.sleep(rng.uniform(0, 2 * gig.pause_s))
            self.done[name] += self._try(name, acts[name], Random(rng.random()))
            yield

    def _try(self, name: str, act: Act, rng: Random) -> bool:
        try:
            act(self._venue, rng)
        except (Unmet, BeatbeamError, OSError) as error:
            self.unmet.append(f"round {self.number}, {name}: {error}")
            return False
        return True

    def _count(self, venue: Venue, _: Random) -> None:
        ask("set", Who.COMMAND_LINE, key="blackout", value="off")
        venue.until_status("the show", lambda status: status["showing"] == "show")
        whole = sorted(CHILDREN.values())
        venue.until("the four processes", lambda: sorted(venue.children().values()) == whole)
        venue.board.bus.write_bytes(b"")
        counts = defaultdict(list)
        processes = {venue.box.process.pid: "run", **venue.children()}
        for _count in range(COUNTS):
            time.sleep(COUNT_S)
            for pid, name in processes.items():
                counts[name, pid].append(census.holding(pid))
        for life, each in counts.items():
            self.lives[life].append(census.least(each))


def run(gig: Gig, folder: Path) -> Iterator[Row]:
    """`folder` must be `BEATBEAM_HOME`. Nothing is killed in the second half, so leaks add up."""
    records = crate(gig.record_s, gig.records)
    stock(records, folder)
    with contextlib.ExitStack() as parts:
        venue = Venue(folder, records, parts, sabotage.launcher(gig.inject))
        venue.until("a known track", venue.hears_known_track)
        rounds, start_s, deadly = Rounds(venue, gig), time.monotonic(), True
        while venue.box.process.poll() is None:
            past_s = time.monotonic() - start_s
            if past_s >= gig.seconds and rounds.number > 1 and not deadly:
                break
            rounds.play(deadly=(deadly := past_s < gig.seconds / 2))
            newest = {name: counts[-1] for (name, _), counts in rounds.lives.items()}
            held = ", ".join(f"{name} {each.memory_mb:.1f}" for name, each in newest.items())
            yield Row(f"round {rounds.number}, to {time.monotonic() - start_s:.0f} s", f"{held} MB")
        ended_s, code, log = time.monotonic(), venue.box.end(), venue.box.log
    (folder / "log").write_text(log)
    yield Row("done", ", ".join(f"{name} {count}" for name, count in sorted(rounds.done.items())))
    yield Row("not ridden out", "; ".join(rounds.unmet) or "none", "none", not rounds.unmet)
    lives = {name: counts for (name, _), counts in rounds.lives.items()}
    for name in ("run", *CHILDREN.values()):
        counts = lives.get(name, [])
        yield census.flat(f"{name}, over {len(counts)} rounds", counts)
    yield from _wire_rows(venue, ended_s, gig.slack_s)
    lit = any(level.any() for level in signals(venue.cable.frames()[1][-1:]).values())
    clean = code == 0 and "Traceback" not in log and not lit
    yield Row("end", f"exit code {code}", "0, dark, no traceback", clean)


def _wire_rows(venue: Venue, ended_s: float, slack_s: float) -> Iterator[Row]:
    read_s, frames = venue.cable.frames()
    times_s = unbunched(read_s)
    moved_s = float((read_s - times_s).max())
    bunched_s, longest_s = MOST_BUNCHED_S + slack_s, LONGEST_GAP_S + slack_s
    target = f"under {bunched_s:g} s"
    yield Row("worst delay in reading", f"{moved_s * 1000:.0f} ms", target, moved_s < bunched_s)
    as_read = np.diff(read_s) / PERIOD_S
    yield Row("frame gaps as read", _spread(as_read))
    gaps = np.diff(np.r_[times_s, max(ended_s, times_s[-1])]) / PERIOD_S
    met = bool(gaps.max() * PERIOD_S < longest_s)
    yield Row("frame gaps", _spread(gaps), f"under {longest_s:g} s", met)
    if venue.repatches_s:
        worst = max(
            gaps[(times_s > a) & (times_s < b)].max(initial=0) for a, b in venue.repatches_s
        )
        yield Row("frame gaps during a repatch", f"worst {worst:.2f} periods")
    since_s, limits = map(np.array, zip(*venue.limits, strict=True))
    judge = Judge()
    judge.watch(times_s - times_s[0], frames, limits[np.searchsorted(since_s, times_s) - 1])
    yield from judge.rows()


def _spread(gaps: Times) -> str:
    return f"99.9% within {np.percentile(gaps, 99.9):.2f} periods, worst {gaps.max():.2f}"
