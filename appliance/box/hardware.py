"""The real panel: a thread that reads the buttons and drives the pins, and the display."""

from __future__ import annotations

import contextlib
import threading
import time

from appliance.box.display import Display
from appliance.box.front import Front
from appliance.box.runner import Box
from appliance.dmx.realtime import hurry_this_thread
from appliance.errors import DeviceError
from appliance.panel.buttons import Buttons
from appliance.panel.gpio import NoHeader, Pins
from appliance.panel.pins import Wiring
from appliance.strobe import StrobeLevel

POLL_S = 0.005
"""Polled, since edge detection is what differs between kernels and GPIO libraries."""
RETRY_S = 2.0
BLINK_S = 0.5


class Hardware:
    """Close it after the dark frames have left, as it turns the RS-485 driver off."""

    def __init__(self, box: Box, front: Front) -> None:
        self._box = box
        self._front = front
        self._ending = threading.Event()
        self._thread = threading.Thread(target=self._serve, name="buttons", daemon=True)
        self._thread.start()
        self._display = Display(lambda: box.config.panel, front.reading, box.notices)

    def close(self) -> None:
        self._ending.set()
        self._display.close()
        self._thread.join(0.5)

    def _serve(self) -> None:
        notices = self._box.notices
        while not self._ending.is_set():
            wiring = self._box.config.panel
            try:
                if wiring.pins:
                    with contextlib.closing(Pins(wiring.pins)) as pins:
                        self._poll(pins, wiring)
                    continue
                notices.problem("pins", None)
            except NoHeader as error:
                notices.note("buttons", f"buttons: {error}")
                return
            except DeviceError as error:
                notices.problem("pins", f"buttons: {error}")
            except Exception as error:  # Each library has its own.
                notices.problem("pins", f"buttons: the pins cannot be used ({error})")
            self._ending.wait(RETRY_S)

    def _poll(self, pins: Pins, wiring: Wiring) -> None:
        box, front = self._box, self._front
        hurry_this_thread()
        buttons = Buttons(front, latching=wiring.latching, guests=front)
        stuck, refused, sending = [""], [""], False
        try:
            while not self._ending.is_set() and _same_pins(box.config.panel, wiring):
                now_s = time.monotonic()
                buttons.update(pins.touching(), now_s)
                front.raising = buttons.raising
                off = box.desk.settings.rule.level is StrobeLevel.OFF
                pins.drive("led", now_s % (2 * BLINK_S) < BLINK_S if front.raising else off)
                sending = sending or any(port.frames_sent for port in box.latest.ports)
                pins.drive("dmx_enable", sending)
                if pins.refused != refused:
                    refused = pins.refused
                    box.notices.problem("pins", _refused_in_words(refused))
                if buttons.stuck != stuck:
                    stuck = buttons.stuck
                    box.notices.problem("stuck", _stuck_in_words(stuck))
                time.sleep(POLL_S)
        finally:
            front.hold_strobe_off(False)


def _same_pins(one: Wiring, other: Wiring) -> bool:
    return one is other or (one.pins, one.latching) == (other.pins, other.latching)


def _refused_in_words(pins: list[str]) -> str | None:
    if not pins:
        return None
    return f"buttons: cannot use {', '.join(pins)}; change [panel] in the config"


def _stuck_in_words(names: list[str]) -> str | None:
    if not names:
        return None
    meanwhile = ", so strobing stays off" if "strobe" in names else ""
    return f"buttons: {' and '.join(names)} is stuck down{meanwhile}; free it or check its wires"
