"""Measures every cost of the box beside its target: `python -m tools.bench [PART...]`.

All parts together take under five minutes. The exit code is 1 if a target was missed.
"""

from __future__ import annotations

import argparse
import importlib
import multiprocessing
import os
import sys
import tempfile
from pathlib import Path

PARTS = {
    "hearing": ("bench_listen", "CPU of hearing and of each stage, against aubio and madmom"),
    "listen_memory": ("bench_listen", "peak memory of `listen`"),
    "box_memory": ("bench_box", "peak memory of the whole running box"),
    "start": ("bench_box", "from starting `run` to the first safe frame"),
    "gaps": ("bench_wire", "frame gaps with every core busy"),
    "sound": ("bench_wire", "from a sudden sound to the wire"),
    "beat": ("bench_wire", "a predicted beat's error on the wire"),
    "rigs": ("bench_rigs", "64 and 640 fixtures over sACN"),
}


def _run(part: str, args: argparse.Namespace) -> None:
    from tools.benching import show

    measure = getattr(importlib.import_module(f"tools.{PARTS[part][0]}"), part)
    options = {"rounds": args.rounds, "madmom": args.madmom} if part == "hearing" else {}
    with tempfile.TemporaryDirectory() as folder:
        os.environ["BEATBEAM_HOME"] = folder
        sys.exit(show(measure(Path(folder), **options)))


def main() -> int:
    listing = "\n".join(f"  {name:15}{what}" for name, (_, what) in PARTS.items())
    parser = argparse.ArgumentParser(
        description=__doc__,
        epilog=f"parts:\n{listing}",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("parts", nargs="*", metavar="PART", help="all, if none is named")
    parser.add_argument("--rounds", type=int, default=7, help="of `hearing`")
    parser.add_argument("--madmom", type=Path, metavar="PYTHON", help="a Python that has madmom")
    args = parser.parse_args()
    if unknown := [part for part in args.parts if part not in PARTS]:
        parser.error(f"there is no part {unknown[0]!r}; choose from {', '.join(PARTS)}")
    if args.rounds < 1:
        parser.error("--rounds must be at least 1")
    os.environ.update(OPENBLAS_NUM_THREADS="1", OMP_NUM_THREADS="1")
    failed = False
    for part in args.parts or PARTS:
        load = f"load {os.getloadavg()[0]:.1f} on {os.cpu_count()} cores"
        print(f"{part}: {PARTS[part][1]} ({load})", flush=True)
        # A process each, since a part may raise its own priority or fail.
        process = multiprocessing.get_context("spawn").Process(target=_run, args=(part, args))
        process.start()
        process.join()
        failed |= process.exitcode != 0
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
