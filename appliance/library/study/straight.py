"""Rules a straight grid through beats wherever a machine kept the time, and smooths the rest."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from appliance.hearing.frontend import FRAMES_A_SECOND, Floats
from appliance.library.study.sound import ATTACK_LAG_S, Times

SEED_BEATS = 16
LEAST_BEATS, LEAST_SHARE = 44, 0.65
"""A run needs so many clear beats on its line, or that share of all that there are."""
LONG_BEATS = 128
"""A run so long is carried on to the track's ends, over beats that are less clear than UNSURE."""
UNSURE = 0.65
NEAR_S = 0.035
TIGHT_S = 0.013
"""The most that a run's beats may wander from its line, as a root mean square."""
STRAY_COST = 3.0
LEAST_WEIGHT = 0.02
"""So that a line runs on through a stretch that has no beat of its own."""
ATTACK_REACH_S = 0.024
SHORTEST_GAP_S = 0.22
"""Of two beats that are closer where runs meet, the second goes."""
ROUND_S = 0.004
"""A tempo is rounded to half a BPM where that moves no beat by more."""


@dataclass(frozen=True, slots=True)
class Line:
    origin_s: float
    period_s: float

    def counts(self, times_s: Times) -> Times:
        return (times_s - self.origin_s) / self.period_s

    def errors_s(self, times_s: Times, parts: int = 1) -> Times:
        """From the nearest beat, or the nearest of so many parts of one."""
        return ((parts * self.counts(times_s) + 0.5) % 1 - 0.5) * self.period_s / parts

    def between(self, start_s: float, end_s: float) -> Times:
        first, last = self.counts(np.array([start_s, end_s]))
        return self.origin_s + self.period_s * np.arange(np.ceil(first), last, dtype=np.float64)


def _fitted(counts: Times, times_s: Times, weights: Times) -> Line:
    period_s, origin_s = np.polyfit(counts, times_s, 1, w=np.sqrt(weights + LEAST_WEIGHT))
    return Line(float(origin_s), float(period_s))


def _grown(beats_s: Times, weights: Times, seed: int, least: float) -> tuple[Line, slice] | None:
    """The line through the beats from `seed` on, and how far to either side it holds."""
    run = slice(seed, seed + SEED_BEATS)
    line = _fitted(np.arange(SEED_BEATS, dtype=np.float64), beats_s[run], weights[run])
    reach = SEED_BEATS
    while True:
        low = max(run.start - reach, 0)
        times_s, trust = beats_s[low : run.stop + reach], weights[low : run.stop + reach]
        # A tracker that slips to the off-beat or counts double is still on the line.
        near = np.abs(line.errors_s(times_s, 2)) < NEAR_S
        sums = np.append(0, np.cumsum(np.where(near, 1, -STRAY_COST) * trust + LEAST_WEIGHT))
        first = int(sums[: seed - low + 1].argmin())
        stop = seed - low + SEED_BEATS + int(sums[seed - low + SEED_BEATS :].argmax())
        kept = first + np.flatnonzero(near[first:stop])
        if len(kept) < SEED_BEATS / 2:
            return None
        halves = np.rint(2 * line.counts(times_s[kept]))
        line = _fitted(halves / 2, times_s[kept], trust[kept])
        before, run = run, slice(low + first, low + stop)
        if run.stop - run.start <= before.stop - before.start and reach >= 16 * SEED_BEATS:
            break
        reach = min(2 * reach, max(run.stop - run.start, 16 * SEED_BEATS))
    errors_s = np.convolve(line.errors_s(times_s[kept], 2), np.ones(4) / 4, "same")
    if trust[kept].sum() < least or np.average(errors_s**2, weights=trust[kept]) > TIGHT_S**2:
        return None
    return _as_most_count(line, halves, trust[kept] + LEAST_WEIGHT), run


def _as_most_count(line: Line, halves: Times, weights: Times) -> Line:
    """At the octave and phase of most of its beats, which lie at those half beats of it."""
    strides = np.gradient(halves)
    stride = max((2, 1, 4), key=lambda each: (each * weights[strides == each]).sum())
    first = np.bincount((halves % stride).astype(np.intp), weights).argmax()
    return Line(line.origin_s + float(first) * line.period_s / 2, stride * line.period_s / 2)


def _sharpened(line: Line, start_s: float, end_s: float, attacks: Floats) -> Line:
    """Moved and tilted a little, to lie on the attacks; then rounded, if that is as good."""
    beats_s = line.between(start_s, end_s)
    shifts_s = np.arange(-2 * ATTACK_REACH_S, 2 * ATTACK_REACH_S + 1e-6, 0.001)
    places = (beats_s[:, None] + shifts_s + ATTACK_LAG_S) * FRAMES_A_SECOND - 1
    low = max(int(places[0, 0]), 0)
    stretch = attacks[low : int(places[-1, -1]) + 2]
    heard = np.interp(places, low + np.arange(len(stretch)), stretch)
    middle_s, half_s = (beats_s[0] + beats_s[-1]) / 2, (beats_s[-1] - beats_s[0]) / 2
    reach, along = len(shifts_s) // 4, (beats_s - middle_s) / half_s
    steps = np.arange(-reach, reach + 1)
    windows, each = sliding_window_view(heard, len(steps), axis=1), np.arange(len(beats_s))
    sums = np.array(
        [windows[each, reach + np.rint(tilt * along).astype(int)].sum(axis=0) for tilt in steps]
    )
    tilt, shift = np.unravel_index(sums.argmax(), sums.shape)
    if max(abs(steps[tilt]), abs(steps[shift])) == reach:  # There is no clear attack to go by.
        tilt = shift = np.intp(reach)
    period_s = line.period_s * (1 + 0.001 * steps[tilt] / half_s)
    round_s = 60 / (round(120 / period_s) / 2)
    if abs(round_s / period_s - 1) * half_s <= ROUND_S:
        period_s = round_s
    origin_s = middle_s + 0.001 * steps[shift] - period_s * (len(beats_s) - 1) / 2
    return Line(float(origin_s), float(period_s))


def _wavers(line: Line, beats_s: Times, weights: Times) -> bool:
    """Whether these are the unsure beats of an intro or outro that has the line's tempo."""
    if len(beats_s) < SEED_BEATS:
        return len(beats_s) > 0 and weights.mean() < UNSURE
    periods_s = (beats_s[4:] - beats_s[:-4]) / 4
    return bool(weights.mean() < UNSURE and abs(np.median(periods_s) / line.period_s - 1) < 0.03)


def _smoothed(beats_s: Times) -> Times:
    """Rid of the rounding to frames. A leap of tempo stays sharp."""
    bends_s = np.pad(np.diff(beats_s, 2), 1) if len(beats_s) > 2 else np.zeros(len(beats_s))
    smooth_s: Times = beats_s + np.where(np.abs(bends_s) < 0.07, 0.28 * bends_s, 0)
    return smooth_s


def _seeds(beats_s: Times, weights: Times) -> list[int]:
    """The starts of the windows that are straight, the surest first."""
    if len(beats_s) < SEED_BEATS:
        return []
    windows, counts = sliding_window_view(beats_s, SEED_BEATS), np.linspace(-1, 1, SEED_BEATS)
    rest = windows - windows.mean(axis=1, keepdims=True)
    rest -= np.outer(rest @ counts / (counts @ counts), counts)
    errors_s = np.sqrt((rest**2).mean(axis=1))
    merits = sliding_window_view(weights, SEED_BEATS).mean(axis=1) / (errors_s + TIGHT_S)
    order = np.argsort(-merits, kind="stable")
    seeds: list[int] = order[(errors_s[order] < TIGHT_S) & (order % 8 == 0)].tolist()
    return seeds


def straightened(
    beats_s: Times,
    weights: Times,
    attacks: Floats,
    off_beat: Callable[[Times], bool] = lambda _: False,
) -> Times:
    """`weights` tell from 0 to 1 how clear each beat is, and `attacks` has a value a frame.

    A line whose beats `off_beat` holds true of is moved by half a beat.
    """
    free = np.ones(len(beats_s), bool)
    runs: list[Times] = []
    least = min(LEAST_BEATS, LEAST_SHARE * len(beats_s))
    for seed in _seeds(beats_s, weights):
        if not free[seed : seed + SEED_BEATS].all():
            continue
        taken = np.concatenate([[-1], np.flatnonzero(~free), [len(free)]])
        after = int(np.searchsorted(taken, seed))
        low, high = int(taken[after - 1]) + 1, int(taken[after])
        if grown := _grown(beats_s[low:high], weights[low:high], seed - low, least):
            line, first, stop = grown[0], low + grown[1].start, low + grown[1].stop
            margin_s = 0.4 * line.period_s
            if off_beat(line.between(beats_s[first] - margin_s, beats_s[stop - 1] + margin_s)):
                line = Line(line.origin_s + line.period_s / 2, line.period_s)
                margin_s = 0.6 * line.period_s
            line = _sharpened(
                line, beats_s[first] - margin_s, beats_s[stop - 1] + margin_s, attacks
            )
            if stop - first >= LONG_BEATS:
                if low == 0 and _wavers(line, beats_s[:first], weights[:first]):
                    first = 0
                if high == len(free) and _wavers(line, beats_s[stop:], weights[stop:]):
                    stop = high
            runs.append(line.between(beats_s[first] - margin_s, beats_s[stop - 1] + margin_s))
            free[first:stop] = False
    every_s = np.sort(np.concatenate([_smoothed(beats_s)[free], *runs]))
    gaps_s = np.diff(every_s, prepend=-np.inf)
    kept_s: Times = every_s[gaps_s > SHORTEST_GAP_S]
    return kept_s
