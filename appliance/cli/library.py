"""`beatbeam library`: study the owner's tracks, and list, compare, correct and move them.

A verb is `define_VERB(parser)` in its module. Only the chosen one is imported.
"""

from __future__ import annotations

import argparse
import importlib
from typing import Any

from appliance.cli.main import Parser

VERBS = {
    "add": ("library_add", "study files, folders, playlists or sticks"),
    "list": ("library_list", "list the stored tracks"),
    "show": ("library_list", "show one track's grid, sections and rhythm"),
    "similar": ("library_similar", "list the tracks that would mix well with one"),
    "fix": ("library_fix", "correct a track's tempo, downbeat, sections or genre"),
    "remove": ("library_fix", "forget tracks; their audio files stay"),
    "refresh": ("library_add", "study again what an older release studied"),
    "export": ("library_merge", "write the library to one file, to take to the box"),
    "merge": ("library_merge", "take in a library from another computer"),
    "stick": ("library_stick", "merge and study what a USB stick holds, as the box does"),
}


class _VerbParser(Parser):
    def parse_known_args(self, args: Any = None, namespace: Any = None) -> Any:
        if self.get_default("act") is None:
            verb = self.get_default("verb")
            module = importlib.import_module(f"appliance.cli.{VERBS[verb][0]}")
            getattr(module, f"define_{verb}")(self)
        return super().parse_known_args(args, namespace)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    verbs = parser.add_subparsers(required=True, parser_class=_VerbParser)
    verbs.metavar = f"{{{','.join(VERBS)}}}"
    for name, (_, summary) in VERBS.items():
        own = verbs.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        own.set_defaults(verb=name)


def run(args: argparse.Namespace) -> int:
    return int(args.act(args))
