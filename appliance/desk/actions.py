"""What a message asks of the box, checked here so that a wrong one costs the box nothing."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from appliance.errors import BadInput
from appliance.reading.words import advice, match, quoted
from appliance.show import controls
from appliance.show.controls import Choices, Controls, Showing

KEYS = ("strobe", "blackout", "tap", *controls.KEYS)
NEEDS_NO_VALUE = ("tap", "like", "dislike")

_WORDS = {"strobe": ("off", "safe"), "blackout": ("on", "off", "toggle"), "tap": ("", "now")}
_RELATIVE = ("up", "down", "toggle", "lock", *controls.STEP_WORDS)
_LEADING_NUMBER = re.compile(r"[0-9]+(\.[0-9]+)*(?= |$)")


@dataclass(frozen=True, slots=True)
class Action:
    """A key and a value, as `beatbeam set` takes them."""

    key: str
    value: str = ""
    while_cue: str = ""
    """If a cue is named, nothing is done unless it is the one that runs."""
    undoable: bool = False
    """A blackout whose end brings back what was before it, which may be the DJ's own."""

    def __str__(self) -> str:
        return f"{self.key} {self.value}".strip()

    @property
    def is_absolute(self) -> bool:
        """Whatever was asked of its key before no longer matters."""
        counted = (*NEEDS_NO_VALUE, "cue", "strobe")
        return self.key not in counted and match(self.value, _RELATIVE) is None

    @property
    def is_urgent(self) -> bool:
        return self.key == "strobe" or (self.key == "blackout" and self.is_absolute)


def key_named(typed: str) -> str:
    if (key := match(typed, KEYS)) is None:
        raise BadInput(f"unknown setting {quoted(typed)}; {advice(typed, KEYS)}")
    return key


def checked(action: Action, choices: Choices) -> Action:
    key, value = key_named(action.key), action.value
    if key == "strobe" and match(value, ["full"]):
        raise BadInput('strobe "full": only the panel or the command line can raise the level')
    if key in _WORDS:
        if (word := match(value, _WORDS[key])) is None:
            words = filter(None, _WORDS[key])
            raise BadInput(f"unknown {key} {quoted(value)}; {advice(value, words)}")
        return replace(action, key=key, value=word)
    any_palette = Showing(palette=next(iter(choices.palettes), ""))
    controls.apply(Controls(), key, value, choices, any_palette)
    return replace(action, key=key)


def names_of(key: str, choices: Choices) -> tuple[str, ...]:
    """Those that a number or a knob can choose from."""
    speeds = tuple(controls.SPEEDS)
    names = {"preset": choices.presets, "palette": choices.palettes, "cue": choices.cues}
    return {**names, "speed": speeds}.get(key, ())


def place_of(what: str, number: str, names: Sequence[str]) -> int:
    """Of the name that begins with the number; where none begins with one, they count from 1."""
    own = [found and _plain(found[0]) for found in map(_LEADING_NUMBER.match, names)]
    numbers = own if any(own) else [str(place) for place in range(1, len(names) + 1)]
    if _plain(number) not in numbers:
        raise BadInput(f"there is no {what} number {quoted(number)}")
    return numbers.index(_plain(number))


def numbered(key: str, number: str, choices: Choices) -> Action:
    names = names_of(key, choices)
    return Action(key, names[place_of(key, number, names)])


def _plain(number: str) -> str:
    """Desks pad their numbers: 007.500 is 7.5."""
    whole, _, rest = number.partition(".")
    rest = rest.rstrip(".") if "." in rest.rstrip(".") else rest.rstrip(".").rstrip("0")
    return (whole.lstrip("0") or "0") + (f".{rest}" if rest else "")
