"""`beatbeam sniff`: show what is on a DMX line."""

from __future__ import annotations

import argparse
import contextlib
import math
import os
import shutil
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path

from appliance import home
from appliance.cli.main import complain
from appliance.cli.options import read_seconds, read_strobe
from appliance.config.load import load_config
from appliance.config.model import Config
from appliance.demo.terminal import whole_screen
from appliance.dmx.address import PortAddress, parse_port
from appliance.dmx.sniffer import view
from appliance.dmx.sniffer.flashes import Flashes
from appliance.dmx.sniffer.receiver import Receiver
from appliance.dmx.sniffer.recording import Recording
from appliance.dmx.sniffer.tally import Tally
from appliance.errors import BadInput, DeviceError
from appliance.fixtures.patch import Patch
from appliance.reading.words import quoted
from appliance.strobe import FlashRule

FORMS = "uart:/dev/X or usbpro:/dev/X"
DRAW_S = 0.1
LINE_S = 1.0


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("port", metavar="PORT", help=f"where the line comes in: {FORMS}")
    parser.add_argument("--seconds", metavar="N", help="stop after this long (default: at Ctrl-C)")
    parser.add_argument("--csv", metavar="OUT", help="record to this new file, as `render` writes")
    parser.add_argument("--config", metavar="F", type=Path, help="default: the box's, if any")
    parser.add_argument(
        "--universe", metavar="U", type=int, help="the config's that is on the line"
    )
    parser.add_argument("--strobe", metavar="off|safe|full", help="judge by this level")


def run(args: argparse.Namespace) -> int:
    address, seconds = _address(args.port), read_seconds(args.seconds) or math.inf
    config = _config(args.config)
    universe, patch = _universe(config, args.universe)
    tally = Tally(Flashes(_rule(config, args.strobe), patch))
    with contextlib.ExitStack() as parts:
        stop = parts.enter_context(_stop_signals())
        try:
            receiver = parts.enter_context(contextlib.closing(Receiver(address)))
        except DeviceError as error:
            raise BadInput(f"port {quoted(str(address))}: {error}") from None
        recording = None
        if args.csv is not None:
            recording = parts.enter_context(contextlib.closing(Recording(args.csv, universe)))
        title = f"{address}, framed by {receiver.framing}"
        show = parts.enter_context(_display(tally, title))
        end_s = time.monotonic() + seconds
        while not (stop.is_set() or receiver.lost) and (left_s := end_s - time.monotonic()) > 0:
            for event in receiver.take(min(left_s, DRAW_S)):
                if tally.add(event) and recording:
                    recording.add(tally.last_s - tally.first_s, tally.slots)
            show(time.monotonic())
    print("\n".join(view.summary(tally)))
    if receiver.lost:
        raise DeviceError(f"port {quoted(str(address))}: it was unplugged or has failed")
    return 0


@contextlib.contextmanager
def _display(tally: Tally, title: str) -> Iterator[Callable[[float], None]]:
    """A screen on a terminal, and else a line a second."""
    live = sys.stdout.isatty() and os.environ.get("TERM") != "dumb"
    start_s = time.monotonic()
    due_s = start_s if live else start_s + LINE_S

    def show(now_s: float) -> None:
        nonlocal due_s
        if now_s < due_s:
            return
        due_s = max(due_s + (DRAW_S if live else LINE_S), now_s)
        tally.flashes.move_to(now_s if tally.is_silent(now_s) else tally.last_s)
        if live:
            columns, rows = shutil.get_terminal_size()
            lines = view.screen(tally, f"{title}. Ctrl-C ends.", now_s, columns - 1, rows)
            print("\x1b[H" + "\x1b[K\n".join(lines) + "\x1b[J", end="", flush=True)
        else:
            print(view.log_line(tally, now_s - start_s, now_s), flush=True)

    if not live:
        print(f"listening at {title}", flush=True)
    with whole_screen(sys.stdout) if live else contextlib.nullcontext():
        yield show


@contextlib.contextmanager
def _stop_signals() -> Iterator[threading.Event]:
    """However it is stopped, the recording is whole and the summary is printed."""
    stop = threading.Event()
    with contextlib.ExitStack() as undo:
        for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
            if number != signal.SIGHUP or signal.getsignal(number) != signal.SIG_IGN:
                undo.callback(signal.signal, number, signal.signal(number, lambda *_: stop.set()))
        yield stop


def _address(text: str) -> PortAddress:
    with contextlib.suppress(BadInput):
        address = parse_port(f"uart:{text}" if text.startswith("/") else text)
        if address.kind in ("uart", "usbpro"):
            return address
    raise BadInput(f"port {quoted(text)} cannot be sniffed; write {FORMS}")


def _config(given: Path | None) -> Config | None:
    if given is not None:
        return load_config(given)
    try:
        return load_config(home.config_path()) if os.path.lexists(home.config_path()) else None
    except BadInput as error:
        complain(f"warning: {error}; counting flashes slot by slot")
        return None


def _universe(config: Config | None, given: int | None) -> tuple[int, Patch | None]:
    if config is None:
        if given is not None and given < 1:
            raise BadInput(f"--universe {given} must be 1 or more")
        return given or 1, None
    universes = config.patch.universes
    universe = universes[0] if given is None else given
    if universe not in universes:
        choices = ", ".join(map(str, universes))
        raise BadInput(f"--universe {given} has no fixtures in the config; choose from {choices}")
    return universe, Patch([each for each in config.patch.fixtures if each.universe == universe])


def _rule(config: Config | None, word: str | None) -> FlashRule:
    rule = FlashRule() if config is None else config.rule
    return rule if word is None else replace(rule, level=read_strobe(word))
