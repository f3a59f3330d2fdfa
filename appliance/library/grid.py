"""Moving a beat grid to a tempo or a downbeat that the owner gave."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from appliance.library.track import Study

Times = NDArray[np.float64]

OCTAVES = (0.25, 0.5, 2.0, 4.0)
OCTAVE_TOLERANCE = 0.0005
SAME_TEMPO = 0.01


def regrid(study: Study, bpm: float | None, downbeat_s: float | None) -> Study:
    """Twice or half the tempo keeps a drummer's drift; any other gives an even grid."""
    tempo = bpm or study.bpm
    if (bpm is None and downbeat_s is None) or not tempo:
        return study
    beats = np.array(study.beats_s, np.float64)
    anchor_s = next(iter(study.downbeats_s or study.beats_s), 0.0)
    if bpm is not None or len(beats) < 2:
        beats, anchor_s = _at_tempo(study, tempo, anchor_s, downbeat_s)
    if downbeat_s is not None:
        beats = _through(beats, downbeat_s, 60 / tempo)
        anchor_s = downbeat_s
    first = int(np.abs(beats - anchor_s).argmin())
    positions = (np.arange(len(beats)) - first) % beats_per_bar(study) + 1
    inside = (beats > -1e-6) & (beats < study.seconds)
    return replace(
        study,
        bpm=tempo,
        beats_s=tuple(np.abs(beats[inside]).round(4).tolist()),
        bar_positions=tuple(positions[inside].tolist()),
        beat_confidence=1.0,
    )


def beats_per_bar(study: Study) -> int:
    """The commonest length of its bars."""
    lengths = np.diff(np.flatnonzero(np.array(study.bar_positions) == 1))
    return int(np.bincount(lengths).argmax()) if len(lengths) else 4


def _at_tempo(
    study: Study, bpm: float, anchor_s: float, downbeat_s: float | None
) -> tuple[Times, float]:
    beats = np.array(study.beats_s, np.float64)
    period_s = 60 / bpm
    ratio = bpm / study.bpm if study.bpm and len(beats) > 1 else math.inf
    for octave in OCTAVES:
        if abs(ratio / octave - 1) < OCTAVE_TOLERANCE:
            pin = np.abs(beats - (anchor_s if downbeat_s is None else downbeat_s)).argmin()
            counts = np.arange(pin % max(1, 1 / octave), len(beats) - 1 + 1e-9, 1 / octave)
            return np.interp(counts, np.arange(len(beats)), beats), anchor_s
    if abs(ratio - 1) < SAME_TEMPO:
        # A small correction keeps the grid where most of the heard beats are.
        turn = np.exp(2j * np.pi * (beats - anchor_s) / period_s).mean()
        if abs(turn) > 0.5:
            anchor_s += float(np.angle(turn)) / (2 * np.pi) * period_s
    first, last = -anchor_s // period_s, (study.seconds - anchor_s) // period_s
    return anchor_s + period_s * np.arange(first, last + 2), anchor_s


def _through(beats: Times, time_s: float, period_s: float) -> Times:
    """The same grid, lengthened to reach that moment and shifted to have a beat on it."""
    earlier = np.arange(math.ceil(max(0.0, beats[0] - time_s) / period_s), 0, -1)
    later = np.arange(1, math.ceil(max(0.0, time_s - beats[-1]) / period_s) + 1)
    beats = np.concatenate([beats[0] - earlier * period_s, beats, beats[-1] + later * period_s])
    shifted: Times = beats + (time_s - beats[np.abs(beats - time_s).argmin()])
    return shifted
