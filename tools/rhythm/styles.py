"""The dance style that a sound is given, live and by the whole-track pass."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from appliance.hearing.events import Event
from appliance.hearing.frontend import Floats, Step
from appliance.hearing.listener import Listener
from appliance.library.rhythm import onsets_of, stored_form
from appliance.library.study.whole import study


@dataclass(frozen=True, slots=True)
class Named:
    stored: str
    live: str
    """At the end."""
    first_s: float | None
    """When it was first given any style live."""


def named(samples: Floats, rate_hz: int) -> Named:
    listener = Listener(rate_hz)
    steps: list[Floats] = []

    def keep(step: Step, playing: bool, events: list[Event]) -> None:
        steps.append(step.frames)

    listener.on_step = keep
    first_s = None
    for start in range(0, len(samples), rate_hz // 2):
        listener.process(samples[start : start + rate_hz // 2].astype(np.float32))
        if first_s is None and listener.music.rhythm.style:
            first_s = listener.music.time_s
    frames = np.concatenate(steps)
    stored = stored_form(study(frames), onsets_of(frames))[1]
    return Named(stored, listener.music.rhythm.style, first_s)
