"""The whole-track pass, put together."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

from appliance.hearing.frontend import Floats
from appliance.hearing.melody.notes import notes_of
from appliance.hearing.model import shipped_models
from appliance.library.study.beats import grid_of
from appliance.library.study.character import impressions_of
from appliance.library.study.outline import outline_of
from appliance.library.study.sections import parts_of
from appliance.library.study.singing import roll_of
from appliance.library.study.sound import sound_of
from appliance.library.track import Study

DANCE_GENRES = ("electronic", "disco", "hiphop", "pop")
"""Those that have builds and drops."""


def study(frames: Floats, *, models: Path | None = None) -> Study:
    """Raises `ModelError` where a model is missing or damaged."""
    models = models or shipped_models()
    impressions, sound = impressions_of(frames, models), sound_of(frames)
    seconds, grid = sound.seconds, grid_of(frames, sound, models, impressions.chance_of("hiphop"))
    notes = notes_of(frames, models=models)
    roll = roll_of(notes, len(frames))
    parts = parts_of(sound, roll, grid.downbeats_s, impressions.chance_of(*DANCE_GENRES), models)
    del sound, roll  # Those of a long mix are large.
    ends_s = [*(part.start_s for part in parts[1:]), seconds]
    moods = (
        impressions.mood(part.start_s, end_s) for part, end_s in zip(parts, ends_s, strict=True)
    )
    return Study(
        seconds=seconds,
        bpm=round(grid.bpm, 3),
        beats_s=tuple(grid.beats_s.tolist()),
        bar_positions=tuple(grid.positions.tolist()),
        beat_confidence=round(grid.confidence, 3),
        parts=tuple(
            replace(part, valence=valence, arousal=arousal)
            for part, (valence, arousal) in zip(parts, moods, strict=True)
        ),
        genres=impressions.genres,
        notes=tuple(notes),
        outline=outline_of(frames),
    )
