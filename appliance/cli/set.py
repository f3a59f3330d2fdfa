"""`beatbeam set`: change a setting, live and remembered."""

from __future__ import annotations

import argparse
import time

from appliance.errors import BeatbeamError
from appliance.reading.words import printable
from appliance.remote.client import PATIENCE_S, NoBox, ask
from appliance.remote.protocol import Message, Who

KEYS_HELP = (
    "preset, strobe, blackout, tap, brightness, energy, background, movement, palette, speed, "
    "cue, like, dislike or party"
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("key", metavar="KEY", help=KEYS_HELP)
    parser.add_argument(
        "value", metavar="VALUE", nargs="?", default="", help="leave it out to see the choices"
    )


def run(args: argparse.Namespace) -> int:
    deadline_s = time.monotonic() + PATIENCE_S
    while time.monotonic() < deadline_s:
        try:
            said = _outcome(ask("set", Who.COMMAND_LINE, key=args.key, value=args.value))
        except NoBox:
            from appliance.box.stopped import set_while_stopped

            if (values := set_while_stopped(args.key, args.value)) is None:
                time.sleep(0.1)  # A box is starting or ending.
                continue
            said = f"{_outcome(values)} (no box is running; it is remembered for the next start)"
        print(printable(said))
        return 0
    raise BeatbeamError("a box is running, but its control socket does not answer; see its log")


def _outcome(values: Message) -> str:
    key = values["key"]
    if key == "tap":
        return "tapped"
    if key in ("like", "dislike"):
        scores = ", ".join(f"{name} {score:+}" for name, score in values["likes"].items())
        return f"likes: {scores or 'none'}"
    value = values[key]
    if isinstance(value, bool):
        value = "on" if value else "off"
    elif isinstance(value, float):
        value = f"{value:.0%}"
    if key == "strobe" and values["strobe_limited_by"] == "the preset":
        value += f" while the preset is {values['preset']}"
    return f"{key} is {value}"
