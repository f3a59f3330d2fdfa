"""Opening the input that the config or `--input` names."""

from __future__ import annotations

import os
import re

from appliance.audio.address import parse_input
from appliance.audio.alsa import AlsaSource
from appliance.audio.cards import alsa_driver, capture_cards
from appliance.audio.files import FileSource
from appliance.audio.paced import PacedSource
from appliance.audio.source import Source
from appliance.errors import DeviceError

_BY_NUMBER = re.compile(r"((?:plug)?hw|dsnoop):(?:CARD=)?([0-9]{1,3})(?:,(?:DEV=)?([0-9]{1,3}))?")


def open_input(text: str) -> Source:
    """A live source. A card that is not there is a `DeviceError`, and a bad file `BadInput`."""
    kind, target = parse_input(text)
    if kind == "file":
        return PacedSource(FileSource(os.path.expanduser(target)))
    return AlsaSource(target)


def first_capture_card() -> str:
    """The first card that can record, as text for `open_input`, or else a `DeviceError`.

    The text holds the card's name and not its number, so it still means the same card after
    that has been unplugged and has come back.
    """
    alsa_driver()  # without it no card would help, so that is the fault to name
    cards = capture_cards()
    if not cards or cards[0].is_hub:
        raise DeviceError("no sound card with an input was found; plug one in")
    return f"alsa:{cards[0].pcm_name}"


def lasting_name(text: str | None) -> str | None:
    """For an input that could come to mean another card, text that means only the present one."""
    if text is None:
        return first_capture_card()
    kind, target = parse_input(text)
    if kind == "alsa" and (found := _BY_NUMBER.fullmatch(target)):
        for card in capture_cards():
            if card.number == int(found[2]):
                return f"alsa:{found[1]}:CARD={card.key},DEV={found[3] or 0}"
    return None
