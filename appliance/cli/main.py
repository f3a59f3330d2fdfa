"""The entry point: picks the command, and turns failures into one line and an exit code.

A command is the module of its name in this package, with `add_arguments(parser)` and
`run(args) -> int`. Only the chosen one is imported, so that each starts quickly.
"""

from __future__ import annotations

import argparse
import importlib
import io
import os
import sys
from collections.abc import Sequence
from typing import NoReturn

from appliance.errors import BadInput, BeatbeamError
from appliance.reading.words import advice, printable, quoted
from appliance.version import VERSION

COMMANDS = {
    "demo": "show the lights in the terminal, with no hardware",
    "run": "do the lights: sound in, DMX out",
    "status": "say what the running box is doing",
    "set": "change a setting, live and remembered",
    "web": "print the web page's address, token and QR code",
    "listen": "print what the box would hear in audio files",
    "render": "write the show for an audio file as CSV, a picture or a video",
    "library": "study your tracks, so that the box knows them; list and correct them",
    "check": "check the config and print the patch",
    "fixtures": "import, find and write fixture profiles; strike or reset a lamp",
    "presets": "list the presets",
    "init": "write a config from a few questions",
    "identify": "light one fixture at a time",
    "doctor": "check the box, and give the fix for what is wrong",
    "backup": "save the config, settings and library in one file",
    "restore": "put a backup in place",
    "midi": "list MIDI devices; learn, show and forget mappings",
    "sniff": "show what is on a DMX line",
}

EXIT_FAILED = 1
EXIT_BAD_INPUT = 2
EXIT_INTERRUPTED = 130
EXIT_PIPE_CLOSED = 141

_THREAD_VARIABLES = (
    "OPENBLAS_NUM_THREADS",
    "OMP_NUM_THREADS",
    "MKL_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
)


class Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise BadInput(f"{message} (see `{self.prog} --help`)")


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command and return its exit code."""
    # Our matrices are tiny: more threads only spin, on cores that the wire needs.
    os.environ.update(dict.fromkeys(_THREAD_VARIABLES, "1"))
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        code = _dispatch(list(sys.argv[1:] if argv is None else argv))
        if sys.stdout is not None:
            sys.stdout.flush()
    except BeatbeamError as error:
        complain(str(error))
        return EXIT_BAD_INPUT if isinstance(error, BadInput) else EXIT_FAILED
    except KeyboardInterrupt:
        return EXIT_INTERRUPTED
    except BrokenPipeError:
        _abandon_stdout()
        return EXIT_PIPE_CLOSED
    except OSError as error:
        complain(": ".join(str(part) for part in (error.filename, error.strerror or error) if part))
        _abandon_stdout()
        return EXIT_FAILED
    return code


def complain(message: str) -> None:
    """Write one line on stderr, whatever the message holds."""
    print(f"beatbeam: {printable(message)}", file=sys.stderr)


def _abandon_stdout() -> None:
    """Python flushes stdout on the way out, and would report the same failure again."""
    try:
        sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _dispatch(words: list[str]) -> int:
    name, *rest = words or ["--help"]
    if name == "help" and rest:
        name, rest = rest[0], ["--help"]
    if name in ("-h", "--help", "help"):
        print(_overview())
        return 0
    if name == "--version":
        print(f"beatbeam {VERSION}")
        return 0
    if name not in COMMANDS:
        raise BadInput(f"unknown command {quoted(name)}; {advice(name, COMMANDS)}")
    command = importlib.import_module(f"appliance.cli.{name}")
    parser = Parser(prog=f"beatbeam {name}", description=COMMANDS[name], allow_abbrev=False)
    command.add_arguments(parser)
    return int(command.run(_parse(parser, rest)))


def _parse(parser: argparse.ArgumentParser, words: list[str]) -> argparse.Namespace:
    verbs = _verbs_of(parser)
    if verbs and words and not words[0].startswith("-") and words[0] not in verbs:
        raise BadInput(f"unknown command {quoted(words[0])}; {advice(words[0], verbs)}")
    args, extra = parser.parse_known_args(words)
    if extra and words[0] in verbs:
        return argparse.Namespace(**vars(args) | vars(_parse(verbs[words[0]], words[1:])))
    options = [option for action in parser._actions for option in action.option_strings]
    for word in extra:
        option = word.partition("=")[0]
        if option.startswith("-") and option not in [*options, "--"]:
            raise BadInput(f"unknown option {quoted(option)}; {advice(option, options)}")
    if not extra:
        return args
    # Words may be left over only because an option stood between two files.
    return parser.parse_args(words) if verbs else parser.parse_intermixed_args(words)


def _verbs_of(parser: argparse.ArgumentParser) -> dict[str, argparse.ArgumentParser]:
    groups = (each for each in parser._actions if isinstance(each, argparse._SubParsersAction))
    return next((group.choices for group in groups), {})


def _overview() -> str:
    width = max(map(len, COMMANDS))
    return "\n".join(
        [
            "usage: beatbeam COMMAND [OPTIONS]",
            "",
            "Does the lights for a DJ: line-in to DMX, on the beat and flash-limited.",
            "",
            *(f"  {name:{width}}  {summary}" for name, summary in COMMANDS.items()),
            "",
            "Start with `beatbeam demo`. `beatbeam COMMAND --help` lists a command's options,",
            "and `beatbeam --version` prints the version.",
        ]
    )
