"""Checks that the MIDI devices which the config names are there, and open."""

from __future__ import annotations

from collections.abc import Iterator

from appliance.config.desk import Midi
from appliance.errors import DeviceError
from appliance.reading.words import quoted
from appliance.setup.doctor.finding import Finding, ok, skip, warn

_LOOK = "plug it in, or take its name from `beatbeam midi devices`"


def check_midi(midi: Midi | None, *, running: bool) -> Iterator[Finding]:
    """A running box holds its devices and reports their faults itself, so none is opened then."""
    if midi is None:
        return
    for wanted in midi.inputs:
        yield from _check(wanted, output=False, running=running)
    for wanted in midi.outputs:
        yield from _check(wanted, output=True, running=running)


def _check(wanted: str, *, output: bool, running: bool) -> Iterator[Finding]:
    from appliance.desk.midi.devices import find
    from appliance.desk.midi.ports import open_port

    what = f"{'output' if output else 'input'} {quoted(wanted)}"
    try:
        devices = find(wanted, output=output)
        for device in [] if running else devices:
            open_port(device.address, output=output).close()
    except DeviceError as error:
        why, _, fix = str(error).partition("; ")
        if not running:
            yield warn("MIDI", f"{what}: {why}", fix or _fix_for(why))
        return
    if devices:
        yield ok("MIDI", f"{what} is {', '.join(device.name for device in devices)}")
    else:
        yield skip("MIDI", f"{what}: no device is plugged in")


def _fix_for(why: str) -> str:
    if "another program" in why:
        return "close that program"
    if "python-rtmidi" in why:
        return "install that, or name a USB device without seq:"
    return _LOOK
