"""The palette editor's view of the palettes, and its changes to the owner's `palettes.toml`."""

from __future__ import annotations

from appliance import home
from appliance.errors import BadInput
from appliance.fixtures.colours import code_of
from appliance.hearing.music import GENRES
from appliance.reading.table import parse_toml
from appliance.reading.words import folded, printable, quoted
from appliance.remote.protocol import Message, Request
from appliance.show.palette import NAMED
from appliance.show.palettes import load_palettes, read_palettes, shipped_palettes
from appliance.show.presets import load_preset, preset_names
from appliance.web.editing import Draft

LONGEST_NAME = 40

_NAMES = {colour: name for name, colour in NAMED.items()}


def describe() -> Message:
    """A mistake in the owner's file is named, and leaves the shipped palettes."""
    palettes, own, revision, problem = shipped_palettes(), [], None, None
    try:
        draft = _draft()
        palettes, own, revision = load_palettes(), _names(draft), draft.revision
    except BadInput as error:
        problem = str(error)
    shipped = {each.name for each in shipped_palettes()}
    return {
        "revision": revision,
        "problem": problem,
        "genres": GENRES,
        "named": {name: code_of(colour) for name, colour in NAMED.items()},
        "palettes": [
            {
                "name": each.name,
                "genre": each.genre,
                "colours": [_NAMES.get(x) or code_of(x) for x in each.palette.colours],
                "own": each.name in own,
                "shipped": each.name in shipped,
            }
            for each in palettes
        ],
    }


def edit(request: Request) -> Message:
    """With no `colours`, the owner's palette of that name is taken out."""
    draft, name = _draft(), folded(request.text("name"))
    draft.expect(request.fields.get("revision"))
    if not 0 < len(name) <= LONGEST_NAME or printable(name) != name:
        raise BadInput(f"a palette's name has 1 to {LONGEST_NAME} letters")
    names, colours = _names(draft), request.fields.get("colours")
    if colours is None:
        if name not in names:
            raise BadInput(f"{quoted(name)} is not a palette of your own")
        _check_unused(name)
        draft.remove(names.index(name))
    elif not isinstance(colours, list) or not all(_is_word(each) for each in colours):
        raise BadInput("colours must be a list of names or #rrggbb")
    elif not _is_word(genre := request.text("genre", "")):
        raise BadInput(f"unknown genre {quoted(genre)}")
    elif name in names:
        draft.change(names.index(name), {"colours": colours, "genre": genre or None})
    else:
        draft.add({"name": name, "colours": colours, "genre": genre or None})
    try:
        read_palettes(parse_toml(draft.text, "palettes"))
    except BadInput as error:
        raise BadInput(str(error).partition(": ")[2]) from None
    draft.save()
    return describe()


def _check_unused(name: str) -> None:
    """A preset that lost its palette would be refused, and its strobe level would go with it."""
    if any(each.name == name for each in shipped_palettes()):
        return
    for preset in preset_names():
        try:
            used = load_preset(preset).style.palettes
        except BadInput:
            continue
        if name in used:
            raise BadInput(f"the preset {quoted(preset)} uses {quoted(name)}, so it stays")


def _draft() -> Draft:
    return Draft(home.config_dir() / "palettes.toml", "palette")


def _names(draft: Draft) -> list[str]:
    return [folded(str(table.get("name", ""))) for table in draft.tables]


def _is_word(value: object) -> bool:
    return isinstance(value, str) and value.isprintable()
