"""Tracks in words and as JSON, for the command line and the web page."""

from __future__ import annotations

import os
from dataclasses import asdict
from typing import Any

from appliance.hearing.music import GENRES
from appliance.library.track import Entry, Track


def name_of(track: Entry | Track) -> str:
    """What to call it: artist and title, or failing those its file's name."""
    tags = track.tags
    title = tags.title or os.path.splitext(os.path.basename(track.file))[0]
    return f"{tags.artist} - {title}" if tags.artist and tags.title else title


def tempo_of(entry: Entry) -> str:
    return f"{entry.bpm:.2f} BPM" if entry.bpm else "no beat"


def counted(number: int, noun: str) -> str:
    return f"{number} {noun}{'s' * (number != 1)}"


def summary(entry: Entry) -> dict[str, Any]:
    return {
        "id": entry.id,
        "file": entry.file,
        "bpm": round(entry.bpm, 3),
        **asdict(entry.tags),
        "seconds": round(entry.seconds, 2),
        "genre": entry.genre,
        "style": entry.style,
        "digest": entry.digest,
        "corrected": entry.correction_count > 0,
        "analysis": entry.analysis,
    }


def detail(track: Track) -> dict[str, Any]:
    """What a track has beyond its `summary`."""
    study = track.study
    return {
        "first_downbeat": next(iter(study.downbeats_s), None),
        "beat_confidence": study.beat_confidence,
        "beats": study.beats_s,
        "bar_positions": study.bar_positions,
        "downbeats": study.downbeats_s,
        "sections": [
            {
                "start": part.start_s,
                "end": end_s,
                "label": part.label,
                "identity": part.identity,
                "valence": part.valence,
                "arousal": part.arousal,
            }
            for part, end_s in zip(study.parts, study.ends_s, strict=True)
        ],
        "genres": dict(zip(GENRES, study.genres, strict=False)),
        "notes": [
            {"start": n.start_s, "length": n.length_s, "hz": n.hz, "strength": n.strength}
            for n in study.notes
        ],
        "corrections": track.corrections,
    }
