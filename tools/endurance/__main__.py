"""`python -m tools.endurance night|gig`. The exit code is 1 if a check fails."""

from __future__ import annotations

import argparse
import contextlib
import os
import sys
import tempfile
from pathlib import Path

os.environ["OPENBLAS_NUM_THREADS"] = os.environ["OMP_NUM_THREADS"] = "1"

from tools.benching import show
from tools.endurance import night


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m tools.endurance")
    commands = parser.add_subparsers(dest="command", required=True)
    long = commands.add_parser("night", help="a set on the audio's clock")
    long.add_argument("--hours", type=int, default=12)
    long.add_argument("--stride", type=int, default=1, help="make one frame in so many")
    long.add_argument("--seed", type=int, default=0)
    long.add_argument("--keep", metavar="FOLDER", type=Path)
    args = parser.parse_args()
    with contextlib.ExitStack() as stack:
        folder = args.keep or Path(stack.enter_context(tempfile.TemporaryDirectory()))
        os.environ["BEATBEAM_HOME"] = str(folder)
        return show(night.run(night.Night(args.hours, stride=args.stride, seed=args.seed), folder))


if __name__ == "__main__":
    sys.exit(main())
