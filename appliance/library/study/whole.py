"""The whole-track pass, put together."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from appliance.hearing.beat.tracker import BeatTracker
from appliance.hearing.frontend import FRAMES_A_SECOND, FRAMES_A_STEP, MEL, Floats, Step
from appliance.hearing.model import shipped_models
from appliance.library.study.character import impressions_of
from appliance.library.study.outline import outline_of
from appliance.library.track import Part, Study


def study(frames: Floats, *, models: Path | None = None) -> Study:
    """Raises `ModelError` where a model is missing or damaged."""
    models = models or shipped_models()
    seconds = len(frames) / FRAMES_A_SECOND
    tracker = BeatTracker(models)
    steps = (
        Step(end / FRAMES_A_SECOND, frames[end - FRAMES_A_STEP : end])
        for end in range(FRAMES_A_STEP, len(frames) + 1, FRAMES_A_STEP)
    )
    beats = [beat for step in steps if (beat := tracker.process(step)) and beat.t < seconds]
    beats = beats if len(beats) > 7 and frames[:, MEL].any() else []
    impressions = impressions_of(frames, models)
    starts_s = [0.0, *[beat.t for beat in beats if beat.bar_position == 1][8:-2:8]]
    parts = []
    for start_s, end_s in zip(starts_s, [*starts_s[1:], seconds], strict=True):
        stretch = frames[int(start_s * FRAMES_A_SECOND) : int(end_s * FRAMES_A_SECOND), MEL]
        loud = bool(start_s and stretch.mean() > frames[:, MEL].mean())
        label = "chorus" if loud else "verse" if start_s else "intro"
        parts.append(Part(start_s, label, int(loud), *impressions.mood(start_s, end_s)))
    return Study(
        seconds=seconds,
        bpm=float(np.median([beat.bpm for beat in beats])) if beats else 0.0,
        beats_s=tuple(beat.t for beat in beats),
        bar_positions=tuple(beat.bar_position for beat in beats),
        beat_confidence=float(np.mean([beat.confidence for beat in beats])) if beats else 0.0,
        parts=tuple(parts),
        genres=impressions.genres,
        outline=outline_of(frames),
    )
