"""The status as JSON values, for the control socket."""

from __future__ import annotations

import dataclasses
import math
import os

from appliance.box.settings import Settings
from appliance.box.status import Status
from appliance.remote.protocol import Message
from appliance.show import controls
from appliance.version import VERSION


def settings_report(settings: Settings) -> Message:
    return {
        **controls.settings(settings.controls),
        "preset": settings.preset,
        "strobe": str(settings.rule.level),
        "strobe_limited_by": settings.limited_by,
        "strobe_ceiling": str(settings.ceiling.level),
        "strobe_swings": min(settings.rule.steady_swings, settings.rule.burst_swings),
        "blackout": settings.blackout,
        "party": settings.party,
        "likes": dict(settings.controls.likes),
    }


def report(status: Status, settings: Settings, notes: tuple[str, ...]) -> Message:
    music, bpm = status.music, status.bpm
    return {
        **settings_report(settings),
        "showing": status.showing,
        "on_stage": dataclasses.asdict(status.on_stage),
        "bpm": None if bpm is None else round(float(bpm), 1),
        "beat": status.beat,
        "section": music.form.section or None,
        "tension": _plain(music.form.tension),
        "mood": status.mood,
        "genre": status.genre,
        "style": (music.playing and music.rhythm.style) or None,
        "track": _plain(music.known),
        "drop_in_s": _plain(status.drop_in_s),
        "input": status.config.input,
        "level": status.level,
        "level_dbfs": round(float(music.level_dbfs), 1),
        "fixtures": len(status.config.patch.fixtures),
        "ports": [
            {
                "port": str(port.address),
                "universe": port.universe,
                "frames_sent": port.frames_sent,
                "problem": port.problem,
            }
            for port in status.ports
        ],
        "problems": list(status.problems),
        "notes": list(notes),
        "running_s": round(status.running_s, 1),
        "pid": os.getpid(),
        "analysis_pid": status.analysis_pid,
        "version": VERSION,
    }


def frame_report(status: Status) -> Message:
    """Add `audio_origin_s` to any time in `music` to have it on the monotonic clock."""
    universes = status.config.patch.universes
    return {
        "frame": status.frame,
        "sent_s": status.sent_s,
        "audio_origin_s": status.audio_origin_s,
        "last_beat_s": _plain(status.audio_origin_s + status.music.clock.last_beat_s),
        "music": _plain(status.music),
        "slots": {
            str(number): row.tobytes().hex()
            for number, row in zip(universes, status.slots, strict=True)
        },
    }


def _plain(value: object) -> object:
    """JSON has neither numpy's numbers nor the infinity that stands for "never"."""
    if dataclasses.is_dataclass(value):
        return {each.name: _plain(getattr(value, each.name)) for each in dataclasses.fields(value)}
    if isinstance(value, tuple | list):
        return [_plain(each) for each in value]
    if hasattr(value, "tolist"):
        return _plain(value.tolist())
    if isinstance(value, float):
        return round(value, 6) if math.isfinite(value) else None
    return value
