"""Frames through the box's own recogniser."""

from __future__ import annotations

from collections.abc import Iterator

from appliance.hearing.frontend import FRAMES_A_SECOND, FRAMES_A_STEP, Floats, Step
from appliance.library.recognition.messages import Source
from appliance.library.recognition.outlook import Outlook
from appliance.library.recognition.recogniser import Recogniser

RIGHT_PLACE_S = 0.1


def outlooks(source: Source, frames: Floats) -> Iterator[tuple[float, Outlook | None]]:
    """After each step, with its time."""
    recogniser = Recogniser(source)
    for end in range(FRAMES_A_STEP, len(frames) + 1, FRAMES_A_STEP):
        step = Step(end / FRAMES_A_SECOND, frames[end - FRAMES_A_STEP : end])
        yield step.time_s, recogniser.hear(step, playing=True)
