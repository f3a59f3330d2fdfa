"""Options that several commands share."""

from __future__ import annotations

import contextlib
import math
import os
from pathlib import Path

from appliance import home
from appliance.config.load import load_config
from appliance.config.model import Config, factory_config
from appliance.errors import BadInput
from appliance.reading.words import quoted
from appliance.show.controls import choose
from appliance.strobe import StrobeLevel


def read_seconds(text: str | None) -> float | None:
    """The value of `--seconds`, or None where it was not given."""
    if text is None:
        return None
    with contextlib.suppress(ValueError):
        if 0 < (seconds := float(text)) < math.inf:
            return seconds
    raise BadInput(f"--seconds {quoted(text)} must be a number above 0")


def read_config(given: str | Path | None) -> Config:
    """That of `--config`, or else the box's own, or with none the factory's."""
    if given is not None:
        return load_config(given)
    return load_config(path) if os.path.lexists(path := home.config_path()) else factory_config()


def read_strobe(text: str) -> StrobeLevel:
    """The value of `--strobe`."""
    return StrobeLevel[choose("strobe level", text, map(str, StrobeLevel)).upper()]
