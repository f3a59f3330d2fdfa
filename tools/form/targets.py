"""What the form model should say at each tick of a piece, and how much each answer counts."""

from __future__ import annotations

import numpy as np

from appliance.hearing.form.evidence import CHANGE_S, LABELS
from appliance.hearing.form.summary import FRAMES_A_TICK, TICK_S
from appliance.hearing.frontend import Floats
from tools.form.pieces import Piece

# Columns. Where several changes or labels are marked, any of them is right.
CHANGES = slice(0, 3)
CHANGE_WEIGHT, HIT, HIT_WEIGHT, AGO, AGO_WEIGHT, PROGRESS, PROGRESS_WEIGHT, LABEL_WEIGHT = range(
    3, 11
)
ALLOWED = slice(11, 11 + len(LABELS))
WEIGHTS = [CHANGE_WEIGHT, HIT_WEIGHT, AGO_WEIGHT, PROGRESS_WEIGHT, LABEL_WEIGHT]
COLUMNS = ALLOWED.stop
NONE, SECTION, TRACK = np.eye(3, dtype=np.float32)


def _times_s(targets: Floats) -> Floats:
    return np.arange(1, len(targets) + 1, dtype=np.float32) * np.float32(TICK_S)


def _between(from_s: float, to_s: float) -> slice:
    """The ticks that end after one time and no later than the other."""
    return slice(max(0, int(from_s / TICK_S)), max(0, int(to_s / TICK_S)))


def _excuse(targets: Floats, from_s: float, to_s: float, change: Floats = SECTION) -> None:
    ticks = _between(from_s, to_s)
    targets[ticks, CHANGES] = np.maximum(targets[ticks, CHANGES], change)


def _demand(targets: Floats, at_s: float, from_s: float, change: Floats) -> None:
    ticks = _between(at_s + from_s, at_s + CHANGE_S)
    targets[ticks, CHANGES] = change
    targets[ticks, CHANGE_WEIGHT] *= 2
    targets[ticks, AGO] = _times_s(targets)[ticks] - at_s
    targets[ticks, AGO_WEIGHT] = 1


def targets_of(piece: Piece, *, exact: bool) -> Floats:
    """`exact` is for pieces that were built to plan, as against a teacher's guess."""
    targets = np.zeros((len(piece.frames) // FRAMES_A_TICK, COLUMNS), np.float32)
    targets[:, CHANGES], targets[:, CHANGE_WEIGHT] = NONE, 1
    targets[:, HIT_WEIGHT] = targets[:, PROGRESS_WEIGHT] = 1 if exact else 0.4
    for at_s in piece.doubts_s:
        _excuse(targets, at_s - 0.5, at_s + CHANGE_S + 1)
        targets[_between(at_s - 1, at_s + 1.5), HIT_WEIGHT] = 0
    ends_s = [part.start_s for part in piece.parts[1:]] + [piece.seconds]
    for part, end_s in zip(piece.parts, ends_s, strict=True):
        at_s, ticks = part.start_s, _between(part.start_s, end_s)
        targets[ticks, ALLOWED] = [label in part.labels for label in LABELS]
        targets[ticks, LABEL_WEIGHT] = 1 if exact else 0.6
        if part.labels == ("build",):
            targets[ticks, PROGRESS] = (_times_s(targets)[ticks] - at_s) / (end_s - at_s)
            targets[ticks, PROGRESS_WEIGHT] *= 6
        else:
            targets[ticks, PROGRESS_WEIGHT] = 0
        if not at_s:
            continue
        _excuse(targets, at_s - (0 if exact else 0.3), at_s + CHANGE_S + 0.8)
        if part.boundary:
            _demand(targets, at_s, 0.06 if exact else 0.2, SECTION)
        if part.hit is None:
            targets[_between(at_s - (0 if exact else 1), at_s + 1.5), HIT_WEIGHT] = 0
        elif part.hit:
            targets[_between(at_s, at_s + 0.45), HIT_WEIGHT] = 0
            targets[_between(at_s + 0.04, at_s + 0.26), HIT : HIT_WEIGHT + 1] = 1, 3
    return targets


def mark_track(targets: Floats, from_s: float, to_s: float) -> None:
    """A new track fades in between the two times, which are the same for a cut."""
    targets[_between(from_s, to_s + CHANGE_S + 1.5), CHANGES] = 1
    targets[_between(from_s, to_s + 1), HIT_WEIGHT] = 0
    middle_s = (from_s + to_s) / 2
    if to_s - from_s < 1:
        _demand(targets, middle_s, 0.1 + to_s - middle_s, TRACK)
    else:
        ticks = _between(to_s - 0.2 * (to_s - from_s), to_s + 1.5)
        targets[ticks, CHANGES], targets[ticks, AGO_WEIGHT] = TRACK, 0


def mark_splice(targets: Floats, at_s: float) -> None:
    """A jump within one song, which may be a new section but is no new track."""
    _excuse(targets, at_s, at_s + CHANGE_S + 1)
    targets[_between(at_s, at_s + 1), HIT_WEIGHT] = 0


def mark_decoy(targets: Floats, at_s: float) -> None:
    """A voice or the fader does something, so a false boundary there costs more."""
    ticks = targets[_between(at_s, at_s + CHANGE_S + 1)]
    ticks[ticks[:, CHANGES][:, 1:].sum(axis=1) == 0, CHANGE_WEIGHT] = 2.5
