"""`beatbeam run`: the box itself."""

from __future__ import annotations

import argparse
import contextlib
import functools
from pathlib import Path

from appliance import home
from appliance.audio.address import parse_input
from appliance.box.lock import only_box
from appliance.box.log import Log
from appliance.box.memory import recall
from appliance.box.priority import uninterrupted
from appliance.box.reload import Files
from appliance.box.runner import Box
from appliance.box.startup import choose_config, with_options
from appliance.box.systemd import Systemd
from appliance.cli.options import read_seconds
from appliance.dmx.address import VALID_FORMS, parse_port


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--config", metavar="F", type=Path, help="the config file")
    parser.add_argument(
        "--input", metavar="IN", help="alsa:NAME, or file:PATH to play a file in real time"
    )
    parser.add_argument("--output", metavar="PORT", help=f"for universe 1: {VALID_FORMS}")
    parser.add_argument(
        "--seconds", metavar="N", help="stop after this long (default: when the input ends)"
    )


def run(args: argparse.Namespace) -> int:
    seconds = read_seconds(args.seconds)
    port = None if args.output is None else parse_port(args.output)
    if args.input is not None:
        _check_input(args.input)
    options = functools.partial(with_options, input_text=args.input, port=port)
    with only_box(), contextlib.closing(Log()) as log, contextlib.closing(Systemd()) as systemd:
        files = Files(args.config or home.config_path())
        choice = choose_config(args.config)
        memory, forgotten = recall()
        box = Box(
            options(choice.config),
            seconds=seconds,
            memory=memory,
            recognise=True,
            say=log.say,
            on_frame=systemd.frame_sent,
        )
        box.notices.problem("config", choice.problem)
        box.notices.note("config", *filter(None, [choice.note]))
        box.notices.problem("settings", forgotten)
        with uninterrupted(), box:
            from appliance.box.keeper import Keeper  # Not before the first frame has left.

            Keeper(box, files, options).serve(choice, memory)
    return 0


def _check_input(text: str) -> None:
    """A card may yet be plugged in, but a wrong file will stay wrong."""
    kind, target = parse_input(text)
    # A pipe can be read only once, and opening it would wait for its writer.
    if kind == "file" and not Path(target).is_fifo():
        from appliance.audio.inputs import open_input

        open_input(text).close()
