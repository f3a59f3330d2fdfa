"""The likeliest run of beats through a whole track.

A Viterbi search whose states are a beat and the interval that led to it. An interval scores what
the votes within it say for its tempo, and for the phase that it gives each of them.
"""

from __future__ import annotations

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from appliance.hearing.beat.evidence import PERIODS_S, TEMPI
from appliance.hearing.frontend import FRAMES_A_SECOND, Floats
from appliance.library.study.votes import Votes, waves

SHORTEST, LONGEST = 14, 60
INTERVALS = np.arange(SHORTEST, LONGEST + 1)
"""In frames."""
TEMPO_WEIGHT = 0.7
STIFFNESS = 60.0
"""The cost of a change of tempo, for each neper of it."""
ROUNDING = 0.5
"""So much of a change, in frames, comes of counting in whole frames and costs nothing."""
JUMP = 15.0
"""No change costs more."""
CHUNK = 200 * SHORTEST

_AGES = np.arange(LONGEST, 0, -1)[:, None]
_WITHIN = _AGES <= INTERVALS
_EACH = np.arange(len(INTERVALS))
_PHASE_KERNEL = np.vstack(
    list((waves(1 - _AGES / INTERVALS) * _WITHIN[..., None]).transpose(2, 0, 1))
)
_CHANGES = np.maximum(np.abs(INTERVALS[:, None] - INTERVALS) - ROUNDING, 0)
_COSTS = np.minimum(STIFFNESS * _CHANGES / np.sqrt(np.outer(INTERVALS, INTERVALS)), JUMP).astype(
    np.float32
)
_PLACES = np.interp(np.log(INTERVALS / FRAMES_A_SECOND), np.log(PERIODS_S), np.arange(TEMPI))
_TO_INTERVALS = np.maximum(1 - np.abs(np.arange(TEMPI)[:, None] - _PLACES), 0).astype(np.float32)


def _rows(table: Floats, start: int, stop: int) -> Floats:
    """With zeros beyond either end."""
    rows = np.zeros((stop - start, *table.shape[1:]), np.float32)
    inside = table[max(start, 0) : stop]
    rows[max(-start, 0) :][: len(inside)] = inside
    return rows


def interval_scores(votes: Votes) -> Floats:
    """For each row, and a little beyond the last, the score of each interval that ends there."""
    length = -(-(len(votes.phase) + LONGEST) // SHORTEST) * SHORTEST
    scores = np.zeros((length, len(INTERVALS)), np.float32)
    for start in range(0, length, CHUNK):
        stop = min(start + CHUNK, length)
        phases = sliding_window_view(_rows(votes.phase, start - LONGEST, stop - 1), LONGEST, axis=0)
        scores[start:stop] = phases.reshape(stop - start, -1) @ _PHASE_KERNEL
        tempo = _rows(votes.tempo, start - LONGEST - 1, stop - 1) @ _TO_INTERVALS
        sums = TEMPO_WEIGHT * tempo.cumsum(axis=0)
        ends = np.arange(LONGEST, len(sums))[:, None]
        scores[start:stop] += sums[LONGEST:] - sums[ends - INTERVALS, _EACH]
    return scores


def likeliest_beats(scores: Floats, frames: int) -> NDArray[np.intp]:
    """As rows of the votes. The scores are used up: each becomes the best total that ends so."""
    onward = np.zeros((LONGEST + SHORTEST, len(INTERVALS)), np.float32)
    """For the latest rows, the best total with which each interval can start there."""
    starts = (LONGEST + np.arange(SHORTEST)[:, None] - INTERVALS) * len(INTERVALS) + _EACH
    costs = np.repeat(_COSTS[:, :, None], SHORTEST, axis=2)
    for row in range(0, len(scores), SHORTEST):
        arrived = scores[row : row + SHORTEST]
        arrived += onward.take(starts)
        onward[LONGEST:] = (arrived.T[:, None] - costs).max(axis=0).T
        onward[:LONGEST] = onward[SHORTEST:] - onward[-1, 0]
    # Each path has one interval that spans the end.
    place, interval = divmod(int(onward[:LONGEST].argmax()), len(INTERVALS))
    row, beats = len(scores) - LONGEST + place, []
    while row >= 0:
        beats.append(row)
        interval = int((scores[row] - _COSTS[interval]).argmax())
        row -= SHORTEST + interval
    rows = np.array(beats[::-1], np.intp)
    return rows[rows < frames]
