"""Genre over a whole track, and mood over any stretch of it, by the live models."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from appliance.hearing.character.features import BLOCK_FRAMES, FEATURES, WINDOW_FRAMES, describe
from appliance.hearing.character.sense import GENRE_FILE, MOOD_FILE
from appliance.hearing.frontend import FRAMES_A_SECOND, MEL, Floats
from appliance.hearing.model import StreamingModel
from appliance.hearing.music import GENRES
from appliance.hearing.presence import QUIETEST

FADED = 0.05
"""A block this far under the track's mean level is a gap or a tail, and says nothing."""


@dataclass(frozen=True, slots=True)
class Impressions:
    """What the models made of each block that has sound."""

    times_s: NDArray[np.float64]
    moods: Floats
    genre_logits: Floats

    @property
    def genres(self) -> tuple[float, ...]:
        if not len(self.times_s):
            return ()
        logits = self.genre_logits.mean(axis=0, dtype=np.float64)
        odds = np.exp(logits - logits.max())
        return tuple((odds / odds.sum()).tolist())

    def chance_of(self, *genres: str) -> float:
        chances = zip(GENRES, self.genres, strict=False)
        return sum(chance for genre, chance in chances if genre in genres)

    def mood(self, start_s: float, end_s: float) -> tuple[float, float]:
        """Valence and arousal. A stretch that holds no block takes the nearest."""
        if not len(self.times_s):
            return 0.0, 0.0
        outside_s = np.maximum(np.maximum(start_s - self.times_s, self.times_s - end_s), 0)
        mean = self.moods[outside_s == outside_s.min()].mean(axis=0)
        valence, arousal = np.clip(mean, -1, 1).tolist()
        return round(valence, 3), round(arousal, 3)


def impressions_of(frames: Floats, models: Path) -> Impressions:
    mood = StreamingModel(models / MOOD_FILE, inputs=FEATURES, outputs=2)
    genre = StreamingModel(models / GENRE_FILE, inputs=FEATURES, outputs=len(GENRES))
    levels = frames[:, MEL].sum(axis=1)
    least = max(QUIETEST, FADED * float(levels.mean())) if len(frames) else 0.0
    times_s: list[float] = []
    moods, logits = [], []
    for end in range(WINDOW_FRAMES, len(frames) + 1, BLOCK_FRAMES):
        if levels[end - BLOCK_FRAMES : end].mean() < least:
            continue
        features = describe(frames[end - WINDOW_FRAMES : end]).features()
        if not times_s:  # A model's state is the block before, for which this one stands in.
            mood.process(features)
            genre.process(features)
        times_s.append((end - BLOCK_FRAMES) / FRAMES_A_SECOND)
        moods.append(mood.process(features))
        logits.append(genre.process(features))
    return Impressions(np.array(times_s), np.array(moods), np.array(logits))
