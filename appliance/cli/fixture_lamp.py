"""`beatbeam fixtures lamp`: strike, douse or reset one fixture, after asking."""

from __future__ import annotations

import argparse
import contextlib
import sys
import time
from pathlib import Path

from appliance.cli.options import read_config
from appliance.errors import BadInput, BeatbeamError
from appliance.fixtures.service import ACTIONS, find_service
from appliance.reading.words import printable, quoted
from appliance.remote.client import ask
from appliance.remote.protocol import Message, Who
from appliance.setup.own_box import is_running, own_box

_CAUTIONS = {
    "on": "A lamp that is still hot may not strike.",
    "off": "It may need ten minutes to cool before it can be struck again.",
    "reset": "Its head may swing through its whole travel.",
}
_POLL_S = 0.2


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("command", choices=ACTIONS, metavar="on|off|reset")
    parser.add_argument("name", metavar="NAME", help="the fixture's name in the config")
    parser.add_argument("--yes", action="store_true", help="do not ask")
    parser.add_argument("--config", type=Path, metavar="F", help="where no box is running")
    parser.add_argument("--output", metavar="PORT", help="where no box is running")


def run(args: argparse.Namespace) -> int:
    running = is_running()
    if running and (args.config or args.output):
        raise BadInput("a box is running with its own config; leave out --config and --output")
    fields = {"fixture": args.name, "action": args.command}
    plan = ask("lamp", Who.COMMAND_LINE, **fields) if running else _plan(args)
    sending = f"{plan['value']} ({quoted(plan['words'])}) on slot {plan['slot']}"
    print(
        printable(
            f"This will {ACTIONS[args.command]} {quoted(plan['fixture'])}: it goes dark and "
            f"is sent {sending} for {plan['hold_s']:g} s. {_CAUTIONS[args.command]}"
        )
    )
    if not args.yes and not _agrees():
        raise BeatbeamError("not confirmed, so nothing was sent; answer y, or add --yes")
    options = [f"--{key}={value}" for key in ("config", "output") if (value := vars(args)[key])]
    with contextlib.nullcontext() if running else own_box(options):
        ask("lamp", Who.COMMAND_LINE, confirmed=True, **fields)
        while (state := ask("lamp", Who.COMMAND_LINE, **fields))["under_way"]:
            time.sleep(_POLL_S)
    if state["port_problem"]:
        raise BeatbeamError(f"it may not have reached the fixture: {state['port_problem']}")
    print(printable(f"sent {sending}"))
    return 0


def _plan(args: argparse.Namespace) -> Message:
    config = read_config(args.config)
    return find_service(config.patch, args.name, args.command).summary(config.patch)


def _agrees() -> bool:
    print("Go on? [y/N] ", end="", flush=True)
    answer = sys.stdin.readline() if sys.stdin else ""
    if not answer.endswith("\n") or not sys.stdin.isatty():
        print()
    return answer.strip().lower() in ("y", "yes")
