"""`beatbeam library export` and `merge`: from a laptop to the box, or back."""

from __future__ import annotations

import argparse
import os
from collections.abc import Callable
from pathlib import Path

from appliance.cli.progress import Progress
from appliance.errors import BadInput
from appliance.library import merging, schema
from appliance.library.listing import counted
from appliance.library.merging import Merged
from appliance.library.store import Library
from appliance.reading.words import printable

EXPORT = "beatbeam-library.sqlite"


def define_export(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file", metavar="FILE", help=f"a new file, or a folder or stick to put {EXPORT} in"
    )
    parser.add_argument("--force", action="store_true", help="replace the file if it exists")
    parser.set_defaults(act=_export)


def define_merge(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="another library, or the folder that has it")
    parser.set_defaults(act=_merge)


def _export(args: argparse.Namespace) -> int:
    target = Path(args.file, EXPORT) if os.path.isdir(args.file) else Path(args.file)
    if not os.path.isdir(args.file if args.file.endswith("/") else target.parent):
        raise BadInput(f"{args.file}: no such folder")
    with Library.open() as library:
        if not (count := library.count()):
            raise BadInput("the library is empty, so there is nothing to export")
        if os.path.exists(target) and target.samefile(library.path):
            raise BadInput(f"{target} is the library itself; choose another name")
        if os.path.exists(target) and not target.is_file():
            raise BadInput(f"{target} is not a file")
        if os.path.lexists(target) and not args.force:
            raise BadInput(f"{target} exists already; choose another name, or add --force")
        library.check()
        with schema.reporting(target):
            schema.copy_file(library.path, target)
    print(printable(f"Saved {target}: {counted(count, 'track')}, and no audio."))
    print("Plug a stick with it into the box, or give it to `beatbeam library merge` there.")
    return 0


def _merge(args: argparse.Namespace) -> int:
    inside = (Path(args.file, name) for name in (EXPORT, schema.FILE))
    merge_file(next(filter(os.path.isfile, inside), Path(args.file)))
    return 0


def merge_file(path: Path, tell: Callable[[str], None] = lambda line: None) -> int:
    """How many tracks were added or updated."""
    with (
        merging.open_other(path) as other,
        Library.open(create=True) as library,
        Progress("Merging", None) as progress,
    ):

        def told(done: int, total: int) -> None:
            progress.tell(f"{done} of {counted(total, 'track')}")
            tell(f"Merging {done}/{total}")

        tally = merging.merge(library, other, told)
        progress.close()
        figures = ", ".join(f"{tally[each]} {each.value}" for each in Merged if tally[each])
        held = counted(library.count(), "track")
    print(printable(f"Merged {path}: {figures or 'it is empty'}. The library has {held}."))
    return tally[Merged.ADDED] + tally[Merged.UPDATED]
