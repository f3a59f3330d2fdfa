"""Set-up's view of the config, and the only changes that it may make: those to `[[fixture]]`."""

from __future__ import annotations

import math
from pathlib import Path

from appliance.config.fixtures import FIXTURE_KEYS, MOST_FIXTURES
from appliance.config.load import load_config
from appliance.config.model import FACTORY_ADDRESSES, FACTORY_PROFILE
from appliance.errors import BadInput
from appliance.fixtures import catalogue
from appliance.reading.words import advice, printable, quoted
from appliance.remote.protocol import Message
from appliance.web.editing import Changes, Draft

MOST_FOUND = 40
LONGEST_TEXT = 230

_FACTORY = "\n".join(
    f'[[fixture]]\nname = "par {number}"\nprofile = "{FACTORY_PROFILE}"\n'
    f'mode = "3-channel"\naddress = {address}\n'
    for number, address in enumerate(FACTORY_ADDRESSES, 1)
)


def search(words: str) -> Message:
    found = catalogue.search(words)
    return {
        "count": len(found),
        "profiles": [
            {"key": x.key, "maker": x.maker, "name": x.name, "modes": x.modes}
            for x in found[:MOST_FOUND]
        ],
    }


def describe(path: Path) -> Message:
    draft = Draft(path, "fixture", _FACTORY)
    config = load_config(path, draft.text)
    patch = config.patch
    return {
        "revision": draft.revision,
        "is_factory": not draft.exists,
        "sent": sorted({output.universe for output in config.outputs}) or [1],
        "fixtures": [
            {
                "name": fixture.name,
                "profile": table["profile"],
                "model": f"{fixture.profile.maker} {fixture.profile.name}".strip(),
                "modes": [(each.name, len(each.slots)) for each in fixture.profile.modes],
                "mode": mode.name,
                "channels": mode.slots,
                "universe": fixture.universe,
                "address": fixture.address,
                "group": fixture.group,
                "role": fixture.options.role or "",
                "position": fixture.options.position,
                "moves": lamp.moves,
                "pixels": lamp.pixels,
            }
            for table, fixture, mode, lamp in zip(
                draft.tables, patch.fixtures, patch.modes, patch.rig, strict=True
            )
        ],
    }


def edit(path: Path, revision: object, edits: object, strobe_ceiling: str) -> Message:
    """Each edit has `name` unless it adds, and `values` unless it removes. All or none are made."""
    draft = Draft(path, "fixture", _FACTORY)
    draft.expect(revision)
    # The box holds its strobe level down while the config is broken or gone. That must last.
    names = [fixture.name for fixture in load_config(path, draft.text).patch.fixtures]
    if not draft.exists and strobe_ceiling == "off":
        raise BadInput(f"{path} has gone, and with it strobe = off; put it back over SSH")
    if not isinstance(edits, list) or not 0 < len(edits) <= MOST_FIXTURES:
        raise BadInput("patching needs a list of edits")
    in_use = {table["profile"] for table in draft.tables}
    for each in edits:
        if not isinstance(each, dict):
            raise BadInput("an edit has a name, values or both")
        if "name" not in each:
            draft.add(_checked(each.get("values"), in_use))
        elif (name := each["name"]) not in names:
            raise BadInput(f"unknown fixture {quoted(str(name))}; {advice(str(name), names)}")
        elif "values" in each:
            draft.change(names.index(name), _checked(each["values"], in_use))
        else:
            draft.remove(names.index(name))
            names.remove(name)
    try:
        load_config(path, draft.text)
    except BadInput as error:
        # The line would be one of a file that was never written.
        raise BadInput(str(error).removeprefix(str(path)).partition(": ")[2]) from None
    draft.save()
    return describe(path)


def _checked(values: object, profiles_in_use: set[str]) -> Changes:
    if not isinstance(values, dict):
        raise BadInput("an edit's values are an object")
    for key, value in values.items():
        if key not in FIXTURE_KEYS:
            raise BadInput(f"unknown key {quoted(key)}; {advice(key, FIXTURE_KEYS)}")
        if value is not None and not all(map(_is_plain, value if type(value) is list else [value])):
            raise BadInput(f"{key} must be a number, or a short line of text")
    key = str(values.get("profile", FACTORY_PROFILE))
    if not catalogue.path_of(key) and key not in profiles_in_use:
        raise BadInput(
            f"profile {quoted(key)} is not in the library; "
            "add its file over SSH with `beatbeam fixtures import`"
        )
    return values


def _is_plain(value: object) -> bool:
    if isinstance(value, str):
        return len(value) <= LONGEST_TEXT and printable(value) == value
    return math.isfinite(value) if isinstance(value, float) else isinstance(value, int)
