"""The ALSA driver, and the cards that it can record from."""

from __future__ import annotations

import contextlib
import ctypes
import functools
import importlib
import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from appliance.errors import DeviceError
from appliance.reading.words import match

KERNEL_LISTS = Path("/proc/asound")
"""ALSA's own list of names leaves out the plain hardware ones on some systems."""

_JETSON_HUB = "tegra-ape"


@dataclass(frozen=True, slots=True)
class Card:
    key: str
    """The short name, such as `Device`. Unlike the number, it stays when a card is replugged."""
    title: str
    device: int
    """The first of its devices that can record."""
    number: int = field(default=0, compare=False)
    is_hub: bool = field(default=False, compare=False)
    """A Jetson's own audio router, which lists inputs though nothing is wired to them."""

    @property
    def pcm_name(self) -> str:
        return f"hw:CARD={self.key},DEV={self.device}"


def alsa_driver() -> Any:
    """The `alsaaudio` module, which is an extra because it needs a compiler."""
    try:
        driver = importlib.import_module("alsaaudio")
    except ImportError as error:
        raise DeviceError(
            f"sound cards need pyalsaaudio ({error}); "
            "install it with `apt install libasound2-dev` and `pip install pyalsaaudio`"
        ) from None
    _silence_libasound()
    return driver


@functools.cache
def _silence_libasound() -> object:
    """It prints several lines for each failed open, and a box retries all night.

    The cache keeps the handler alive.
    """
    handler = ctypes.CFUNCTYPE(None)(lambda: None)
    with contextlib.suppress(OSError, AttributeError):
        ctypes.CDLL("libasound.so.2").snd_lib_error_set_handler(handler)
    return handler


def capture_cards() -> list[Card]:
    """The cards that can record, in the kernel's order but with hubs last."""
    try:
        cards, devices = (
            (KERNEL_LISTS / name).read_text(errors="replace") for name in ("cards", "pcm")
        )
    except OSError:
        return []
    inputs: dict[int, int] = {}
    for number, device in re.findall(r"^(\d+)-(\d+):.*: capture \d+$", devices, re.MULTILINE):
        inputs.setdefault(int(number), int(device))
    found = [
        Card(key, title.strip(), inputs[int(number)], int(number), driver == _JETSON_HUB)
        for number, key, driver, title in re.findall(
            r"^ *(\d+) \[(\S+) *\]: (.*?) - (.*)", cards, re.MULTILINE
        )
        if int(number) in inputs
    ]
    return sorted(found, key=lambda card: card.is_hub)


def pcm_name(name: str) -> str:
    """ALSA's name for a card that is given by its short name or its title. Others pass through."""
    if name == "default":  # some USB cards have this very short name
        return name
    for card in capture_cards():
        if match(name, (card.key, card.title)):
            return card.pcm_name
    return name
