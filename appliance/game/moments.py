"""The moments of a track that could be played: its melody's notes, and where it has none, beats."""

from __future__ import annotations

import bisect
import cmath
import itertools
import math
import statistics
from collections.abc import Sequence
from dataclasses import dataclass

from appliance.library.track import Note, Study

WEAKEST, SHORTEST_S = 0.15, 0.06
FEWEST_NOTES = 8
SHORTEST_PHRASE = 3
SURE_GRID = 0.4
LEAST_FIT = 0.25
"""How closely the notes must keep to a grid: 0 is chance, and 1 is exact."""
FARTHEST_SNAP_S = 0.07
FINEST_STEP_S = 0.09
COARSEST_STEP_S = 0.26
LONGEST_REST_S = 3.0
"""A longer rest in the melody is played on the beat."""
BREATH_S = 0.6
SILENT_LEVEL = 6
PULSE_S = 0.6

_FIGURES = (
    (0, 1, 2, 3, 2, 1, 3, 1),
    (0, 2, 1, 3, 0, 2, 3, 1),
    (0, 3, 1, 2, 0, 3, 2, 1),
    (3, 2, 1, 0, 1, 3, 2, 0),
)
"""Two bars of heights for the beats. A section that returns has the same figure."""


@dataclass(frozen=True, slots=True)
class Moment:
    time_s: float
    length_s: float
    height: int
    """In semitones for a note of the melody; from 0 to 3 for a beat."""
    weight: float
    """The greater, the more it would be missed."""
    sung: bool = True


def moments_of(study: Study) -> list[Moment]:
    """In order of time."""
    melody = _melody(study)
    rests = zip(
        [-BREATH_S, *(each.time_s + each.length_s for each in melody)],
        [*(each.time_s for each in melody), study.seconds + BREATH_S],
        strict=True,
    )
    long = [(start, end) for start, end in rests if end - start > LONGEST_REST_S or not melody]
    beats = [
        beat
        for beat in _beats(study, pulse=not melody)
        if any(start + BREATH_S <= beat.time_s < end - BREATH_S for start, end in long)
    ]
    heard = [beat for beat in beats if not _is_silent(study, beat.time_s)]
    return sorted([*melody, *(heard if heard or melody else beats)], key=lambda each: each.time_s)


def has_grid(study: Study) -> bool:
    return len(study.beats_s) >= 4


def _melody(study: Study) -> list[Moment]:
    notes = [
        note
        for note in study.notes
        if note.hz > 0 and note.strength >= WEAKEST and note.length_s >= SHORTEST_S
        if 0 <= note.start_s < study.seconds
    ]
    notes = _in_phrases(sorted(notes, key=lambda note: note.start_s))
    if len(notes) < FEWEST_NOTES:
        return []
    pitches = [69 + 12 * math.log2(note.hz / 440) for note in notes]
    tuning, _ = _phase(pitches)
    moments, free_s = [], -math.inf
    for note, pitch, (time_s, stress) in zip(notes, pitches, _snapped(study, notes), strict=True):
        end_s = min(note.start_s + note.length_s, study.seconds)
        opens_phrase = note.start_s - free_s > 0.25
        weight = note.strength * (0.3 + min(note.length_s, 0.7)) * stress * (1 + opens_phrase / 3)
        moments.append(Moment(time_s, max(0.0, end_s - time_s), round(pitch - tuning), weight))
        free_s = end_s
    return moments


def _in_phrases(notes: Sequence[Note]) -> list[Note]:
    """A note or two on their own are seldom a melody, and would only interrupt the beat."""
    phrases: list[list[Note]] = []
    free_s = -math.inf
    for note in notes:
        if note.start_s - free_s > LONGEST_REST_S:
            phrases.append([])
        phrases[-1].append(note)
        free_s = note.start_s + note.length_s
    return [note for phrase in phrases if len(phrase) >= SHORTEST_PHRASE for note in phrase]


def _snapped(study: Study, notes: Sequence[Note]) -> list[tuple[float, float]]:
    """Each note's time and stress. With no sure grid, the melody is left as it is."""
    free = [(note.start_s, 1.0) for note in notes]
    if not has_grid(study) or study.beat_confidence < SURE_GRID:
        return free
    beats = study.beats_s
    period_s = statistics.median(b - a for a, b in itertools.pairwise(beats))
    counts = [_count_at(beats, note.start_s) for note in notes]
    fits = {
        steps: _phase([count * steps for count in counts])
        for steps in (2, 3, 4)
        if period_s / steps >= FINEST_STEP_S or steps == 2
    }
    # A finer grid fits loose playing worse, yet has a place for every note of a coarser one.
    steps = max(fits, key=lambda steps: fits[steps][1] * (1.3 if steps == 4 else 1))
    lag, fit = fits[steps]
    farthest_s = FARTHEST_SNAP_S
    if fit < LEAST_FIT:
        # Loose or soft attacks cannot be hit by ear, but the beat under them can.
        steps, lag, farthest_s = 2 if period_s / 2 <= COARSEST_STEP_S else 4, 0.0, math.inf
    snapped = []
    for count, (start_s, _) in zip(counts, free, strict=True):
        step = round(count * steps - lag)
        if abs(count * steps - lag - step) * period_s / steps > farthest_s:
            snapped.append((start_s, 0.8))
            continue
        stress = 1.6 if step % steps == 0 else 1.2 if 2 * step % steps == 0 else 0.9
        snapped.append((max(0.0, _time_at(beats, step / steps)), stress))
    return snapped


def _phase(values: Sequence[float]) -> tuple[float, float]:
    """How far they lie from whole numbers on the whole, and how well they agree on that."""
    turn = sum(cmath.exp(2j * math.pi * value) for value in values) / len(values)
    return cmath.phase(turn) / (2 * math.pi), abs(turn)


def _count_at(beats: Sequence[float], time_s: float) -> float:
    index = min(max(bisect.bisect_right(beats, time_s) - 1, 0), len(beats) - 2)
    return index + (time_s - beats[index]) / max(beats[index + 1] - beats[index], 1e-3)


def _time_at(beats: Sequence[float], count: float) -> float:
    index = min(max(math.floor(count), 0), len(beats) - 2)
    return beats[index] + (count - index) * (beats[index + 1] - beats[index])


def _beats(study: Study, *, pulse: bool) -> list[Moment]:
    """With `pulse`, a track that has no beat either is given a steady one."""
    times, positions = study.beats_s, study.bar_positions
    if not has_grid(study):
        count = math.ceil(study.seconds / PULSE_S) if pulse else 0
        times = tuple(PULSE_S * index for index in range(count))
        positions = tuple(index % 4 + 1 for index in range(count))
    starts = [part.start_s for part in study.parts]
    moments, bar, last_part = [], 0, None
    for time_s, next_s, position in zip(times, [*times[1:], None], positions, strict=False):
        part = study.parts[max(0, bisect.bisect(starts, time_s + 0.05) - 1)] if starts else None
        bar, last_part = (bar + (position == 1) if part is last_part else 0), part
        figure = _FIGURES[(part.identity if part else 0) % len(_FIGURES)]
        height = figure[(4 * bar + position - 1) % len(figure)]
        height = 3 - height if bar // 4 % 2 else height
        weight = 1.0 if position == 1 else 0.8 if position % 2 else 0.6
        moments.append(Moment(time_s, 0.0, height, weight, sung=False))
        busy = part is not None and part.label in ("chorus", "drop", "build")
        if next_s is not None and (position == 4 or (busy and position == 2)):
            moments.append(Moment((time_s + next_s) / 2, 0.0, height ^ 1, 0.3, sung=False))
    return moments


def _is_silent(study: Study, time_s: float) -> bool:
    if not study.outline:
        return False
    place = int(time_s / study.seconds * len(study.outline))
    near = study.outline[max(0, place - 1) : place + 2]
    return max(map(max, near), default=0) < SILENT_LEVEL
