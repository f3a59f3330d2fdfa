"""`beatbeam library`: study the owner's tracks, and list, compare, correct and move them."""

from __future__ import annotations

import argparse

from appliance.cli import (
    library_add,
    library_fix,
    library_list,
    library_merge,
    library_similar,
    library_stick,
)

VERBS = {
    "add": ("study files, folders, playlists or sticks", library_add.define_add),
    "list": ("list the stored tracks", library_list.define_list),
    "show": ("show one track's grid, sections and rhythm", library_list.define_show),
    "similar": ("list the tracks that would mix well with one", library_similar.define_similar),
    "fix": ("correct a track's tempo, downbeat, sections or genre", library_fix.define_fix),
    "remove": ("forget tracks; their audio files stay", library_fix.define_remove),
    "refresh": ("study again what an older release studied", library_add.define_refresh),
    "export": ("write the library to one file, to take to the box", library_merge.define_export),
    "merge": ("take in a library from another computer", library_merge.define_merge),
    "stick": (
        "merge and study what a USB stick holds, as the box does",
        library_stick.define_stick,
    ),
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    verbs = parser.add_subparsers(dest="verb", metavar=f"{{{','.join(VERBS)}}}", required=True)
    for name, (summary, define) in VERBS.items():
        define(verbs.add_parser(name, help=summary, description=summary, allow_abbrev=False))


def run(args: argparse.Namespace) -> int:
    return int(args.act(args))
