"""`beatbeam backup`: put the config, what it needs, the settings and the library into one file."""

from __future__ import annotations

import argparse
import contextlib
import itertools
import os
import sys
import tempfile
import time
from pathlib import Path
from typing import BinaryIO

from appliance import home
from appliance.cli.main import complain
from appliance.errors import BadInput
from appliance.library import schema
from appliance.reading.words import printable
from appliance.setup.archive.container import pack, unpack, write
from appliance.setup.archive.contents import Contents, describe, gather, rehearse
from appliance.setup.archive.library import describe_with, snapshot
from appliance.setup.disk import write_files


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file",
        metavar="FILE",
        nargs="?",
        default=".",
        help="a new file, a folder to put a dated one in (default: this one), or - for stdout",
    )
    parser.add_argument("--config", type=Path, metavar="F", help="if not the box's own")
    parser.add_argument("--force", action="store_true", help="replace FILE if it exists")
    parser.add_argument("--no-library", action="store_true", help="leave the library out")


def run(args: argparse.Namespace) -> int:
    path = None if args.file == "-" else _target(args.file, force=args.force)
    if path is None and sys.stdout.isatty():
        raise BadInput("a backup is not text; send it to a file with `> FILE`, or name one")
    own = home.config_path() if os.path.lexists(home.config_path()) else None
    contents = gather(args.config or own)
    if path and path.exists():
        for name, kept in (("config", args.config or own), ("library", schema.default_path())):
            if kept and os.path.exists(kept) and path.samefile(kept):
                raise BadInput(f"{path} is the {name} itself; choose another name")
    if contents.files:
        _rehearse(contents)
    with contextlib.nullcontext() if args.no_library else snapshot(_warn) as library:
        if not contents.files and library is None:
            raise BadInput(f"there is nothing to back up: no config at {home.config_path()}")
        for warning in contents.warnings:
            _warn(warning)

        def save(file: BinaryIO) -> None:
            write(file, contents.files, library.path if library else None)

        if path is None:
            save(sys.stdout.buffer)
        else:
            write_files({path: save})
            print(printable(f"Saved {path}: {describe_with(library, describe(contents))}."))
    return 0


def _warn(warning: str) -> None:
    complain(f"warning: {warning}")


def _rehearse(contents: Contents) -> None:
    with tempfile.NamedTemporaryFile() as trial:
        trial.write(pack(contents.files))
        trial.flush()
        try:
            rehearse(unpack(Path(trial.name)))
        except BadInput as error:
            why = str(error).removeprefix(f"{trial.name}: ")
            raise BadInput(f"no backup was made, since it could not be restored: {why}") from None


def _target(name: str, *, force: bool) -> Path:
    path = Path(name)
    if os.path.isdir(path):
        stem = time.strftime("beatbeam-%Y-%m-%d")
        paths = (path / f"{stem}{f'-{n}' * (n > 1)}.zip" for n in itertools.count(1))
        return next(each for each in paths if not os.path.lexists(each))
    if name.endswith("/") or not os.path.isdir(path.parent):
        raise BadInput(f"{name}: no such folder")
    if os.path.exists(path) and not os.path.isfile(path):
        raise BadInput(f"{name} is not a file; write - for stdout")
    if os.path.lexists(path) and not force:
        raise BadInput(f"{name} exists already; choose another name, or add --force")
    return path
