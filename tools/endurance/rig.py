"""The small mixed rig of both runs, and the light that the tests' own reader sees on it."""

from __future__ import annotations

import json
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

import appliance.fixtures
from tests.flash_counter import rig_signals
from tests.profile_reader import OflFixture

Frames = NDArray[np.uint8]
"""A row of SLOTS for each frame."""
Times = NDArray[np.float64]

FIXTURES = (
    ("rgb-par", 3, 1),
    ("rgb-par", 3, 4),
    ("dimmer-rgbw-par", 6, 7),
    ("pixel-bar", 24, 13),
    ("spot-head", 11, 37),
)
"""Profile, slots and address."""
SLOTS = 47
STILL_SLOTS = 36
"""Those before the head's, whose fine pan and tilt leap all the time."""
PERIOD_S = 0.025

_PROFILES = Path(appliance.fixtures.__file__).with_name("profiles") / "generic"


def fixture_tables(*, swapped: bool = False) -> str:
    """With the two like pars swapped it is a new patch to the box, and the same rig to the eye."""
    order = (FIXTURES[1], FIXTURES[0], *FIXTURES[2:]) if swapped else FIXTURES
    return "".join(
        f'[[fixture]]\nname = "light {number}"\nprofile = "generic/{profile}"\n'
        f'mode = "{slots}-channel"\naddress = {address}\n'
        for number, (profile, slots, address) in enumerate(order, 1)
    )


def signals(frames: Frames) -> dict[str, Times]:
    """Each emitter, each luminance, and the rig's mean of each."""
    fixtures = [
        OflFixture(json.loads((_PROFILES / f"{name}.json").read_text()), f"{slots}-channel", at)
        for name, slots, at in FIXTURES
    ]
    return dict(rig_signals(frames, fixtures))
