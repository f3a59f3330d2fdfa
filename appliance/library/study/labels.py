"""Names the sections, and tells which are the same."""

from __future__ import annotations

from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from appliance.hearing.form.evidence import LABELS as LABELS
from appliance.hearing.frontend import Floats
from appliance.library.study.bar_features import CONTEXT, Bars
from appliance.library.study.repeats import REACH

INTRO, CHORUS, OUTRO = map(LABELS.index, ("intro", "chorus", "outro"))
BREAKDOWN, BUILD, DROP = map(LABELS.index, ("breakdown", "build", "drop"))
LOOP, SAME_TIMBRE, LIKE_TIMBRE = 0.015, 0.05, 0.2
"""Root mean square distances. Between the last two, the tune must be the same as well."""
REMEMBERED = 40
"""A section is compared with so many before it."""
SLIP = 2
"""In bars, between two passages whose starts were found a little apart."""
EDGE_S = 100.0
"""An intro starts, and an outro ends, within so long of the file's own start and end."""
LONGEST_BUILD = 32
BASS, TREBLE, LEVELS = slice(0, 2), slice(6, 10), slice(0, 10)
"""Columns of `Bars.timbre`."""
ODD_COST = 2.0
"""In log odds, of a build that leads nowhere."""


def _tune_likeness(bars: Bars, earlier: range, later: range) -> float:
    lag = REACH + earlier.start - later.start
    rows = bars.tune[later.start : later.start + min(len(earlier), len(later))]
    lags = rows[:, max(lag - SLIP, 0) : max(lag + SLIP + 1, 0)]
    return float(lags.mean(axis=0).max(initial=0))


def _kin(bars: Bars, spans: list[range]) -> list[int]:
    """For each section, the first that is the same music."""
    timbres = np.array([bars.timbre[span.start : span.stop].mean(axis=0) for span in spans])
    firsts: list[int] = []
    for index, span in enumerate(spans):
        best, first = 0.0, index
        for other in range(max(index - REMEMBERED, 0), index):
            distance = np.sqrt(((timbres[index] - timbres[other]) ** 2).mean())
            needed = np.interp(distance, [0, SAME_TIMBRE, LIKE_TIMBRE], [-1, 0.2, 0.5], right=9)
            if (margin := _tune_likeness(bars, spans[other], span) - needed) > best:
                best, first = float(margin), firsts[other]
        firsts.append(first)
    return firsts


def without_loops(bars: Bars, starts: list[int]) -> list[int]:
    """Less the starts at which a loop just goes round again."""
    spans = [range(*pair) for pair in pairwise([*starts, len(bars.timbre)])]
    timbres = np.array([bars.timbre[span.start : span.stop].mean(axis=0) for span in spans])
    distances = np.sqrt((np.diff(timbres, axis=0) ** 2).mean(axis=1))
    return starts[:1] + [at for at, far in zip(starts[1:], distances, strict=True) if far > LOOP]


def _dance_odds(bars: Bars, spans: list[range], dance: float) -> NDArray[np.float64]:
    """What bass and level add to each label. The model knows builds and drops only from
    arrangements, and on a real record it is too shy of them."""
    bass, treble, level = (bars.timbre[:, each].mean(axis=1) for each in (BASS, TREBLE, LEVELS))
    odds = np.zeros((len(spans), len(LABELS)))
    odds[:, DROP] = min(3 * dance - 1.5, 0)
    for index, (before, span) in enumerate(pairwise(spans), 1):
        own = slice(span.start, span.stop)
        around = slice(max(span.start - CONTEXT, 0), span.stop + CONTEXT)
        lack = [np.quantile(each[around], 0.9) - each[own].mean() for each in (bass, level)]
        step = bass[own][:2].mean() - bass[max(span.start - 3, 0) : span.start].mean()
        landing = (
            dance * np.interp(step, [0.4, 0.75], [0, 1]) * np.interp(max(lack), [0.2, 0.4], [1, 0])
        )
        odds[index, DROP] += 3 * landing
        odds[index, BREAKDOWN] += 2 * dance * np.interp(lack[0], [0.5, 0.8], [0, 1])
        if 1 < len(before) <= LONGEST_BUILD:
            early, late = np.array_split(treble[before.start : before.stop], 2)
            odds[index - 1, BUILD] += (
                4 * landing * np.interp(late.mean() - early.mean(), [0.1, 0.25], [0, 1])
            )
    return odds


def _moves() -> NDArray[np.float64]:
    moves = np.zeros((len(LABELS), len(LABELS)))
    moves[BUILD] = -ODD_COST
    moves[BUILD, [BUILD, DROP, CHORUS]] = 0
    moves[:, INTRO] = moves[OUTRO] = -np.inf
    moves[INTRO, INTRO] = moves[OUTRO, OUTRO] = 0
    return moves


def _likeliest(scores: NDArray[np.float64]) -> list[int]:
    moves, table = _moves(), scores.copy()
    for index in range(1, len(table)):
        table[index] += (table[index - 1, :, None] + moves).max(axis=0)
    labels = [int(table[-1].argmax())]
    for row in table[-2::-1]:
        labels.append(int((row + moves[:, labels[-1]]).argmax()))
    return labels[::-1]


def named(
    bars: Bars, starts: list[int], chances: Floats, dance: float | None
) -> list[tuple[str, int]]:
    """Each section's label and identity. `chances` has a row a bar and a column a label.

    `dance` is the chance that this is dance music, or None where it has no beat.
    """
    spans = [range(*pair) for pair in pairwise([*starts, len(chances)])]
    kin = np.array(_kin(bars, spans))
    own = np.array([chances[span.start : span.stop].mean(axis=0) for span in spans], np.float64)
    scores = np.log(
        0.6 * own + 0.4 * np.array([own[kin == first].mean(axis=0) for first in kin]) + 1e-4
    )
    starts_s = bars.edges_s[starts]
    scores[starts_s > EDGE_S, INTRO] = -np.inf
    scores[np.append(starts_s[1:], np.inf) < bars.edges_s[-1] - EDGE_S, OUTRO] = -np.inf
    scores[0, [DROP, OUTRO]] = scores[-1, BUILD] = -np.inf
    if dance is None:
        scores[:, [BUILD, DROP]] = -np.inf
    else:
        scores += _dance_odds(bars, spans, dance)
    identities: dict[tuple[int, int], int] = {}
    return [
        (LABELS[label], identities.setdefault((label, first), len(identities)))
        for label, first in zip(_likeliest(scores), kin.tolist(), strict=True)
    ]
