"""`python -m tools.endurance night|gig`. The exit code is 1 if a check fails."""

from __future__ import annotations

import argparse
import contextlib
import os
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

from tools.benching import show
from tools.endurance import gig, night, sabotage


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="python -m tools.endurance")
    commands = parser.add_subparsers(dest="command", required=True)
    long = commands.add_parser("night", help="a whole set, on the audio's clock")
    long.add_argument("--hours", type=int, choices=range(2, 49), default=12, metavar="N")
    long.add_argument(
        "--stride", type=int, choices=range(1, 41), default=1, metavar="N", help="1 frame in N"
    )
    live = commands.add_parser("gig", help="the real box with random faults, in real time")
    live.add_argument("--minutes", type=float, default=30.0, metavar="N")
    for command, faults in ((long, ("drift", "float32")), (live, ("stall",))):
        command.add_argument("--seed", type=int, default=0, metavar="N")
        command.add_argument(
            "--inject", action="append", default=[], choices=("leak", "flash", *faults)
        )
        command.add_argument(
            "--keep", metavar="FOLDER", type=Path, help="a new one, for the frames"
        )
    return parser


def main(words: Sequence[str] | None = None) -> int:
    parser = _parser()
    args = parser.parse_args(words)
    with contextlib.ExitStack() as stack:
        if args.keep is None:
            folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        else:
            try:
                (folder := args.keep.absolute()).mkdir()
            except OSError as error:
                parser.error(f"--keep {args.keep}: {error.strerror}")
        os.environ.update(BEATBEAM_HOME=str(folder), OPENBLAS_NUM_THREADS="1")
        if args.command == "gig":
            plan = gig.Gig(60 * args.minutes, seed=args.seed, inject=tuple(args.inject))
            return show(gig.run(plan, folder))
        stack.enter_context(sabotage.injected(args.inject))
        return show(night.run(night.Night(args.hours, stride=args.stride, seed=args.seed), folder))


if __name__ == "__main__":
    sys.exit(main())
