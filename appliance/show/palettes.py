"""The named palettes: those shipped for each genre, and the owner's own."""

from __future__ import annotations

import functools
import os
from dataclasses import dataclass
from pathlib import Path

from appliance.hearing.music import DANCE_STYLES, GENRES
from appliance.home import config_dir
from appliance.reading.table import Table, read_toml
from appliance.reading.words import folded, quoted
from appliance.show.controls import LIKE_WORDS, PALETTE_WORDS
from appliance.show.palette import Palette, read_palette

SHIPPED = Path(__file__).with_name("palettes.toml")
MOST_PALETTES = 200


@dataclass(frozen=True, slots=True)
class NamedPalette:
    name: str
    palette: Palette
    genre: str = ""
    """The music that chooses it. With none, only a preset, a like or the owner does."""
    style: str = ""
    """A dance style, which then chooses it in place of the genre."""


@functools.cache
def shipped_palettes() -> tuple[NamedPalette, ...]:
    return read_palettes(read_toml(SHIPPED))


def load_palettes() -> tuple[NamedPalette, ...]:
    """The owner's come first and replace any of their name. `BadInput` names their mistake."""
    path = config_dir() / "palettes.toml"
    own = read_palettes(read_toml(path)) if os.path.lexists(path) else ()
    taken = {each.name for each in own}
    return own + tuple(each for each in shipped_palettes() if each.name not in taken)


def read_palettes(top: Table) -> tuple[NamedPalette, ...]:
    found: dict[str, NamedPalette] = {}
    for table in top.allow("palette").tables("palette", most=MOST_PALETTES):
        table.allow("name", "colours", "genre", "style")
        name = folded(table.text("name"))
        if name in found or name in (*PALETTE_WORDS, *LIKE_WORDS):
            raise table.error("name", f"the name {quoted(name)} is taken; choose another")
        genre = table.choice("genre", GENRES) if "genre" in table else ""
        style = table.choice("style", DANCE_STYLES) if "style" in table else ""
        if style and genre:
            raise table.error("style", "a palette takes a genre or a style, not both")
        found[name] = NamedPalette(name, read_palette(table, "colours"), genre, style)
    return tuple(found.values())
