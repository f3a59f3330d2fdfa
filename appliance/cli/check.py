"""`beatbeam check`: read the config, and print the patch if it is good. Needs no hardware."""

from __future__ import annotations

import argparse
import os
from collections.abc import Iterator
from pathlib import Path

from appliance import home
from appliance.cli.main import complain
from appliance.cli.text import columns, say
from appliance.config.load import load_config
from appliance.config.model import Config, factory_config
from appliance.fixtures.patch import Patch
from appliance.strobe import StrobeLevel


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--config", type=Path, metavar="F", help="the file to check, if not the box's own"
    )


def run(args: argparse.Namespace) -> int:
    path = args.config or home.config_path()
    if args.config or os.path.lexists(path):
        config, verdict = load_config(path), f"ok {path}"
    else:
        config, verdict = factory_config(), f"no config at {path}, so the factory patch is used"
    say([verdict, "", *columns(_settings(config)), "", *columns(_patch(config.patch))])
    for warning in (*config.patch.warnings, *_unconnected(config)):
        complain(f"warning: {warning}")
    return 0


def _settings(config: Config) -> list[tuple[str, ...]]:
    outputs = [f"universe {output.universe} to {output.port}" for output in config.outputs]
    timing, rule = config.timing, config.rule
    burst = f", up to {rule.max_hz:g} Hz" if rule.level is StrobeLevel.FULL else ""
    return [
        ("input", config.input or "the first sound card"),
        *(("output", each) for each in outputs or ["the USB DMX adapter, or else the UART"]),
        ("dmx", f"{timing.rate_hz:g} Hz, break {timing.break_us} us, mark {timing.mark_us} us"),
        ("preset", config.preset),
        ("latency", f"{config.latency_s * 1000:g} ms"),
        ("strobe", f"{rule.level!s}{burst}"),
    ]


def _patch(patch: Patch) -> list[tuple[str, ...]]:
    rows: list[tuple[str, ...]] = [("fixture", "universe", "slots", "profile", "mode", "group")]
    for each, mode in zip(patch.fixtures, patch.modes, strict=True):
        last = each.address + len(mode.slots) - 1
        slots = f"{each.address}-{last}" if last > each.address else str(last)
        rows.append(
            (each.name, str(each.universe), slots, each.profile.name, mode.name, each.group)
        )
    return rows


def _unconnected(config: Config) -> Iterator[str]:
    """Not errors: `render` needs no port, and a spare port does no harm."""
    sent = {output.universe for output in config.outputs} or {1}
    patched = set(config.patch.universes)
    for universe in sorted(patched - sent):
        yield f"universe {universe} has fixtures but no [[output]]"
    for universe in sorted(sent - patched) if config.outputs else ():
        yield f"universe {universe} has an [[output]] but no fixtures"
