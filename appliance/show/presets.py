"""Finds presets and reads them: the shipped files, and the owner's own."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from appliance.errors import BadInput
from appliance.hearing.music import DANCE_STYLES
from appliance.home import config_dir
from appliance.reading.table import Table, read_toml
from appliance.reading.words import advice, folded, match, quoted
from appliance.show.effects import ACCENT, HITS, WASHES
from appliance.show.movement import FIGURES, SHORTEST_BARS
from appliance.show.palette import MOST_COLOURS, read_colour, read_palette
from appliance.show.palettes import load_palettes, shipped_palettes
from appliance.show.plan import (
    BANDS,
    DRUMS,
    MELODY,
    TIERS,
    Colouring,
    KeyLight,
    Layer,
    LookPlan,
    Movement,
    Preset,
    Style,
)
from appliance.show.stage import PARTS, SHAPES, SPREADS
from appliance.strobe import StrobeLevel

SHIPPED_DIR = Path(__file__).with_name("preset_files")
MOST_LOOKS = 64
MOST_LAYERS = 12
MOST_BARS = 64
SHORTEST_WASH_BEATS = 4
"""A quicker wave would flash by itself, on top of the hits."""
LOOK_KEYS = ("name", "colour", "movement", "layers")
MELODIC = ("chase", "build", "wave")
"""The effects that have a place for the pitch to move."""


def own_presets_dir() -> Path:
    return config_dir() / "presets"


def preset_files() -> list[Path]:
    """The shipped files, then the owner's. Of two with one name, the first is the preset."""
    return [
        path
        for folder in (SHIPPED_DIR, own_presets_dir())
        for path in sorted(folder.glob("*.toml"))
        if not path.name.startswith(".")
    ]


def preset_names() -> list[str]:
    return list(_paths())


def load_preset(name: str) -> Preset:
    """The preset of that name in any letter case, or `BadInput` with the valid choices."""
    paths = _paths()
    if (found := match(name, paths)) is None:
        raise BadInput(f"unknown preset {quoted(name)}; {advice(name, paths)}")
    return read_preset(paths[found])


def read_preset(path: Path) -> Preset:
    """One file, or `BadInput` with the line of its first mistake."""
    top = read_toml(path).allow(
        *("description", "strobe", "bars_a_look", "drama", "soft", "palettes", "tint", "tint_by"),
        *("key", "look", "flow", "idle"),
    )
    looks, flows = (top.tables(key, most=MOST_LOOKS) for key in ("look", "flow"))
    if not flows:
        raise top.error("", "a preset needs at least one [[flow]]")
    strobe = top.choice("strobe", map(str, StrobeLevel)) if "strobe" in top else None
    return Preset(
        name=folded(path.stem),
        description=top.text("description"),
        looks=tuple(_look(table, f"look {n}", hits=True) for n, table in enumerate(looks, 1)),
        flows=tuple(_look(table, "flow", hits=False) for table in flows),
        idle=_look(top.table("idle").allow(*LOOK_KEYS), "idle", hits=False),
        bars_a_look=top.integer("bars_a_look", 1, MOST_BARS, default=8),
        strobe=StrobeLevel[strobe.upper()] if strobe else None,
        style=_style(top, shipped=path.parent == SHIPPED_DIR),
        key=_key(top.table("key")) if "key" in top else None,
        drama=top.number("drama", 0, 1, default=1),
        soft=top.flag("soft", default=False),
    )


def _paths() -> dict[str, Path]:
    # No file of the owner's hides a shipped one, so the factory config can always be played.
    paths: dict[str, Path] = {}
    for path in preset_files():
        paths.setdefault(folded(path.stem), path)
    return paths


def _words(table: Table, key: str, what: str, choices: Sequence[str]) -> tuple[str, ...]:
    """One of the choices or a list of them. None if the key is absent."""
    value = table.value(key, [])
    found = []
    for word in map(str, value if isinstance(value, list) else [value]):
        if (choice := match(word, choices)) is None:
            raise table.error(key, f"unknown {what} {quoted(word)}; {advice(word, choices)}")
        found.append(choice)
    return tuple(found)


def _style(top: Table, *, shipped: bool) -> Style:
    known = shipped_palettes() if shipped or "palettes" not in top else load_palettes()
    return Style(
        _words(top, "palettes", "palette", [each.name for each in known]),
        read_colour(top, "tint", top.value("tint", "white")),
        top.number("tint_by", 0, 1, default=0.3 if "tint" in top else 0),
    )


def _key(table: Table) -> KeyLight:
    table.allow("on", "group", "colour", "level")
    return KeyLight(
        table.choice("on", PARTS, default="centre"),
        read_colour(table, "colour", table.value("colour", "warm-white")),
        table.number("level", 0, 1, default=0.5),
        table.text("group", default=""),
    )


def _look(table: Table, name: str, *, hits: bool) -> LookPlan:
    table.allow(*LOOK_KEYS, "when", *(["for"] if hits else []))
    layers = table.tables("layers", most=MOST_LAYERS)
    if not layers:
        raise table.error("layers", f"{table.title} needs at least one effect in layers")
    return LookPlan(
        table.text("name", default=name),
        tuple(_layer(layer, hits=hits) for layer in layers),
        _colouring(table.table("colour")),
        _movement(table.table("movement")),
        _words(table, "for", "kind of passage", TIERS) or TIERS,
        _words(table, "when", "kind of music", (*DANCE_STYLES, MELODY)),
    )


def _layer(table: Table, *, hits: bool) -> Layer:
    effect = table.choice("effect", [*HITS, *WASHES, ACCENT])
    common = ("effect", "level", "on", "group", "band")
    layer = Layer(
        effect,
        table.number("level", 0, 1, default=1),
        table.choice("on", PARTS, default="all"),
        shape=table.choice("shape", SHAPES, default="across"),
        band=table.choice("band", BANDS) if effect == ACCENT or "band" in table else "",
        group=table.text("group", default=""),
    )
    if effect == ACCENT:
        table.allow(*common)
        return layer
    layer = replace(layer, follow=_follow(table, effect))
    if effect in WASHES:
        table.allow(*common, "beats", "shape", "follow")
        return replace(layer, beats=table.number("beats", SHORTEST_WASH_BEATS, 256, default=8))
    if not hits:
        others = ", ".join([*WASHES, ACCENT])
        raise table.wrong(
            "effect", f"needs a beat, so only a [[look]] has it; choose from {others}"
        )
    table.allow(*common, "beats", "bars", "delay", "decay", "shape", "white", "follow")
    beats = table.number("beats", 0.25, 64, default=1)
    if beats % 1 and beats not in (0.25, 0.5):
        raise table.wrong("beats", "must be 0.25, 0.5 or a whole number")
    bars = table.integer("bars", 1, MOST_BARS) if "bars" in table else 0
    if bars and "beats" in table:
        raise table.error("bars", "a layer takes beats or bars, not both")
    return replace(
        layer,
        beats=beats,
        bars=bars,
        delay=table.integer("delay", 0, max(1, 4 * bars or int(beats)) - 1, default=0),
        decay=table.number("decay", 0.1, 8, default=0.4),
        white=table.number("white", 0, 1, default=0),
    )


def _follow(table: Table, effect: str) -> str:
    follow = table.choice("follow", (*DRUMS, MELODY)) if "follow" in table else ""
    if follow and effect not in (able := MELODIC if follow == MELODY else tuple(HITS)):
        raise table.wrong("follow", f"is not for {effect}; only for {', '.join(able)}")
    return follow


def _colouring(table: Table) -> Colouring:
    table.allow("palette", "spread", "bars", "fade", "uv", "colours")
    return Colouring(
        read_palette(table, "palette") if "palette" in table else None,
        table.choice("spread", SPREADS, default="solid"),
        table.integer("bars", 1, MOST_BARS, default=1),
        table.number("fade", 0, 64, default=0),
        table.number("uv", 0, 1, default=0),
        table.integer("colours", 1, MOST_COLOURS, default=MOST_COLOURS),
    )


def _movement(table: Table) -> Movement:
    table.allow("shape", "bars", "size", "spread", "gobo", "prism", "zoom", "follow")
    return Movement(
        table.choice("shape", FIGURES, default="still"),
        table.number("bars", SHORTEST_BARS, MOST_BARS, default=2),
        table.number("size", 0, 1, default=0.5),
        table.number("spread", 0, 1, default=0),
        table.flag("gobo", default=False),
        table.flag("prism", default=False),
        table.number("zoom", 0, 1, default=0.5),
        table.choice("follow", (MELODY,)) if "follow" in table else "",
    )
