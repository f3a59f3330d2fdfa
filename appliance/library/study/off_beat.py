"""Whether a straight run of beats lies on the off-beat.

The search follows what sounds like the beat from moment to moment, and off-beat bass or stabs can
hold it for most of a track. One line then makes all of the track wrong, so each is tried both ways,
with two things that only the whole track shows.
"""

from __future__ import annotations

import numpy as np

from appliance.hearing.frontend import FRAMES_A_SECOND, FRAMES_A_STEP
from appliance.library.study.metre import OFF_BEAT, RIGHT, MetreModel
from appliance.library.study.sound import Sound, Times, moved, pooled, window_means
from appliance.library.study.votes import DELAY_S, Votes, waves

LEAST_S = 40.0
"""A shorter run has too few changes to go by, and may be an excerpt that starts anywhere."""
VOTES_WEIGHT, VERDICT_WEIGHT, CHANGES_WEIGHT, OPENING_WEIGHT = 3.0, 0.3, 2.0, 2.0
BEYOND_DOUBT = 0.8
"""A lead in the votes that nothing else can undo."""
OPENING_BEATS = 64
"""A run that starts later says nothing of the track's first sound."""
EARLY_S, LATE_S = 0.03, 0.06
"""How far a beat may lie from the opening. An MP3 encoder adds up to 50 ms."""
AUDIBLE = 0.05


def _votes_lead(votes: Votes, beats_s: Times) -> float:
    """The evidence a step for these beats, less that for their off-beats."""
    places = (beats_s - DELAY_S) * FRAMES_A_SECOND
    rows = np.arange(max(int(places[0]), 0), min(int(places[-1]), len(votes.phase)))
    turns = np.interp(rows, places, np.arange(len(places)))
    leads = (votes.phase[rows] * (waves(turns) - waves(turns + 0.5))).sum(axis=1)
    return FRAMES_A_STEP * float(leads.mean())


def _verdict(model: MetreModel, sound: Sound, beats_s: Times) -> float:
    chances = np.exp(model.opinion(sound, beats_s).verdicts).mean(axis=0) + 0.02
    return float(np.log(chances[RIGHT] / chances[OFF_BEAT]))


def _changes_lead(sound: Sound, halves_s: Times) -> float:
    """From 1 where sound and harmony only ever change on the beat, to -1 where only off it."""
    leads = []
    for table in (sound.levels, sound.notes):
        cells = pooled(table, halves_s, 1, early=0.1)[:, 0]
        for span in (4, 8):
            steps = window_means(cells, 0, span) - window_means(cells, -span, 0)
            sizes = (steps**2).sum(axis=1)
            peaks = np.maximum(sizes - np.maximum(moved(sizes, 1), moved(sizes, -1)), 0)[4:-4]
            leads.append((peaks[::2].sum() - peaks[1::2].sum()) / (peaks.sum() + 1e-9))
    return float(np.mean(leads))


def _opening_lead(sound: Sound, beats_s: Times) -> float:
    """1 where the track's first sound is on a beat, as most are, and -1 where on an off-beat."""
    opening_s = float((sound.levels.max(axis=1) > AUDIBLE).argmax()) / FRAMES_A_SECOND
    period_s = float(beats_s[1] - beats_s[0])
    if beats_s[0] - opening_s > OPENING_BEATS * period_s:
        return 0.0
    halves, late_s = divmod(float(beats_s[0]) - opening_s + EARLY_S, period_s / 2)
    return (1 - 2 * (halves % 2)) * (late_s < EARLY_S + LATE_S)


def lies_off_beat(votes: Votes, sound: Sound, model: MetreModel, beats_s: Times) -> bool:
    """The beats are evenly spaced."""
    if beats_s[-1] - beats_s[0] < LEAST_S or (lead := _votes_lead(votes, beats_s)) > BEYOND_DOUBT:
        return False
    halves_s = np.linspace(beats_s[0], beats_s[-1], 2 * len(beats_s) - 1, dtype=np.float64)
    verdicts = _verdict(model, sound, beats_s) - _verdict(model, sound, halves_s[1::2])
    odds = (
        VOTES_WEIGHT * lead
        + VERDICT_WEIGHT * verdicts
        + CHANGES_WEIGHT * _changes_lead(sound, halves_s)
        + OPENING_WEIGHT * _opening_lead(sound, beats_s)
    )
    return odds < 0
