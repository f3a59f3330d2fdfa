"""Makes a track's three levels. The same study always gives the same ones."""

from __future__ import annotations

import bisect
import itertools
import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from appliance.game.moments import Moment, has_grid, moments_of
from appliance.library.track import Study

STRETCH_S = 4.0
"""Notes are thinned out stretch by stretch, so that a quiet verse keeps its share."""
LEAST_SUNG = 0.25
"""Of its notes, for a level to be called the melody's."""
SHORTEST_HOLD_S = 0.45
LONGEST_HOLD_S = 8.0
LONGEST_PASSAGE, SHORTEST_PASSAGE = 40, 10
"""In notes. Within a passage, one pitch has one lane."""


@dataclass(frozen=True, slots=True)
class Difficulty:
    name: str
    lanes: int
    closest_s: float
    share: float
    """The most that it keeps of the next harder level's notes."""
    release_s: float
    """A held note ends this long before the next."""


DIFFICULTIES = (
    Difficulty("hard", 4, 0.115, 1.0, 0.12),
    Difficulty("medium", 4, 0.225, 0.75, 0.18),
    Difficulty("easy", 3, 0.42, 0.7, 0.3),
)


@dataclass(frozen=True, slots=True)
class Gem:
    """A note to play."""

    time_s: float
    lane: int
    """From 0, at the left."""
    hold_s: float = 0.0


@dataclass(frozen=True, slots=True)
class Level:
    name: str
    lanes: int
    gems: tuple[Gem, ...]
    source: str
    """`melody`, `beat`, or for a track with neither `pulse`, which the page has to sound."""


def levels_of(study: Study) -> list[Level]:
    """From easy to hard. Each has all the notes of the one before."""
    moments, levels = moments_of(study), []
    sung = sum(moment.sung for moment in moments)
    if has_grid(study):
        source = "melody" if sung > LEAST_SUNG * len(moments) else "beat"
    else:
        source = "melody" if sung else "pulse"
    for difficulty in DIFFICULTIES:
        moments = _thinned(moments, difficulty)
        gems = tuple(_gems(moments, difficulty))
        levels.append(Level(difficulty.name, difficulty.lanes, gems, source))
    return levels[::-1]


def _thinned(moments: Sequence[Moment], difficulty: Difficulty) -> list[Moment]:
    def stretch(moment: Moment) -> int:
        return int(moment.time_s // STRETCH_S)

    counts = Counter(map(stretch, moments))
    room, owed = {}, 0.0
    for place, count in counts.items():
        owed += difficulty.share * count
        room[place] = max(1, math.floor(owed + 1e-9))
        owed -= room[place]
    times: list[float] = []
    kept = []
    for moment in sorted(moments, key=lambda moment: -moment.weight):
        at = bisect.bisect(times, moment.time_s)
        near = times[max(0, at - 1) : at + 1]
        if room[stretch(moment)] and all(
            abs(moment.time_s - time_s) >= difficulty.closest_s for time_s in near
        ):
            room[stretch(moment)] -= 1
            times.insert(at, moment.time_s)
            kept.append(moment)
    return sorted(kept, key=lambda moment: moment.time_s)


def _gems(moments: Sequence[Moment], difficulty: Difficulty) -> Iterator[Gem]:
    lanes = []
    for sung, run in itertools.groupby(moments, lambda moment: moment.sung):
        for passage in _passages(list(run)) if sung else [list(run)]:
            lane_of = _lanes([moment.height for moment in passage], difficulty.lanes)
            lanes += [lane_of[moment.height] for moment in passage]
    nexts = [*(moment.time_s for moment in moments[1:]), math.inf]
    for moment, lane, next_s in zip(moments, lanes, nexts, strict=False):
        hold_s = min(moment.length_s, next_s - moment.time_s - difficulty.release_s, LONGEST_HOLD_S)
        held = hold_s >= SHORTEST_HOLD_S
        yield Gem(round(moment.time_s, 3), lane, round(hold_s, 2) if held else 0.0)


def _passages(run: list[Moment]) -> list[list[Moment]]:
    """Cut at the longest rests, so that a low verse and a high chorus each use every lane."""
    if len(run) <= LONGEST_PASSAGE:
        return [run]

    def fitness(at: int) -> tuple[float, float]:
        rest_s = run[at].time_s - run[at - 1].time_s - run[at - 1].length_s / 2
        return round(rest_s, 1), -abs(at - len(run) / 2)

    margin = max(SHORTEST_PASSAGE, len(run) // 8)
    cut = max(range(margin, len(run) - margin + 1), key=fitness)
    return [*_passages(run[:cut]), *_passages(run[cut:])]


def _lanes(heights: Sequence[int], lanes: int) -> dict[int, int]:
    """Higher is never further left. Lanes are used evenly, and change when the pitch does."""
    counts = Counter(heights)
    rising = sorted(counts)
    if len(rising) <= lanes:
        return {height: (lanes - len(rising)) // 2 + at for at, height in enumerate(rising)}
    steps = [sorted(pair) for pair in itertools.pairwise(heights) if pair[0] != pair[1]]

    def cost(first: int, end: int) -> float:
        low, high = rising[first], rising[end - 1]
        hidden = sum(low <= lower and higher <= high for lower, higher in steps)
        return sum(counts[height] for height in rising[first:end]) ** 2 / len(heights) + hidden / 2

    costs = {span: cost(*span) for span in itertools.combinations(range(len(rising) + 1), 2)}
    borders = min(
        (
            (0, *cut, len(rising))
            for cut in itertools.combinations(range(1, len(rising)), lanes - 1)
        ),
        key=lambda borders: sum(costs[span] for span in itertools.pairwise(borders)),
    )
    return {height: bisect.bisect(borders, at) - 1 for at, height in enumerate(rising)}
