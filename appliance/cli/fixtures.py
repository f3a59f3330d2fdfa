"""`beatbeam fixtures`: import, find, show, check and write profiles, and send lamp commands."""

from __future__ import annotations

import argparse
import json
import os
import sys
from collections.abc import Callable
from pathlib import Path

from appliance.cli import fixture_lamp
from appliance.cli.text import columns, say
from appliance.errors import BadInput
from appliance.fixtures import catalogue
from appliance.fixtures.formats import read_profile
from appliance.fixtures.importing.importer import import_profiles
from appliance.fixtures.importing.manual import convert_manual
from appliance.fixtures.layout import compile_layout
from appliance.fixtures.library import Library, slug
from appliance.fixtures.ofl import parse_profile
from appliance.fixtures.patch import UNIVERSE_SLOTS
from appliance.fixtures.profile import Mode, Profile
from appliance.fixtures.report import slot_rows
from appliance.fixtures.service import services
from appliance.reading.text import LARGEST_FILE_BYTES, decode, read_text
from appliance.reading.words import advice, quoted

MOST_KEYS_LISTED = 20
"""A larger import prints only its count."""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    actions = parser.add_subparsers(dest="action", required=True)

    def action(
        name: str, act: Callable[[argparse.Namespace], int], summary: str
    ) -> argparse.ArgumentParser:
        own = actions.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        own.set_defaults(act=act)
        return own

    own = action(
        "import", _import, "add .json, .qxf and .gdtf files, folders or zips to the library"
    )
    own.add_argument("paths", nargs="+", type=Path, metavar="PATH")
    place = own.add_mutually_exclusive_group()
    place.add_argument("--into", type=Path, metavar="FOLDER", help="if not the box's own library")
    place.add_argument(
        "--system",
        action="store_const",
        dest="into",
        const=catalogue.SYSTEM,
        help=f"into {catalogue.SYSTEM}, as when a box is built",
    )
    own = action("search", _search, "find profiles by maker and model")
    own.add_argument("words", nargs="+", metavar="WORDS")
    own = action("show", _show, "print what the box does with each channel of a profile")
    own.add_argument("profile", metavar="PROFILE", help="a key or a file")
    own.add_argument("--mode", help="only this mode")
    own = action("check", _check, "say whether profile files can be used")
    own.add_argument("files", nargs="+", metavar="FILE")
    own = action("new", _new, "write a profile from the channel list in a manual")
    own.add_argument("name", metavar="NAME", help="the light's model")
    own.add_argument(
        "channels", nargs="*", metavar="CHANNEL", help="in order; else they are asked for"
    )
    own.add_argument(
        "--from", dest="source", type=Path, metavar="FILE", help="a file with the list"
    )
    own.add_argument("--maker", default="My lights")
    own.add_argument("--out", type=Path, metavar="FILE", help="write here, not into the library")
    own.add_argument("--force", action="store_true", help="replace a profile of the same name")
    fixture_lamp.add_arguments(action("lamp", fixture_lamp.run, "strike, douse or reset a fixture"))


def run(args: argparse.Namespace) -> int:
    return int(args.act(args))


def _import(args: argparse.Namespace) -> int:
    library = Library(args.into or catalogue.own_folder())
    done, refused = [], []
    for outcome in import_profiles(args.paths, library):
        if outcome.refusal:
            refused.append(outcome)
            say([f"refused {outcome.label}: {outcome.refusal}"])
        else:
            done.append(outcome)
    say(
        f"{'replaced' if each.replaced else 'imported'} {each.key}"
        for each in done
        if each.replaced or len(done) <= MOST_KEYS_LISTED
    )
    say([f"{len(done)} imported into {library.folder}, {len(refused)} refused"])
    return _verdict([(each.label, each.refusal) for each in refused])


def _verdict(refused: list[tuple[str, str]]) -> int:
    if refused:
        more = f" (and {len(refused) - 1} more)" if len(refused) > 1 else ""
        raise BadInput(f"refused {refused[0][0]}: {refused[0][1]}{more}")
    return 0


def _check(args: argparse.Namespace) -> int:
    refused = []
    for file in args.files:
        try:
            profile = read_profile(Path(file))
            fitting = [mode for mode in profile.modes if len(mode.slots) <= UNIVERSE_SLOTS]
            if not fitting:
                raise BadInput(f"has no mode that fits into {UNIVERSE_SLOTS} slots")
            for mode in fitting:
                compile_layout(profile, mode)
        except BadInput as error:
            refused.append((file, str(error)))
            say([f"refused {file}: {error}"])
        else:
            say([f"ok {file}"])
    return _verdict(refused)


def _search(args: argparse.Namespace) -> int:
    rows = [
        (
            each.key,
            f"{each.maker} {each.name}",
            f"{', '.join(map(str, sorted({slots for _, slots in each.modes})))} channels",
        )
        for each in catalogue.search(args.words)
    ]
    say(columns(rows))
    if not rows:
        say(
            [
                f"no profile matches {quoted(' '.join(args.words))}; try fewer words, "
                "`beatbeam fixtures import` or `beatbeam fixtures new`"
            ]
        )
    return 0


def _show(args: argparse.Namespace) -> int:
    profile = catalogue.find_profile(args.profile, Path())
    modes = profile.modes
    if args.mode is not None:
        if (mode := profile.mode_named(args.mode)) is None:
            names = [each.name for each in modes]
            raise BadInput(f"unknown mode {quoted(args.mode)}; {advice(args.mode, names)}")
        modes = (mode,)
    _describe(profile, modes)
    return 0


def _describe(profile: Profile, modes: tuple[Mode, ...]) -> None:
    kinds = f" ({', '.join(profile.categories)})" if profile.categories else ""
    say([f"{profile.maker} {profile.name}{kinds}".strip()])
    for mode in modes:
        say(["", f"mode {quoted(mode.name)}: {len(mode.slots)} slots"])
        if len(mode.slots) > UNIVERSE_SLOTS:
            say(["warning: it does not fit into a universe"])
            continue
        layout = compile_layout(profile, mode)
        say(columns([("slot", "channel", "use", "forbidden"), *slot_rows(profile, mode, layout)]))
        if offered := services(profile, mode):
            say([f"lamp commands: {', '.join(offered)}"])
        say(f"warning: {warning}" for warning in layout.warnings)


def _new(args: argparse.Namespace) -> int:
    if not args.name.strip():
        raise BadInput("the profile needs a name")
    library, key = Library(catalogue.own_folder()), f"{slug(args.maker)}/{slug(args.name)}"
    if not args.out and Library(catalogue.SHIPPED).path_of(key):
        raise BadInput(f"{key} is built in; choose another name or --maker")
    taken = (
        os.path.lexists(args.out)
        if args.out
        else any(each.path_of(key) for each in catalogue.libraries())
    )
    if taken and not args.force:
        raise BadInput(f"{args.out or key} exists; choose another name, or add --force")
    document = convert_manual(_channel_list(args), args.maker, args.name.strip())
    profile = parse_profile(document)
    if args.out:
        args.out.write_text(json.dumps(document, indent=2) + "\n")
    else:
        library.store(key, document, profile)
        library.write_index()
    _describe(profile, profile.modes)
    say(
        [
            "",
            f"Check it against the manual, then use profile = {quoted(str(args.out or key))}",
        ]
    )
    return 0


def _channel_list(args: argparse.Namespace) -> str:
    if args.channels and args.source:
        raise BadInput("give the channels or --from, not both")
    if args.channels or args.source:
        return "\n".join(args.channels) or read_text(args.source)
    if sys.stdin.isatty():
        print("Type or paste the manual's channel list, a channel a line. End it with Ctrl-D.")
    try:
        return decode(sys.stdin.buffer.read(LARGEST_FILE_BYTES))
    except ValueError as why:
        raise BadInput(f"the channel list {why}") from None
