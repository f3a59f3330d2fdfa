"""`beatbeam restore`: check a backup, and put it in place."""

from __future__ import annotations

import argparse
import contextlib
from pathlib import Path

from appliance.cli.main import complain
from appliance.errors import BadInput
from appliance.reading.words import printable
from appliance.setup.archive.container import unpack
from appliance.setup.archive.contents import describe, rehearse
from appliance.setup.archive.library import check_place, describe_with, library_in, restore_library
from appliance.setup.archive.restoring import restore


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", type=Path, help="made by `beatbeam backup`")
    parser.add_argument("--check", action="store_true", help="only say whether it is sound")
    parser.add_argument("--no-library", action="store_true", help="leave the library as it is")


def run(args: argparse.Namespace) -> int:
    files = unpack(args.file)
    try:
        backup = rehearse(files)
    except BadInput as error:
        raise BadInput(f"{args.file}: {error}") from None
    for warning in backup.warnings:
        complain(f"warning: {warning}")
    with contextlib.nullcontext() if args.no_library else library_in(args.file) as library:
        held = describe_with(library, describe(backup))
        if args.check:
            _say(f"ok {args.file}: {held}")
            return 0
        if library:
            check_place()
        # A backup of a laptop's library alone must not put the box's settings back to none.
        if files:
            restore(backup, _say)
        if library:
            restore_library(library, _say)
    print(f"Restored {held}.")
    return 0


def _say(line: str) -> None:
    print(printable(line))
