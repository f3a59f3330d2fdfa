"""The owner at the buttons and the command line."""

from __future__ import annotations

import subprocess
import time
from random import Random

from appliance.panel.buttons import LONG_S, RAISE_S
from appliance.remote.client import ask
from appliance.remote.protocol import Who
from tests.box.running import BEATBEAM, ROOT
from tools.endurance.flashes import OFF, SAFE
from tools.endurance.mishaps import Act
from tools.endurance.venue import Unmet, Venue

IN_FLIGHT_S = 0.25
"""Frames made before a press may still be on their way for so long."""


def strobe_off_and_on(venue: Venue, rng: Random) -> None:
    venue.board.down("strobe")
    try:
        venue.until_status("strobe off", lambda s: s["strobe_limited_by"] == "the strobe button")
        venue.limits.append((time.monotonic() + IN_FLIGHT_S, OFF))
        time.sleep(1.3)
        blackout_mashed(venue, rng)
    finally:
        venue.limits.append((time.monotonic(), SAFE))  # A long press raises it at the release.
        venue.board.up("strobe")
    venue.until_status("the release", lambda s: s["strobe_limited_by"] != "the strobe button")
    if rng.random() < 0.5:
        venue.board.press("strobe", RAISE_S + 0.5)
    venue.until("strobe safe", lambda: ask("set", Who.COMMAND_LINE, key="strobe", value="safe"))


def blackout_mashed(venue: Venue, rng: Random) -> None:
    for _ in range(rng.randrange(10, 20)):
        venue.board.down("blackout")
        time.sleep(0.04)
        venue.board.up("blackout")
        time.sleep(0.06)
    ask("set", Who.COMMAND_LINE, key="blackout", value="off")


def buttons_pressed(venue: Venue, rng: Random) -> None:
    for _ in range(3):
        venue.board.press(rng.choice(("previous", "next", "tap")), rng.choice((0.1, LONG_S + 0.1)))


def tempo_tapped(venue: Venue, rng: Random) -> None:
    rest_s = rng.uniform(0.1, 0.4)
    for _ in range(6):
        venue.board.press("tap")
        time.sleep(rest_s)


def set_typed(_: Venue, rng: Random) -> None:
    choices = ask("choices")
    words = rng.choice(
        (
            ("preset", rng.choice(choices["presets"])),
            ("palette", rng.choice(choices["palettes"])),
            ("speed", rng.choice(("half", "normal", "double"))),
            (rng.choice(("brightness", "energy")), f"{rng.randint(60, 100)}%"),
        )
    )
    done = subprocess.run([*BEATBEAM, "set", *words], cwd=ROOT, capture_output=True, text=True)
    if done.returncode:
        raise Unmet(done.stderr.strip())


HANDS: dict[str, Act] = {
    act.__name__.replace("_", " "): act
    for act in (strobe_off_and_on, blackout_mashed, buttons_pressed, tempo_tapped, set_typed)
}
