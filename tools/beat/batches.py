"""Training sequences for the beat model: clips stretched, spliced and spoiled, with targets."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields, replace
from pathlib import Path

import numpy as np

from appliance.hearing.beat.evidence import BAR_PLACES
from appliance.hearing.beat.features import BeatFeatures
from appliance.hearing.frontend import FRAME_SIZE, FRAMES_A_SECOND, FRAMES_A_STEP, STEP_S, Floats
from tools.training import augment, midi, recordings
from tools.training.clips import DENSE_FRAMES_A_SECOND, Clip
from tools.training.dance import dance_clips
from tools.training.noises import noise_clips

LEAST_TRUST = 0.28
SHORT_S = 16.0


@dataclass(frozen=True, slots=True)
class Targets:
    """One value a step."""

    phase: Floats
    period_s: Floats
    beat_weight: Floats
    places: Floats
    """Which of BAR_PLACES are right."""
    bar_weight: Floats
    has_beat: Floats


def features_of(frames: Floats) -> Floats:
    """From (batch, frames, FRAME_SIZE) to (batch, steps, FEATURES)."""
    features = BeatFeatures(frames.shape[:1])
    starts = range(0, frames.shape[1] - FRAMES_A_STEP + 1, FRAMES_A_STEP)
    return np.stack([features.process(frames[:, at : at + FRAMES_A_STEP]) for at in starts], 1)


def bar_places(positions: np.ndarray) -> Floats:
    """A bar of two beats may be either half of a bar of four. Other metres teach nothing."""
    places = np.zeros((len(positions), len(BAR_PLACES)), np.float32)
    metre = int(positions.max(initial=0))
    for beat in reversed(range(len(positions))):
        position = int(positions[beat])
        if beat + 1 < len(positions) and positions[beat + 1] == 1:
            metre = position if beat >= position - 1 else int(positions.max())
        for place in [(position, 4), (position + 2, 4)] if metre == 2 else [(position, metre)]:
            if place in BAR_PLACES:
                places[beat, BAR_PLACES.index(place)] = 1
    return places


def _looped(clip: Clip) -> Clip:
    """Its whole bars three times over, since training on many cuts makes a fickle tracker."""
    downbeats = np.flatnonzero((clip.bar_positions == 1) & (clip.beats_s > 0.1))
    if len(downbeats) < 3:
        return clip
    first, last = downbeats[[0, -1]]
    start, end = (round((clip.beats_s[at] - 0.03) * DENSE_FRAMES_A_SECOND) for at in (first, last))
    shift_s = (end - start) / DENSE_FRAMES_A_SECOND
    beats_s, positions = clip.beats_s, clip.bar_positions
    return replace(
        clip,
        frames=np.concatenate([clip.frames[:end], clip.frames[start:end], clip.frames[start:]]),
        beats_s=np.r_[beats_s[:last], beats_s[first:last] + shift_s, beats_s[first:] + 2 * shift_s],
        bar_positions=np.r_[positions[:last], positions[first:last], positions[first:]],
    )


class Material:
    """Draws batches from all the sets, each by its share."""

    def __init__(self, data: Path, seed: int, *, synthetic: float = 1.0) -> None:
        self._rng = np.random.default_rng(seed)
        self._noises = noise_clips()
        real = [
            clip
            for name in recordings.MODEL_LABELLED_SETS
            for clip in recordings.model_labelled(data, name)
            if clip.beat_trust >= LEAST_TRUST and len(clip.beats_s) > 5
        ]
        sets: list[tuple[float, Sequence[Clip]]] = [(0.6, real), (0.05, self._noises)]
        if synthetic:
            made = [(0.2, midi.rwc(data)), (0.03, midi.pop909(data)), (0.16, dance_clips())]
            sets += [(share * synthetic, clips) for share, clips in made]
        self._clips = [clip for _, clips in sets for clip in clips]
        chances = []
        for share, clips in sets:
            # A short clip counts for less than its length: each one that is drawn costs a cut.
            lengths = np.array([clip.seconds - 4 for clip in clips])
            chances.append(share * lengths / lengths.sum())
        self._chances = np.concatenate(chances) / sum(share for share, _ in sets)
        self._places = [bar_places(clip.bar_positions) for clip in self._clips]

    def batch(self, size: int, steps: int) -> tuple[Floats, Targets]:
        frames, targets = zip(*(self._sequence(steps) for _ in range(size)), strict=True)
        return features_of(np.stack(frames)), _joined(targets, np.stack)

    def _sequence(self, steps: int) -> tuple[Floats, Targets]:
        rng = self._rng
        frames: list[Floats] = []
        targets: list[Targets] = []
        while steps:
            wanted = steps if frames or rng.random() < 0.85 else int(rng.integers(10, steps))
            piece, target = self._piece(int(rng.choice(len(self._clips), p=self._chances)), wanted)
            frames.append(piece)
            targets.append(target)
            steps -= len(target.phase)
        sound = np.concatenate(frames)
        if len(frames) == 1 and rng.random() < 0.1:
            sound = augment.washed_out(sound, rng)
        if rng.random() < 0.12:
            sound = augment.swept(sound, rng)
        if rng.random() < 0.4:
            sound = augment.overlaid(sound, self._noises, rng.uniform(0, 30), rng)
        return sound, _joined(targets, np.concatenate)

    def _piece(self, index: int, most_steps: int) -> tuple[Floats, Targets]:
        rng, clip = self._rng, self._clips[index]
        places = self._places[index]
        if clip.seconds < SHORT_S and clip.bar_trust > LEAST_TRUST and rng.random() < 0.7:
            clip = _looped(clip)
            places = bar_places(clip.bar_positions)
        speed = float(np.exp(np.clip(rng.normal(0, 0.1), -0.22, 0.22)))
        steps = min(most_steps, int((clip.seconds - 0.05) / 1.04 / speed / STEP_S))
        speeds = np.full(steps * FRAMES_A_STEP, speed)
        if rng.random() < 0.2:  # A drummer's wander, or a hand on the pitch fader.
            knots = np.linspace(0, len(speeds), 6)
            speeds *= np.interp(np.arange(len(speeds)), knots, rng.uniform(0.96, 1.04, 6))
        times_s = np.cumsum(speeds) / FRAMES_A_SECOND
        times_s += rng.uniform(0, clip.seconds - times_s[-1] - 0.02)
        picks = np.rint(times_s * DENSE_FRAMES_A_SECOND).astype(int) - 1
        frames = clip.frames[picks].astype(np.float32).reshape(-1, FRAME_SIZE)
        frames = augment.equalised(augment.pitch_shifted(frames, int(rng.integers(-4, 5))), rng)
        if len(clip.beats_s) and rng.random() < 0.15:
            frames = augment.softened(frames, rng)
        gain_db = rng.normal(0, 4) - (0 if len(clip.beats_s) else rng.choice([0, 40]))
        frames *= 0.03 * 10 ** (gain_db / 20) / augment.level(frames)
        at_steps = slice(FRAMES_A_STEP - 1, None, FRAMES_A_STEP)
        return frames, _targets(clip, places, times_s[at_steps], speeds[at_steps])


def _targets(clip: Clip, by_beat: Floats, times_s: np.ndarray, speeds: np.ndarray) -> Targets:
    ones = np.ones(len(times_s), np.float32)
    if not len(clip.beats_s):
        places = np.zeros((len(ones), len(BAR_PLACES)), np.float32)
        return Targets(0 * ones, 0.5 * ones, 0 * ones, places, 0 * ones, 0 * ones)
    beats = np.interp(times_s, clip.beats_s, np.arange(len(clip.beats_s)))
    gaps_s = np.convolve(np.pad(np.diff(clip.beats_s), 1, "edge"), np.ones(3) / 3, "valid")
    period_s = gaps_s[np.minimum(beats.astype(int), len(gaps_s) - 1)] / speeds
    labelled = (times_s > clip.beats_s[0]) & (times_s < clip.beats_s[-1])
    weight = labelled * (period_s > 0.26) * (period_s < 1.25)
    weight = weight * np.interp(clip.beat_trust, [LEAST_TRUST, 0.5], [0.4, 1])
    places = by_beat[beats.astype(int)]
    bar_weight = weight * places.any(axis=1) * np.interp(clip.bar_trust, [0.15, 0.4], [0, 1])
    values = (beats % 1, period_s, weight, places, bar_weight, ones)
    return Targets(*(value.astype(np.float32) for value in values))


def _joined(targets: Sequence[Targets], join: Callable[[list[Floats]], Floats]) -> Targets:
    return Targets(*(join([getattr(each, f.name) for each in targets]) for f in fields(Targets)))
