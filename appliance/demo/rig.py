"""The demo's rig, and the light that a frame of slots makes on it."""

from __future__ import annotations

import functools
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from appliance.config.model import DEFAULT_PRESET, Config, Output
from appliance.dmx.address import parse_port
from appliance.fixtures.catalogue import find_profile
from appliance.fixtures.patch import Fixture, Patch, Slots
from appliance.picture.lights import Eye, aims_of
from appliance.show.look import Levels

PARS, BARS, HEADS = 8, 2, 4
BAR_PIXELS = 8
HEAD_SLOTS = 13


@dataclass(frozen=True, slots=True)
class Lights:
    """Rows of linear red, green and blue, from left to right."""

    pars: Levels
    pixels: Levels
    heads: Levels
    pan: Levels
    """For each head, -1 to 1 across all that it can turn."""
    tilt: Levels


def demo_tables() -> list[dict[str, Any]]:
    """Pars on the floor, pixel bars behind them and heads on a truss, as `[[fixture]]` tables."""
    kinds = (
        ("par", "generic/rgb-par", PARS, 3),
        ("bar", "generic/pixel-bar", BARS, 3 * BAR_PIXELS),
        ("head", "generic/wash-head", HEADS, HEAD_SLOTS),
    )
    tables = []
    address = 1
    for kind, key, count, slots in kinds:
        for number in range(1, count + 1):
            name, mode = f"{kind} {number}", f"{slots}-channel"
            tables.append({"name": name, "profile": key, "mode": mode, "address": address})
            address += slots
    return tables


def demo_config(preset: str) -> Config:
    """Its port is `null:`."""
    tables = demo_tables()
    keys = {table["profile"] for table in tables}
    profiles = {key: find_profile(key, Path(__file__).parent) for key in keys}
    fixtures = [Fixture(x["name"], profiles[x["profile"]], x["mode"], x["address"]) for x in tables]
    return Config(Patch(fixtures), outputs=(Output(1, parse_port("null:")),), preset=preset)


def lights_of(slots: Slots) -> Lights:
    """Read as the fixtures read them, so the view shows what went on the wire."""
    patch, eye = _seen_rig()
    pars, pixels, heads = np.split(eye.see(slots)[0].astype(float), [PARS, -HEADS])
    pan, tilt = aims_of(patch, slots)[0, -HEADS:].T.astype(float)
    reach = {axis.is_tilt: np.radians(axis.degrees / 2) for axis in patch.placed[-1].layout.axes}
    return Lights(pars, pixels, heads, pan / reach[False], tilt / reach[True])


@functools.cache
def _seen_rig() -> tuple[Patch, Eye]:
    patch = demo_config(DEFAULT_PRESET).patch
    return patch, Eye(patch)
