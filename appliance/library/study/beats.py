"""A whole track's beats, bars and tempo."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from appliance.hearing.beat.evidence import PERIODS_S
from appliance.hearing.frontend import FRAMES_A_SECOND, FRAMES_A_STEP, Floats
from appliance.library.study.metre import (
    OFF_BEAT,
    RIGHT,
    STRIDES,
    MetreModel,
    bar_positions,
)
from appliance.library.study.off_beat import lies_off_beat
from appliance.library.study.pulse import interval_scores, likeliest_beats
from appliance.library.study.sound import Sound, Times, window_means
from appliance.library.study.straight import straightened
from appliance.library.study.votes import DELAY_S, Votes, votes_of, waves

LEAST_BEATS = 4
ATTACK_WEIGHT = 2.5
"""The beat model cannot foresee a player's rubato, but an attack shows it afterwards."""
VERDICT_WEIGHT = 0.25
OFF_BEAT_WEIGHT = 0.2
VERDICT_DOUBT = 0.02
VERDICT_WIDTH = 0.12
"""In nepers of tempo, round each tempo that a verdict names."""
CONTEXT_S = 20
"""The verdicts of so long before and after count, which keeps the count from flipping."""
PLACE_WEIGHT = 0.35
"""Of the metre model against the beat model, on where the bar begins."""
CLEAR = (0.3, 1.5)
"""The evidence a step for a beat's phase, from none to plenty."""
HIPHOP_BPM, HIPHOP_WEIGHT = (135, 160), 1.2
"""The models' teacher often counts hip-hop double, and DJs do not."""
LEAST_HAS_BEAT = 0.3
SILENT = 0.02


@dataclass(frozen=True, slots=True)
class Grid:
    beats_s: Times = field(default_factory=lambda: np.zeros(0))
    positions: NDArray[np.intp] = field(default_factory=lambda: np.zeros(0, np.intp))
    confidence: float = 0.0

    @property
    def downbeats_s(self) -> Times:
        downbeats_s: Times = self.beats_s[self.positions == 1]
        return downbeats_s

    @property
    def bpm(self) -> float:
        """The median over stretches of eight beats; exact where the grid is straight."""
        span = min(8, len(self.beats_s) - 1)
        if span < 1:
            return 0.0
        return float(60 * span / np.median(self.beats_s[span:] - self.beats_s[:-span]))


def _counts(beats_s: Times, rows: int) -> Times:
    """The running count of beats at each row of the votes."""
    return np.interp(
        np.arange(rows), (beats_s - DELAY_S) * FRAMES_A_SECOND, np.arange(len(beats_s))
    )


def _by_beat(table: Floats, beats_s: Times) -> Floats:
    """The sums of the votes from each beat to the next."""
    rows = np.ceil((beats_s - DELAY_S) * FRAMES_A_SECOND).astype(np.intp)
    sums: Floats = np.add.reduceat(table, np.clip(rows, 0, len(table) - 1))
    return sums


def _clarity(votes: Votes, beats_s: Times) -> Times:
    """How well the votes bear each beat out, from 0 to 1."""
    turns = _counts(beats_s, len(votes.phase))
    support: Floats = np.hstack([(votes.phase * waves(turns)).sum(axis=1)[:, None], votes.has_beat])
    steps = _by_beat(np.ones(len(turns), np.float32), beats_s) / FRAMES_A_STEP
    means = (_by_beat(support, beats_s) / steps[:, None]).astype(np.float32)
    phase, has_beat = window_means(means, -1, 3).T
    clarity: Times = np.interp(phase, CLEAR, [0, 1]) * np.minimum(has_beat, 1)
    return clarity


def _tracked(votes: Votes, sound: Sound) -> Times:
    """From the first sound to the last."""
    scores, attacks = interval_scores(votes), sound.attacks.mean(axis=1, keepdims=True)
    attacks = window_means(attacks, -1, 2) + attacks / 3
    usual = window_means(attacks, -FRAMES_A_SECOND, FRAMES_A_SECOND)
    scores[: len(attacks)] += ATTACK_WEIGHT * (np.sqrt(attacks / (usual + 0.003)) - 1.2)
    rows = likeliest_beats(scores, len(attacks))
    heard = np.flatnonzero(sound.levels.max(axis=1) > SILENT)
    if len(rows) < 2 or not len(heard):
        return np.zeros(0)
    # A beat on the first sample may fall just before it.
    rows = np.append(2 * rows[0] - rows[1], rows)
    rows = rows[(rows >= heard[0] - 3) & (rows <= heard[-1] - 4)]
    beats_s: Times = rows / FRAMES_A_SECOND + DELAY_S
    return beats_s


def _heed(votes: Votes, beats_s: Times, verdicts: Floats) -> None:
    """Adds to the votes what the metre model thought of a first run of beats."""
    chances = np.exp(verdicts)
    periods_s = np.gradient(beats_s)[:, None] / np.array(STRIDES)
    apart = np.log(PERIODS_S / periods_s[..., None]) / VERDICT_WIDTH
    likings = np.log((chances[..., None] * np.exp(-0.5 * apart**2)).sum(axis=1) + VERDICT_DOUBT)
    reach = round(CONTEXT_S / np.median(np.diff(beats_s)))
    likings = window_means(likings.astype(np.float32), -reach, reach + 1)
    counts = _counts(beats_s, len(votes.phase))
    beats = counts.astype(np.intp)
    votes.tempo += (VERDICT_WEIGHT * likings)[beats]
    odds = np.log(chances[:, RIGHT] + 0.1) - np.log(chances[:, OFF_BEAT] + 0.1)
    first_harmonic = slice(None, None, votes.phase.shape[1] // 2)
    pull = OFF_BEAT_WEIGHT * np.minimum(odds, 0)[beats, None]
    votes.phase[:, first_harmonic] += pull * waves(counts)[:, first_harmonic]


def grid_from(votes: Votes, sound: Sound, model: MetreModel) -> Grid:
    beats_s = _tracked(votes, sound)
    if len(beats_s) < LEAST_BEATS:
        return Grid()
    has_beat = window_means(votes.has_beat * FRAMES_A_STEP, 0, 10 * FRAMES_A_SECOND)
    if has_beat[: max(len(has_beat) - 10 * FRAMES_A_SECOND, 1)].max() < LEAST_HAS_BEAT:
        return Grid()
    _heed(votes, beats_s, model.opinion(sound, beats_s).verdicts)
    beats_s = _tracked(votes, sound)
    if len(beats_s) < LEAST_BEATS:
        return Grid()
    attacks, off_beat = (
        sound.attacks[:, :-2].mean(axis=1),
        partial(lies_off_beat, votes, sound, model),
    )
    beats_s = straightened(beats_s, _clarity(votes, beats_s), attacks, off_beat)
    beats_s = np.maximum(beats_s[(beats_s > -0.03) & (beats_s < sound.seconds)], 0)
    opinion = model.opinion(sound, beats_s)
    positions = bar_positions(_by_beat(votes.bar, beats_s) + PLACE_WEIGHT * opinion.places)
    return Grid(beats_s, positions, float(_clarity(votes, beats_s).mean()))


def grid_of(frames: Floats, sound: Sound, models: Path, hiphop: float = 0.0) -> Grid:
    """Empty where the track has no beat. `hiphop` is the chance of that genre."""
    votes = votes_of(frames, models)
    too_fast = np.interp(60 / PERIODS_S, HIPHOP_BPM, [0, 1]) * np.interp(hiphop, [0.4, 0.7], [0, 1])
    votes.tempo -= HIPHOP_WEIGHT * too_fast.astype(np.float32)
    return grid_from(votes, sound, MetreModel(models))
