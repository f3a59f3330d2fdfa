"""The owner's live settings for the show, and the words that change them.

    controls = apply(controls, "brightness", "60%", find_choices(), engine.showing)

Nothing here reads a file or a clock, so every remote control can share it.
"""

from __future__ import annotations

import contextlib
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

from appliance.errors import BadInput
from appliance.reading.words import advice, match, quoted

LEVELS = ("brightness", "energy", "background", "movement")
SPEEDS = {"half": 0.5, "normal": 1.0, "double": 2.0}
KEYS = ("preset", *LEVELS, "palette", "speed", "cue", "like", "dislike")
STEP_WORDS = {"next": 1, "previous": -1}
PALETTE_WORDS = ("auto", "lock", *STEP_WORDS)
CUE_WORDS = ("go", "back", "off", "hold", "resume")
LIKE_WORDS = ("this", "reset")
STRONGEST_LIKE = 3
NUDGE = 0.1

_LEVEL = re.compile(r"([0-9]{1,9}(?:[.,][0-9]{0,20})?|[.,][0-9]{1,20}) *(%?)")


@dataclass(frozen=True, slots=True)
class Controls:
    preset: str = ""
    """Empty for the config's."""
    brightness: float = 1.0
    """The master of the show and the cues."""
    energy: float = 0.5
    """At 0.5 the music alone decides how hard the show plays."""
    background: float = 0.0
    """The level under which the automatic show never falls."""
    movement: float = 1.0
    """The share of their range that the heads use."""
    palette: str = ""
    """The palette that is locked, or empty to let the music choose."""
    speed: str = "normal"
    cue: str = ""
    """The running cue, or empty."""
    cue_list: str = ""
    """The list that `go` and `back` step through, or empty for all cues in order."""
    cue_step: int = 0
    """The running cue's place in that list, which may name it twice."""
    cue_held: bool = False
    """Its fade stands still."""
    likes: tuple[tuple[str, int], ...] = ()
    """Palettes by name, each with its likes less its dislikes."""


@dataclass(frozen=True, slots=True)
class Showing:
    """What is on stage now, by name."""

    preset: str = ""
    look: str = ""
    palette: str = ""
    cue: str = ""


@dataclass(frozen=True, slots=True)
class Choices:
    """The names that settings can take; `appliance.show.choices.find_choices` reads them."""

    presets: tuple[str, ...] = ()
    palettes: tuple[str, ...] = ()
    cues: tuple[str, ...] = ()
    cue_lists: tuple[tuple[str, tuple[str, ...]], ...] = ()
    problems: tuple[tuple[str, str], ...] = ()
    """Why a file of the owner's is left out, after the setting that it bears on."""


def apply(controls: Controls, key: str, text: str, choices: Choices, showing: Showing) -> Controls:
    """The controls after one setting as it was typed, or `BadInput` with the valid choices."""
    key = choose("setting", key, KEYS)
    try:
        if key in LEVELS:
            level: dict[str, Any] = {key: _level(key, text, getattr(controls, key))}
            return replace(controls, **level)
        if key == "speed":
            return replace(controls, speed=choose(key, text, SPEEDS))
        if key == "preset":
            word = choose(key, text, [*choices.presets, *STEP_WORDS])
            now = controls.preset or showing.preset
            return replace(controls, preset=_stepped(word, now, choices.presets))
        if key == "palette":
            return replace(controls, palette=_palette(controls, text, choices, showing))
        if key == "cue":
            return _cue(controls, text, choices)
        return _like(controls, 1 if key == "like" else -1, text, choices, showing)
    except BadInput as error:
        left_out = [problem for about, problem in choices.problems if about == key]
        raise BadInput("; left out: ".join([str(error), *left_out[:1]])) from None


def settings(controls: Controls) -> dict[str, str | float]:
    """Each setting that has a value, in a form that `apply` takes back."""
    return {
        "preset": controls.preset,
        **{key: getattr(controls, key) for key in LEVELS},
        "palette": controls.palette or "auto",
        "speed": controls.speed,
        "cue": controls.cue or "off",
    }


def stored(controls: Controls) -> dict[str, object]:
    """What outlives a restart, as JSON values. A cue does not: the box comes up playing."""
    values: dict[str, object] = {**settings(controls), "likes": dict(controls.likes)}
    del values["cue"]
    return values


def restored(values: object, choices: Choices) -> Controls:
    """From `stored`. Whatever is damaged, or names a file that has gone, takes its default."""
    controls = Controls()
    if not isinstance(values, Mapping):
        return controls
    for key in stored(controls).keys() & values.keys() & set(KEYS):
        with contextlib.suppress(BadInput):
            controls = apply(controls, key, str(values[key]), choices, Showing())
    likes = values.get("likes")
    scores = [
        (name, _clamped(score))
        for name, score in (likes.items() if isinstance(likes, Mapping) else ())
        if isinstance(name, str) and isinstance(score, int) and score
    ]
    return replace(controls, likes=tuple(sorted(scores)))


def choose(what: str, text: str, choices: Iterable[str]) -> str:
    """The choice that was typed, or `BadInput` with all of them."""
    known = list(choices)
    if not text.strip():
        raise BadInput(f"{what} needs a value; {advice('', known)}")
    if (found := match(text, known)) is None:
        raise BadInput(f"unknown {what} {quoted(text)}; {advice(text, known)}")
    return found


def _level(key: str, text: str, now: float) -> float:
    """A share up to 1, or a percentage, whose sign may be left out from 2 up."""
    if word := match(text, ("up", "down")):
        return round(min(1.0, max(0.0, now + (NUDGE if word == "up" else -NUDGE))), 4)
    if found := _LEVEL.fullmatch(text.strip()):
        number = float(found[1].replace(",", "."))
        level = number / 100 if found[2] or number >= 2 else number
        if level <= 1:
            return round(level, 4)
    fault = f"{quoted(text)} must be" if text.strip() else "needs a value:"
    raise BadInput(f"{key} {fault} from 0 to 1, from 0% to 100%, up or down")


def _stepped(word: str, now: str, names: tuple[str, ...]) -> str:
    if word in names or not names:
        return word if names else now
    step = STEP_WORDS[word]
    return names[(names.index(now) + step) % len(names) if now in names else min(step, 0)]


def _palette(controls: Controls, text: str, choices: Choices, showing: Showing) -> str:
    word = choose("palette", text, [*PALETTE_WORDS, *choices.palettes])
    if word == "auto":
        return ""
    if word == "lock":
        return _on_stage(controls, choices, showing)
    return _stepped(word, controls.palette or showing.palette, choices.palettes)


def _on_stage(controls: Controls, choices: Choices, showing: Showing) -> str:
    name = controls.palette or showing.palette
    if name not in choices.palettes:
        raise BadInput(f"no palette is showing; name one: {advice('', choices.palettes)}")
    return name


def _cue(controls: Controls, text: str, choices: Choices) -> Controls:
    lists = dict(choices.cue_lists)
    word = choose("cue", text, [*CUE_WORDS, *choices.cues, *lists])
    controls = replace(controls, cue_held=word == "hold")
    if word in ("hold", "resume"):
        return controls
    if word in lists:
        return replace(controls, cue=lists[word][0], cue_list=word, cue_step=0)
    if word not in CUE_WORDS:
        return replace(controls, cue=word, cue_list="", cue_step=choices.cues.index(word))
    order = lists.get(controls.cue_list, choices.cues)
    step = (controls.cue_step if controls.cue else -1) + (1 if word == "go" else -1)
    if word == "off" or not 0 <= step < len(order):
        return replace(controls, cue="", cue_list="", cue_step=0)
    return replace(controls, cue=order[step], cue_step=step)


def _like(controls: Controls, vote: int, text: str, choices: Choices, showing: Showing) -> Controls:
    name = choose("palette", text.strip() or "this", [*LIKE_WORDS, *choices.palettes])
    if name == "reset":
        return replace(controls, likes=())
    if name == "this":
        name = _on_stage(controls, choices, showing)
    scores = dict(controls.likes)
    scores[name] = _clamped(scores.get(name, 0) + vote)
    return replace(
        controls,
        likes=tuple(sorted(pair for pair in scores.items() if pair[1])),
        palette="" if vote < 0 and controls.palette == name else controls.palette,
    )


def _clamped(score: int) -> int:
    return max(-STRONGEST_LIKE, min(STRONGEST_LIKE, score))
