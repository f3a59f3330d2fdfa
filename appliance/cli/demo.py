"""`beatbeam demo`: the real loop on a built-in rig, shown in the terminal."""

from __future__ import annotations

import argparse
import contextlib
import functools
import math
import os
import sys
import time

from appliance.audio.files import FileSource
from appliance.box.front import Front
from appliance.box.runner import Box
from appliance.cli.main import complain
from appliance.cli.options import read_seconds
from appliance.config.model import DEFAULT_PRESET
from appliance.demo.host import web_page
from appliance.demo.keys import Keys
from appliance.demo.rig import demo_config
from appliance.demo.sound import RATE_HZ, SONG_S, open_music, open_speaker
from appliance.demo.terminal import keyboard, whole_screen
from appliance.demo.view import LineView, StageView, shows_colour
from appliance.errors import BadInput, BeatbeamError, DeviceError
from appliance.show.presets import load_preset

MOST_RESTARTS = 2
"""The box would retry for ever, but a demo has to end."""
SLOWEST_START_S = 30.0


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", nargs="?", help="default: built-in dance music")
    parser.add_argument("--seconds", metavar="N", help="default: until the music ends")
    parser.add_argument("--preset", metavar="NAME", default=DEFAULT_PRESET, help="default: club")
    parser.add_argument("--mute", action="store_true", help="do not play the sound")


def run(args: argparse.Namespace) -> int:
    seconds = read_seconds(args.seconds)
    config = demo_config(load_preset(args.preset).name)
    if args.file is None:
        seconds = seconds or SONG_S
    length_s = seconds if args.file is None else _playing_time(args.file, seconds)
    name = "built-in music" if args.file is None else os.path.basename(args.file)
    silent_because = "muted" if args.mute else _why_no_sound()
    title = f"Beatbeam: {name}"
    if silent_because:
        title += f" (no sound: {silent_because})"
    source = functools.partial(open_music, args.file, aloud=not silent_because)
    problems: dict[str, None] = {}
    with contextlib.ExitStack() as parts:
        # The box comes first, as it turns the signals that would skip the restoring into a stop.
        longest_s = seconds and seconds + SLOWEST_START_S
        box = Box(config, seconds=longest_s, open_source=source, recognise=True)
        parts.enter_context(box)
        address = parts.enter_context(web_page(box))
        view: LineView | StageView
        if shows_colour(sys.stdout):
            parts.enter_context(whole_screen(sys.stdout))
            front = Front(box)
            keys = Keys(front, keyboard(sys.stdout), box.stop)
            view = StageView(
                sys.stdout, f"{address}  {title}" if address else title, length_s, front, keys
            )
        else:
            view = LineView(sys.stdout, f"{title}, preset {config.preset}")
            if address:
                print(f"Remote, stage view and visualiser: {address}", flush=True)
        lives, end_s = set(), math.inf
        for status in box.watch():
            view.show(status)
            # A slow machine must not spend the demo's seconds on starting up.
            if seconds and status.music.time_s:
                end_s = min(end_s, time.monotonic() + seconds)
            if time.monotonic() >= end_s:
                box.stop()
            problems.update(dict.fromkeys(status.problems))
            lives.add(status.analysis_pid)
            _give_up_if_hopeless(status.problems, len(lives - {None}) - 1)
    for problem in problems:
        complain(problem)
    return 0


def _playing_time(file: str, seconds: float | None) -> float | None:
    """Also refuses a bad file now, before the screen is taken."""
    if os.path.exists(file) and not os.path.isfile(file) and not os.path.isdir(file):
        raise BadInput(f"{file}: the demo plays files, not pipes or devices")
    with FileSource(file) as source:
        source.read()
        return seconds or source.duration_s


def _why_no_sound() -> str | None:
    try:
        open_speaker(RATE_HZ).close()
    except DeviceError as error:
        return "needs pyalsaaudio" if "pyalsaaudio" in str(error) else str(error)
    return None


def _give_up_if_hopeless(problems: tuple[str, ...], restarts: int) -> None:
    for problem in problems:
        if problem.startswith("audio input: "):
            raise BadInput(problem.removeprefix("audio input: "))
        if restarts > MOST_RESTARTS:
            raise BeatbeamError(problem)
