"""`beatbeam render`: the show for an audio file, as a table of frames, a picture or a video."""

from __future__ import annotations

import argparse
import contextlib
import os
import sys
from dataclasses import replace
from pathlib import Path
from typing import TextIO

from appliance.audio.files import FileSource
from appliance.box.offline import Rendering
from appliance.cli.drafts import draft_of
from appliance.cli.main import complain
from appliance.cli.options import read_config, read_strobe
from appliance.cli.progress import Progress
from appliance.config.model import Config
from appliance.dmx.sniffer.recording import HEADER, row_of
from appliance.errors import BadInput
from appliance.home import config_path
from appliance.picture.record import Record
from appliance.picture.video import film, find_ffmpeg
from appliance.reading.words import quoted
from appliance.show.choices import find_choices
from appliance.show.controls import Controls, Showing, apply
from appliance.show.presets import load_preset
from appliance.strobe import StrobeLevel


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="the music")
    parser.add_argument("--csv", metavar="OUT", help="write the frames to this file, or -")
    parser.add_argument("--picture", metavar="OUT.png", help="draw the whole show on one sheet")
    parser.add_argument("--video", metavar="OUT.mp4", help="film the stage; needs ffmpeg")
    parser.add_argument("--config", metavar="F", help="default: the box's, or else six RGB pars")
    parser.add_argument("--preset", metavar="NAME", help="in place of the config's")
    parser.add_argument("--strobe", metavar="off|safe|full", help="in place of the config's")
    parser.add_argument("--library", action="store_true", help="recognise the library's tracks")
    parser.add_argument(
        "--set", nargs=2, action="append", metavar=("KEY", "VALUE"), help="try a live setting"
    )


def run(args: argparse.Namespace) -> int:
    config = _config(args)
    controls = _controls(args.set or [], config)
    config = replace(config, preset=controls.preset or config.preset)
    names = _outputs(args)
    with FileSource(args.file) as source, contextlib.ExitStack() as files:
        library = None
        if args.library:
            from appliance.library.recognition.offline import open_source

            library = files.enter_context(open_source())
        rendering = Rendering(source, config, controls, library)
        for problem in (*rendering.listener.problems, *rendering.engine.problems):
            complain(problem)
        drafts = {
            option: files.enter_context(draft_of(option, name))
            for option, name in names.items()
            if name != "-"
        }
        table = sys.stdout if args.csv == "-" else None
        if "--csv" in drafts:
            table = files.enter_context(drafts["--csv"].open("w", encoding="ascii", newline=""))
        record = Record(config.patch, config.timing.rate_hz) if len(names) > bool(table) else None
        with Progress(args.file, source.duration_s) as progress:
            _play(rendering, config, table, record, progress)
        if record is not None:
            _draw(record, args, config, drafts)
    return 0


def _play(
    rendering: Rendering,
    config: Config,
    table: TextIO | None,
    record: Record | None,
    progress: Progress,
) -> None:
    if table:
        table.write(HEADER)
    for time_s, slots in rendering:
        if table:
            for universe, row in zip(config.patch.universes, slots.tolist(), strict=True):
                table.write(row_of(time_s, universe, row))
        if record is not None:
            record.add(slots, rendering.music, rendering.engine.showing, rendering.peak)
        progress.update(time_s)


def _draw(
    record: Record, args: argparse.Namespace, config: Config, drafts: dict[str, Path]
) -> None:
    if "--picture" in drafts:
        from appliance.picture.timeline import draw_timeline  # Pillow is slow to import.

        with drafts["--picture"].open("wb") as out:
            draw_timeline(record, f"{os.path.basename(args.file)}, preset {config.preset}", out)
    if "--video" in drafts:
        with Progress(args.video, len(record) / record.rate_hz) as progress:
            film(record, args.file, drafts["--video"], progress.update)


def _outputs(args: argparse.Namespace) -> dict[str, str]:
    """The files asked for, by option, once it is sure that they overwrite nothing of use."""
    asked = {"--csv": args.csv, "--picture": args.picture, "--video": args.video}
    names = {option: name for option, name in asked.items() if name is not None}
    if not names:
        raise BadInput("say what to write: --csv OUT, --picture OUT.png or --video OUT.mp4")
    taken = {"audio file": args.file, "config": args.config or config_path()}
    if args.library:
        from appliance.library.schema import default_path

        taken["library"] = default_path()
    for option, name in names.items():
        if name == "-" and option != "--csv":
            raise BadInput(f'{option} "-" cannot go to the terminal; give the name of a file')
        for what, path in taken.items():
            if _same_file(name, path):
                raise BadInput(f"{option} {quoted(name)} is the {what} itself; choose another name")
        taken[f"{option} file"] = name
    if args.video is not None:
        find_ffmpeg()
        if os.path.exists(args.file) and not os.path.isfile(args.file):
            raise BadInput(f"{args.file}: --video reads the sound twice, so it must be a file")
    return names


def _same_file(one: str, other: str | Path) -> bool:
    if os.path.exists(one) and os.path.exists(other):
        return os.path.isfile(one) and os.path.samefile(one, other)
    return os.path.realpath(one) == os.path.realpath(other)


def _controls(settings: list[list[str]], config: Config) -> Controls:
    controls = Controls()
    for key, text in settings:
        controls = apply(controls, key, text, find_choices(), Showing(config.preset))
    return controls


def _config(args: argparse.Namespace) -> Config:
    config = read_config(args.config)
    if args.preset is not None:
        config = replace(config, preset=load_preset(args.preset).name)
    if args.strobe is not None:
        config = replace(config, rule=replace(config.rule, level=_strobe(args.strobe, config)))
    return config


def _strobe(word: str, config: Config) -> StrobeLevel:
    """Any level with `allow_full`, and without it none looser than the config's."""
    level = read_strobe(word)
    if config.allow_full or level <= config.rule.level:
        return level
    if level is StrobeLevel.FULL:
        raise BadInput(
            '--strobe "full" needs allow_full = true under [safety] in the config; '
            "or choose from off, safe"
        )
    complain(f"the config has strobe = {quoted(str(config.rule.level))}, and the stricter wins")
    return config.rule.level
