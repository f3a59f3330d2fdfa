"""`beatbeam listen`: what the box would hear in files, as fast as it can."""

from __future__ import annotations

import argparse
import contextlib
import json
import sys
from collections.abc import Callable, Iterator
from dataclasses import fields
from operator import attrgetter

from appliance.audio.files import FileSource
from appliance.cli.main import EXIT_BAD_INPUT, complain
from appliance.cli.progress import Progress
from appliance.cli.text import minutes
from appliance.errors import BadInput
from appliance.hearing.events import Event
from appliance.hearing.listener import Listener
from appliance.reading.words import printable

DECIMALS = 5
BLOCKS_A_PROGRESS_CHECK = 50
_NUMBERS = {"float": f"%.{DECIMALS}f", "int": "%d"}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "files", nargs="+", metavar="FILE", help="WAV, AIFF, AU, FLAC, Ogg, Opus or MP3"
    )
    parser.add_argument("--json", action="store_true", help="every event, one JSON object a line")
    parser.add_argument(
        "--library", action="store_true", help="follow a track of the library once it is known"
    )


def run(args: argparse.Namespace) -> int:
    report = _print_events if args.json else _print_timeline
    warned: set[str] = set()
    code = 0
    with _listeners(library=args.library) as new_listener:
        for name in args.files:
            try:
                with FileSource(name) as source:
                    report(name, source, _hear(name, source, new_listener(source.rate_hz), warned))
            except BadInput as error:
                sys.stdout.flush()
                complain(str(error))
                code = EXIT_BAD_INPUT
    return code


def _listeners(*, library: bool) -> contextlib.AbstractContextManager[Callable[[int], Listener]]:
    if not library:
        return contextlib.nullcontext(Listener)
    from appliance.library.recognition.offline import open_listeners

    return open_listeners()


def _hear(name: str, source: FileSource, listener: Listener, warned: set[str]) -> Iterator[Event]:
    shares_terminal = sys.stdout.isatty()
    _warn(listener, warned)
    with Progress(name, source.duration_s) as progress:
        for count, block in enumerate(source):
            if events := listener.process(block):
                if shares_terminal:
                    progress.close()
                yield from events
            if count % BLOCKS_A_PROGRESS_CHECK == 0:
                progress.update(source.position_s)
    _warn(listener, warned)


def _warn(listener: Listener, warned: set[str]) -> None:
    for problem in listener.problems:
        if problem not in warned:
            warned.add(problem)
            complain(f"warning: {problem}")


def _print_events(name: str, source: FileSource, events: Iterator[Event]) -> None:
    start = f'{{"file": {json.dumps(name)}'
    layouts = {}
    for event in events:
        if event.type not in layouts:
            layouts[event.type] = _layout(type(event))
        template, read, others = layouts[event.type]
        values = read(event)
        if others:
            values = tuple(json.dumps(v) if n in others else v for n, v in enumerate(values))
        sys.stdout.write(start + template % values)


def _layout(kind: type[Event]) -> tuple[str, Callable[[Event], tuple[object, ...]], set[int]]:
    """The rest of a line, what reads its values, and which of those are no numbers.

    json's encoder would take several times as long.
    """
    names = [field.name for field in fields(kind)]
    marks = [_NUMBERS.get(str(field.type), "%s") for field in fields(kind)]
    pairs = "".join(f', "{name}": {mark}' for name, mark in zip(names, marks, strict=True))
    others = {place for place, mark in enumerate(marks) if mark == "%s"}
    return f', "type": "{kind.type}"{pairs}}}\n', attrgetter(*names), others


def _print_timeline(name: str, source: FileSource, events: Iterator[Event]) -> None:
    from appliance.cli.timeline import Timeline

    timeline = Timeline(events)
    channels = {1: "mono", 2: "stereo"}.get(source.channels, f"{source.channels} channels")
    print(f"{printable(name)}: {minutes(source.position_s)}, {source.rate_hz} Hz, {channels}")
    for line in timeline.lines():
        print(f"  {line}".rstrip())
