"""A whole track's sections."""

from __future__ import annotations

from itertools import pairwise
from pathlib import Path

import numpy as np

from appliance.hearing.frontend import Floats
from appliance.library.study.bar_features import FEATURES, Bars, bars_of
from appliance.library.study.boundaries import KINDS, first_bars, odds_of
from appliance.library.study.labels import LABELS, named, without_loops
from appliance.library.study.model import WindowModel, log_softmax
from appliance.library.study.sound import Sound, Times
from appliance.library.track import Part

MODEL_FILE = "study_sections.tflite"
BOUNDARIES = slice(0, len(KINDS))
NAMES = slice(BOUNDARIES.stop, BOUNDARIES.stop + len(LABELS))
OUTPUTS = NAMES.stop
LEAST_BARS = 6
BEATLESS_BAR_S = 2.0


def bar_edges_s(downbeats_s: Times, seconds: float) -> Times:
    """The last bar counts if most of it is there."""
    end_s = 2 * downbeats_s[-1] - downbeats_s[-2]
    whole = seconds - downbeats_s[-1] > 0.6 * (end_s - downbeats_s[-1])
    return np.append(downbeats_s, end_s) if whole else downbeats_s


def _goes_on(before: Part, part: Part) -> bool:
    """No section follows itself. Nor does a drop follow a drop: it would be no arrival."""
    return before.identity == part.identity or (
        before.label == part.label and part.label in ("build", "drop")
    )


def parts_from(bars: Bars, outputs: Floats, dance: float | None) -> list[Part]:
    starts = without_loops(bars, first_bars(odds_of(outputs[:, BOUNDARIES], bars)))
    names = named(bars, starts, np.exp(log_softmax(outputs[:, NAMES])), dance)
    parts = [
        Part(float(bars.edges_s[start]) if start else 0.0, *name)
        for start, name in zip(starts, names, strict=True)
    ]
    return parts[:1] + [part for before, part in pairwise(parts) if not _goes_on(before, part)]


def parts_of(
    sound: Sound, roll: Floats, downbeats_s: Times, dance: float, models: Path
) -> list[Part]:
    """Without moods. The first starts at 0, and any other on a downbeat if there are any.

    `roll` is the main melody, and `dance` the chance that this is dance music.
    """
    model = WindowModel(models / MODEL_FILE, inputs=FEATURES, outputs=OUTPUTS)
    beat = bool(len(downbeats_s))
    if not beat:
        downbeats_s = np.arange(0, sound.seconds, BEATLESS_BAR_S, dtype=np.float64)
    if len(downbeats_s) < LEAST_BARS or not sound.levels.any():
        return [Part(0.0, "intro")]
    bars = bars_of(sound, roll, bar_edges_s(downbeats_s, sound.seconds))
    return parts_from(bars, model.process(bars.features), dance if beat else None)
