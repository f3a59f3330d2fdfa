"""`beatbeam identify`: light one fixture at a time, to see that each has the right address."""

from __future__ import annotations

import argparse
import contextlib
import math
import os
import select
import sys
import time
from pathlib import Path

from appliance.cli.main import complain
from appliance.cli.options import read_config
from appliance.dmx.address import parse_port
from appliance.errors import BadInput, BeatbeamError, DeviceError
from appliance.reading.words import advice, match, printable, quoted
from appliance.remote.client import ask
from appliance.remote.protocol import Message, Who
from appliance.setup.own_box import is_running, own_box

USUAL_S = 3.0
SHORTEST_S = 1.0
"""Any quicker, and the flash limit would hold a fixture back at `off`."""
LEASE_S = 3.0
"""The show comes back this soon after a dropped connection."""
RENEW_S = 0.5


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("names", metavar="NAME", nargs="*", help="fixtures (default: all in turn)")
    parser.add_argument(
        "--seconds", metavar="N", help="for each (default: until Enter, or 3 with no terminal)"
    )
    parser.add_argument("--config", metavar="F", type=Path, help="with no box running: as for run")
    parser.add_argument("--output", metavar="PORT", help="with no box running: as for run")


def run(args: argparse.Namespace) -> int:
    seconds = _seconds(args.seconds)
    given = {"--config": args.config, "--output": args.output}
    options = [f"{option}={value}" for option, value in given.items() if value is not None]
    running = is_running()
    if running and options:
        raise BadInput(f"{quoted(options[0])} cannot be used while a box runs; leave it out")
    if not running:
        _check_before_starting(args)
    with contextlib.nullcontext() if running else own_box(options):
        fixtures = {each["name"]: each for each in ask("patch")["fixtures"]}
        names = _chosen(args.names, list(fixtures))
        _check_status(ask("status"))
        print("Each should light up white, alone. If not, check its address, mode and cable.")
        if seconds is None:
            print("Enter goes on to the next, and Ctrl-C stops.")
        try:
            for place, name in enumerate(names, 1):
                _light(name, f"{place} of {len(names)}: {_described(fixtures[name])}", seconds)
        finally:
            with contextlib.suppress(BeatbeamError):
                ask("identify", Who.COMMAND_LINE, fixture=names[0], seconds=0)
    return 0


def _light(name: str, line: str, seconds: float | None) -> None:
    end_s = time.monotonic() + (seconds or math.inf)
    ask("identify", Who.COMMAND_LINE, fixture=name, seconds=LEASE_S)
    print(printable(line), end="\n" if seconds else " ", flush=True)
    while (left_s := end_s - time.monotonic()) > 0:
        if select.select([] if seconds else [sys.stdin], [], [], min(left_s, RENEW_S))[0]:
            if not os.read(sys.stdin.fileno(), 4096):
                print()
            return
        ask("identify", Who.COMMAND_LINE, fixture=name, seconds=LEASE_S)


def _described(fixture: Message) -> str:
    universe = f" of universe {fixture['universe']}" * (fixture["universe"] != 1)
    return (
        f"{fixture['name']}, at address {fixture['address']:03}{universe} "
        f"({fixture['profile']}, {fixture['mode']})"
    )


def _chosen(typed: list[str], names: list[str]) -> list[str]:
    chosen = []
    for word in typed:
        if (name := match(word, names)) is None:
            raise BadInput(f"unknown fixture {quoted(word)}; {advice(word, names)}")
        chosen.append(name)
    return chosen or names


def _check_before_starting(args: argparse.Namespace) -> None:
    """`run` would ride out a broken config with another, and the wrong lights would be named."""
    if args.output is not None:
        parse_port(args.output)
    config = read_config(args.config)
    _chosen(args.names, [fixture.name for fixture in config.patch.fixtures])


def _check_status(status: Message) -> None:
    failing = [
        f"port {port['port']}: {port['problem']}" for port in status["ports"] if port["problem"]
    ]
    if failing and len(failing) == len(status["ports"]):
        raise DeviceError(failing[0])
    for problem in status["problems"]:
        if problem.startswith(("port ", "universe ", "config: ")):
            complain(f"warning: {problem}")


def _seconds(text: str | None) -> float | None:
    if text is None:
        return None if sys.stdin is not None and sys.stdin.isatty() else USUAL_S
    with contextlib.suppress(ValueError):
        if SHORTEST_S <= (seconds := float(text)) < math.inf:
            return seconds
    raise BadInput(f"--seconds {quoted(text)} must be a number from {SHORTEST_S:g} up")
