"""`beatbeam library stick`: what the box does by itself with a USB stick."""

from __future__ import annotations

import argparse
import os
from pathlib import Path

from appliance.cli.library_add import Run
from appliance.cli.library_merge import merge_file
from appliance.cli.main import EXIT_BAD_INPUT, complain
from appliance.errors import BadInput, BeatbeamError
from appliance.library import schema
from appliance.library.adding import Outcome
from appliance.library.finding import find_audio
from appliance.library.identity import identify
from appliance.library.news import Herald
from appliance.library.store import Library


def define_stick(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", metavar="FOLDER", type=Path, help="where the stick is mounted")
    parser.set_defaults(act=_stick)


def _stick(args: argparse.Namespace) -> int:
    if not os.path.isdir(args.folder):
        raise BadInput(f"{args.folder}: no such folder")
    herald = Herald()
    herald.working("Reading the stick")
    try:
        new, bad = _take(args.folder, herald)
    except (BeatbeamError, OSError) as error:
        herald.result(_in_brief(error))
        raise
    herald.result(f"USB: {new} new, {bad} bad" if bad else f"USB: {new or 'nothing'} new")
    return EXIT_BAD_INPUT if bad else 0


def _take(folder: Path, herald: Herald) -> tuple[int, int]:
    """Libraries come first, so that what a laptop has studied is not studied again."""
    with Library.open() as library:
        library.check()
    new, faults = 0, list[str]()
    for path in sorted(folder.glob("[!.]*.[sS][qQ][lL][iI][tT][eE]")):
        try:
            new += _merge_once(path, herald) if schema.looks_like_one(path) else 0
        except BadInput as error:
            if not str(error).startswith(str(path)):
                raise
            faults.append(str(error))
    files = find_audio([str(folder)], faults.append, may_be_empty=True)
    for fault in faults:
        complain(fault)
    if not files:
        print("The stick holds no audio files.")
        return new, len(faults)
    run = Run(files, herald=herald)
    run.study()
    return new + run.tally[Outcome.ADDED], len(faults) + run.tally[Outcome.FAILED]


def _merge_once(path: Path, herald: Herald) -> int:
    """A stick that stays in the box must not bring back at each start what was undone there."""
    digest = identify(str(path)).digest
    with Library.open() as library:
        if library.has_merged(digest):
            return 0
    new = merge_file(path, herald.working)
    with Library.open() as library:
        library.note_merged(digest)
    return new


def _in_brief(error: Exception) -> str:
    if isinstance(error, schema.Damaged):
        return "Library is damaged"
    return "Library is full" if isinstance(error, schema.Full) else "Stick failed: see log"
