"""Where every control meets: the panel, the command line and the remotes.

Strobe, blackout and tap touch neither the disk nor another process, and never wait for a setting
that does.
"""

from __future__ import annotations

import collections
import contextlib
import threading
import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from appliance.box.memory import Memory
from appliance.box.settings import Settings
from appliance.box.stroke_inbox import StrokeInbox
from appliance.box.zone_inbox import ZoneInbox
from appliance.config.model import Config
from appliance.errors import BadInput
from appliance.reading.words import match, quoted
from appliance.remote.protocol import Who
from appliance.show import controls
from appliance.show.choices import find_choices
from appliance.show.plan import Preset
from appliance.show.presets import load_preset
from appliance.strobe import StrobeLevel

KEYS = (
    *("preset", "strobe", "blackout", "tap"),
    *(key for key in controls.KEYS if key != "preset"),
    "party",
)
FLEETING = ("tap", "cue", "party")
"""These mean nothing to a box that is not running, and are not remembered."""
_LEVELS = {str(level): level for level in StrobeLevel}
_SWITCH = {"on": True, "off": False, "true": True, "false": False, "1": True, "0": False}
_MOST_TAPS = 16


def key_named(typed: str) -> str:
    return controls.choose("setting", typed, KEYS)


class Desk:
    """Any thread may call it. Until `open` it reads no file, and holds the strobe off."""

    def __init__(self, config: Config, memory: Memory) -> None:
        self.settings = Settings(
            config.rule, config.preset, remembered=memory.strobe, blackout=memory.blackout
        )
        self.preset: Preset | None = None
        """The selected one, as it was last read."""
        self.choices = controls.Choices()
        self.showing = controls.Showing()
        self.taps: collections.deque[float] = collections.deque(maxlen=_MOST_TAPS)
        """On the monotonic clock, for the wire to pass on."""
        self.zones = ZoneInbox()
        self.strokes = StrokeInbox()
        self.problem: str | None = None
        """Why the preset is not the one that the owner asked for, or not as its file has it."""
        self.on_change: Callable[[], None] = lambda: None
        self._recalled = memory.controls
        self._usual_preset = config.preset
        self._lock = threading.RLock()
        self._files = threading.Lock()
        """Held over reading the disk, which `_lock` never is."""

    @property
    def memory(self) -> Memory:
        settings = self.settings
        full = settings.chosen is StrobeLevel.FULL or settings.remembered is StrobeLevel.FULL
        strobe = StrobeLevel.SAFE if full else settings.remembered
        return Memory(strobe, settings.blackout, controls.stored(settings.controls))

    def open(self) -> None:
        """Take up the remembered controls."""
        with self._files:
            self.choices = find_choices()
            restored = controls.restored(self._recalled, self.choices)
            for attempt in (restored, replace(restored, preset="")):
                with contextlib.suppress(BadInput):
                    self._select(attempt)
                    break
        wanted, playing = self._recalled.get("preset"), self.settings.preset
        if wanted and wanted != playing:
            self.problem = f"preset: {quoted(str(wanted))} is gone or broken, so {playing} plays"

    def follow(self, config: Config) -> None:
        """Take a new config, and read the owner's files again."""
        self._change(ceiling=config.rule)
        with self._files:
            self.choices = find_choices()
            now = self.settings.controls
            if config.preset != self._usual_preset:
                self._usual_preset, now = config.preset, replace(now, preset="")
            try:
                self._select(now)
            except BadInput as error:
                self.problem = f"preset: {error}"
            else:
                self.problem = None

    def cap_strobe(self, level: StrobeLevel) -> None:
        """Lower the config's own level, until the next config."""
        ceiling = self.settings.ceiling
        self._change(ceiling=replace(ceiling, level=min(level, ceiling.level)))

    def set(self, key: str, text: str, who: Who) -> None:
        """One setting as it was typed, or `BadInput`."""
        key = key_named(key)
        if key == "strobe":
            self.set_strobe(_LEVELS[controls.choose(key, text, _LEVELS)], who)
        elif key in ("blackout", "party"):
            word = match(text, _SWITCH) or controls.choose(key, text, ["on", "off", "toggle"])
            (self.set_party if key == "party" else self.set_blackout)(_SWITCH.get(word))
        elif key == "tap":
            controls.choose(key, text or "now", ["now"])
            self.taps.append(time.monotonic())
        else:
            self._set_control(key, text)

    def set_strobe(self, level: StrobeLevel, who: Who) -> None:
        with self._lock:
            now, refused = self.settings, f"strobe {quoted(str(level))}"
            if level > now.ceiling.level:
                allowed = ", ".join(str(each) for each in StrobeLevel if each <= now.ceiling.level)
                needs = " and allow_full = true" if level is StrobeLevel.FULL else ""
                raise BadInput(
                    f'{refused} needs strobe = "{level}"{needs} under [safety] in the config; '
                    f"choose from {allowed}"
                )
            if level > now.chosen and who is Who.REMOTE:
                raise BadInput(f"{refused}: only the panel or the command line can raise the level")
            if level > now.chosen and now.held_off:
                raise BadInput(f"{refused}: the strobe button or switch is held down; release it")
            if who is Who.REMOTE and now.remembered is not None:
                level = min(level, now.remembered)
            self._change(remembered=level)

    def hold_strobe_off(self, held: bool) -> None:
        """The level stays off after the hold has ended."""
        self._change(held_off=held, **({"remembered": StrobeLevel.OFF} if held else {}))

    def set_blackout(self, dark: bool | None) -> None:
        """None turns it over."""
        with self._lock:
            self._change(blackout=not self.settings.blackout if dark is None else dark)

    def set_party(self, on: bool | None) -> None:
        """None turns it over."""
        with self._lock:
            self._change(party=not self.settings.party if on is None else on)

    def _set_control(self, key: str, text: str) -> None:
        with self._files:
            now = self.settings
            showing = replace(self.showing, preset=now.preset)
            try:
                changed = controls.apply(now.controls, key, text, self.choices, showing)
            except BadInput:
                self.choices = find_choices()  # The name may be that of a file just written.
                changed = controls.apply(now.controls, key, text, self.choices, showing)
            if key == "preset":
                self._select(changed)
                self.problem = None
            else:
                self._change(controls=changed)

    def _select(self, chosen: controls.Controls) -> None:
        self.preset = preset = load_preset(chosen.preset or self._usual_preset)
        level = StrobeLevel.FULL if preset.strobe is None else preset.strobe
        self._change(controls=chosen, preset=preset.name, preset_level=level)

    def _change(self, **changes: Any) -> None:
        with self._lock:
            self.settings = replace(self.settings, **changes)
        self.on_change()
