"""The TOML examples load, and the config's reference says what the loader does."""

import dataclasses
import functools
import re

import pytest

from appliance.config.load import KEYS, load_config
from appliance.errors import BadInput
from appliance.show.presets import load_preset
from tests.manual import examples
from tests.manual.pages import MANUAL, code_in, page

EXAMPLES = {
    f"{source}-{number}": text
    for source in MANUAL
    for number, text in enumerate(source.blocks("toml"), 1)
}
NEEDED = {
    "[[fixture]]": {"profile": '"generic/dimmer"', "address": "1"},
    "[[output]]": {"port": '"null:"'},
    "[dmx]": {"rate_hz": "10"},
    "[safety]": {"allow_full": "true"},
    "[midi]": {"input": '"any"'},
    "[osc]": {"port": "9000"},
}
"""For any value of the table's other keys to be taken."""
PRESETS_READ_ONCE = functools.cache(load_preset)


def documented(heading):
    """Each key with its cells for values and default."""
    rows = page("config.md").rows(f"`{heading}`")
    return [(key, values, default) for keys, values, default, _ in rows for key in code_in(keys)]


def loaded(heading, key, value):
    """With a value of None, the key is left out."""
    keys = NEEDED.get(heading, {}) | {key: value}
    text = "\n".join([heading, *(f"{name} = {its}" for name, its in keys.items() if its)])
    config = load_config("config.toml", text + examples.PAR * (heading != "[[fixture]]"))
    fixtures = [(each.address, each.universe, each.options) for each in config.patch.fixtures]
    return dataclasses.replace(config, patch=fixtures)


def as_toml(word):
    return word if re.fullmatch(r"true|false|[-0-9[].*", word) else f'"{word}"'


@pytest.mark.parametrize("name", EXAMPLES)
def test_the_example_loads_and_would_not_with_a_slip(name):
    assert examples.load(EXAMPLES[name])
    with pytest.raises(BadInput, match="slip"):
        examples.load(f"{EXAMPLES[name]}slip = 1\n")


def test_every_kind_of_file_has_an_example():
    assert len({examples.file_for(text) for text in EXAMPLES.values()}) == 6


@pytest.mark.parametrize("heading", KEYS)
def test_the_reference_has_every_key_and_no_other(heading):
    assert sorted(key for key, _, _ in documented(heading)) == sorted(KEYS[heading])


@pytest.mark.parametrize("heading", KEYS)
def test_defaults_ranges_and_choices_are_the_loaders(heading, monkeypatch):
    monkeypatch.setattr("appliance.config.load.load_preset", PRESETS_READ_ONCE)
    for key, values, default in documented(heading):
        if found := re.fullmatch(r"(\d+)|`([^`]+)`", default):
            written = loaded(heading, key, as_toml(found[1] or found[2]))
            assert written == loaded(heading, key, None), key
        if found := re.fullmatch(r"(-?\d+) to (\d+)", values):
            for inside, outward in ((int(found[1]), -1), (int(found[2]), 1)):
                loaded(heading, key, str(inside))
                with pytest.raises(BadInput, match=key):
                    loaded(heading, key, str(inside + outward))
        elif values.startswith("`") and key != "send":
            for choice in code_in(values):
                loaded(heading, key, as_toml(choice))
