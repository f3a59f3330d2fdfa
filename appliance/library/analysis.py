"""Everything that is made of a track's sound, in one pass over its file."""

from __future__ import annotations

from appliance.errors import BadInput
from appliance.hearing.frontend import FRAMES_A_SECOND
from appliance.library import packing
from appliance.library.decoding import frames_of
from appliance.library.recognition.index import marks_of
from appliance.library.rhythm import onsets_of
from appliance.library.store import Heard
from appliance.library.study.whole import study
from appliance.library.track import ANALYSIS

SHORTEST_S = 1.0


def analyse(path: str) -> Heard:
    frames = frames_of(path)
    if len(frames) < SHORTEST_S * FRAMES_A_SECOND:
        raise BadInput(f"{path}: too short for a track; it must last {SHORTEST_S:g} s or more")
    found = study(frames)
    packing.pack(found)  # What cannot be stored must fail here, where it costs one file only.
    return Heard(found, onsets_of(frames), marks_of(frames), ANALYSIS)
