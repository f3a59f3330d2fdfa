"""All the checks, in the order in which the owner should mend things."""

from __future__ import annotations

import contextlib
import os
from collections.abc import Iterator
from pathlib import Path

from appliance import home
from appliance.box.lock import try_lock
from appliance.config.load import load_config
from appliance.config.model import Config, factory_config
from appliance.dmx.address import PortAddress, parse_port
from appliance.errors import BadInput, BeatbeamError
from appliance.remote.client import NoBox, ask
from appliance.remote.protocol import Message
from appliance.setup.doctor import board, signal_path, system
from appliance.setup.doctor.finding import Finding, fail, ok, skip, warn
from appliance.setup.doctor.headroom import check_headroom
from appliance.setup.doctor.machine import Machine
from appliance.setup.doctor.midi import check_midi
from appliance.show.choices import find_choices

_CHECKED_HERE = (signal_path.AUDIO_PROBLEM, "port ", "config: ", "disk: ", "model ")
_LOG = "`journalctl -u beatbeam` shows its log"


def examine(machine: Machine, given: Path | None) -> Iterator[Finding]:
    path = given or home.config_path()
    config, finding = _config(path, given=given is not None)
    yield finding
    for _, problem in find_choices().problems:
        yield warn("config", problem, "mend that file; until then it is left out")
    status, unreachable = _ask_box()
    yield from _box(machine, status, unreachable)
    ports = signal_path.addresses(config) if config else []
    if status is not None:
        yield from signal_path.check_sound_of(status)
        yield from signal_path.check_ports_of(status)
        ports = _ports_of(status) or ports
    elif config is not None and unreachable is None:
        yield from signal_path.check_sound(config)
        yield from signal_path.check_ports(config)
    else:
        why = "the box has it open" if unreachable else "mend the config first"
        yield from (skip(topic, why) for topic in ("audio", "level", "port"))
    yield from check_midi(config.midi if config else None, running=bool(status or unreachable))
    yield from _machine(machine, config or factory_config(), path, ports, status)
    yield from check_headroom(config or factory_config())


def _machine(
    machine: Machine, config: Config, path: Path, ports: list[PortAddress], status: Message | None
) -> Iterator[Finding]:
    pid = None if status is None else status["pid"]
    account = machine.box_account(pid)
    serial = [port.target for port in ports if port.kind in ("uart", "usbpro")]
    uarts = [device for device in serial if board.is_board_uart(machine, device)]
    if machine.pi and not ports and not config.outputs:
        uarts = ["/dev/ttyAMA0"]  # The automatic port, had the UART been turned on.
    for device in uarts:
        yield from board.check_uart(machine, device)
    yield from board.check_console(machine, uarts)
    yield from board.check_i2c(machine, config.panel)
    yield from board.check_gpio(machine, config.panel)
    panel = [f"/dev/i2c-{config.panel.i2c_bus}"] * (config.panel.display != "none")
    panel += board.gpio_devices(machine) * bool(config.panel.pins)
    needed = [*serial, *machine.glob("/dev/snd/pcm*c")]
    yield from system.check_permissions(machine, account, needed, panel * machine.is_board, path)
    yield from system.check_disk(account)
    yield from system.check_models()
    yield from system.check_priority(machine, account, pid)
    yield from board.check_power(machine)


def _config(path: Path, *, given: bool) -> tuple[Config | None, Finding]:
    if not given and not os.path.lexists(path):
        text = f"there is none at {path}, so the factory patch of six RGB pars is used"
        return factory_config(), warn("config", text, "for any other lights, run `beatbeam init`")
    try:
        config = load_config(path)
    except BadInput as error:
        return None, fail("config", str(error), "mend it, or write a new one with `beatbeam init`")
    count = len(config.patch.fixtures)
    return config, ok("config", f"{path}, with {count} fixture{'s' * (count != 1)}")


def _ask_box() -> tuple[Message | None, str | None]:
    """Its status, or why a box that is running does not give it."""
    try:
        return ask("status"), None
    except NoBox:
        if not os.path.isdir(home.state_dir()):
            return None, None
        with try_lock() as free:
            return None, None if free else "it is running, but does not answer"
    except BeatbeamError as error:
        return None, str(error)


def _box(machine: Machine, status: Message | None, unreachable: str | None) -> Iterator[Finding]:
    if unreachable:
        yield fail("box", *signal_path.with_fix(unreachable, "wait a moment, or restart it"))
    elif status is None and machine.service:
        yield fail("box", "it is not running", f"run `sudo systemctl start beatbeam`; {_LOG}")
    elif status is None:
        yield skip("box", "it is not running; `beatbeam run` starts it")
    else:
        yield ok("box", f"running as process {status['pid']}")
        if status["blackout"]:
            fix = "press the blackout button, or run `beatbeam set blackout off`"
            yield warn("box", "it is in blackout", fix)
        if status["brightness"] == 0:
            yield warn("box", "its brightness is 0", "run `beatbeam set brightness 100%`")
        for problem in status["problems"]:
            if problem.startswith("analysis: "):
                yield fail("box", problem, f"if it keeps happening, restart the box; {_LOG}")
            elif not problem.startswith(_CHECKED_HERE):
                yield warn("box", *signal_path.with_fix(problem, _LOG))


def _ports_of(status: Message) -> list[PortAddress]:
    ports = []
    for port in status["ports"]:
        with contextlib.suppress(BadInput):  # The automatic one has no name.
            ports.append(parse_port(port["port"]))
    return ports
