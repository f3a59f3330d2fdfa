"""The beat model's output: log-likelihoods for the two filters, and gates that steer them.

The model is trained through the filters, so it gives only what each step adds to their belief.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from appliance.hearing.frontend import STEP_S

PHASES = 32
TEMPI = 48
PERIODS_S = np.geomspace(0.27, 1.2, TEMPI)
BAR_PLACES = ((1, 4), (2, 4), (3, 4), (4, 4), (1, 3), (2, 3), (3, 3))
"""Each is a position and the beats in its bar."""

PHASE = slice(0, PHASES)
TEMPO = slice(PHASE.stop, PHASE.stop + TEMPI)
BAR = slice(TEMPO.stop, TEMPO.stop + len(BAR_PLACES))
GATES = slice(BAR.stop, BAR.stop + 4)
"""Logits of: the music has jumped; its tempo is wandering; its bar has jumped; it has a beat."""
OUTPUTS = GATES.stop

JUMP_ODDS = 1e-3
"""The odds of either jump in one step, where its gate is 0."""
MOST_WANDER = 0.2
"""The most belief that a tempo hands to each neighbour in one step."""
PHASE_SPREAD = 0.26
"""The variance that a step adds, in phase bins squared; no three taps can keep less than 0.25."""

BAR_PRIOR = np.array([0.22 if metre == 4 else 0.04 for _, metre in BAR_PLACES])
NEXT_BAR_PLACE = np.array(
    [
        [float(after == (position % metre + 1, metre)) for after in BAR_PLACES]
        for position, metre in BAR_PLACES
    ]
)


def phase_taps() -> tuple[NDArray[np.intp], NDArray[np.float64]]:
    """How each tempo's phases move in one step: by whole bins, and the shares, shaped (3, TEMPI),
    that go one less, just so far, and one more.

    All tempi blur alike. Otherwise those that move by whole bins would stay sharper, and win.
    """
    bins = PHASES * STEP_S / PERIODS_S
    whole = np.rint(bins).astype(np.intp)
    part = bins - whole
    moment = PHASE_SPREAD + part**2
    return whole, np.array([(moment - part) / 2, 1 - moment, (moment + part) / 2])


def phase_advance() -> NDArray[np.float32]:
    """For each tempo, the matrix that moves a row of phases on by one step."""
    advance = np.zeros((TEMPI, PHASES, PHASES), np.float32)
    whole, shares = phase_taps()
    for (tap, tempo), share in np.ndenumerate(shares):
        advance[tempo] += share * np.roll(np.eye(PHASES), whole[tempo] + tap - 1, axis=1)
    return advance


def tempo_exchange() -> NDArray[np.float32]:
    """What each tempo gains if all hand their whole belief to each neighbour."""
    neighbours = np.eye(TEMPI, k=1) + np.eye(TEMPI, k=-1)
    exchange: NDArray[np.float32] = (neighbours - np.diag(neighbours.sum(0))).astype(np.float32)
    return exchange
