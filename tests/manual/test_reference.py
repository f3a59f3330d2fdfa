"""The reference has every command, option, setting and event that the program has."""

import argparse
import contextlib
import dataclasses
import importlib
import re

import pytest

from appliance.box.desk import KEYS
from appliance.cli.main import COMMANDS, Parser
from appliance.errors import BadInput
from appliance.hearing.events import Event
from appliance.library.recognition.news import Recognised
from tests.manual.pages import code_in, page


def options_by_command(name, parser):
    with contextlib.suppress(BadInput):  # A verb of `library` gets its options as it is first used.
        parser.parse_known_args([])
    for action in parser._actions:
        if isinstance(action, argparse._SubParsersAction):
            return {
                command: options
                for verb, own in action.choices.items()
                for command, options in options_by_command(f"{name} {verb}", own).items()
            }
    return {name: set(parser._option_string_actions) - {"-h", "--help"}}


@pytest.mark.parametrize("name", COMMANDS)
def test_each_command_has_a_row_with_its_options_and_no_others(name):
    parser = Parser(prog=name)
    importlib.import_module(f"appliance.cli.{name}").add_arguments(parser)
    tables = page("commands.md").text.split("\n## ")[0]
    usages = re.findall(rf"^\| `({name}\b[^`]*)`", tables, re.MULTILINE)
    rows = {
        re.match(r"[a-z]+( [a-z]+)?", usage)[0]: set(re.findall(r"--[a-z-]+", usage))
        for usage in usages
    }
    assert rows == options_by_command(name, parser)


def test_each_setting_has_a_row():
    assert {key for row in page("commands.md").rows("set") for key in code_in(row[0])} == set(KEYS)


def test_each_event_has_a_row_with_its_fields():
    rows = {
        code_in(row[0])[0]: set(code_in(row[1])) for row in page("interfaces.md").rows("Events")
    }
    assert rows == {
        kind.type: {field.name for field in dataclasses.fields(kind)} - {"t", "known"}
        for kind in (*Event.__subclasses__(), Recognised)
    }
