"""Analyses for a real worker to run, which do what the real one cannot be made to."""

import ctypes
import os
import resource
import shutil
from pathlib import Path

from appliance.library.store import Heard
from appliance.library.track import ANALYSIS, Study


def by_name(path):
    name = Path(path).stem
    if name == "crash":
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        ctypes.string_at(0)
    elif name == "bug":
        raise IndexError("off the end")
    elif name == "growing":
        Path(path).write_bytes(b"more than before")
    elif name == "pull":
        shutil.rmtree(Path(path).parent)
    print("Libraries print, too.", flush=True)
    return Heard(Study(1.0, 0.0), analysis=ANALYSIS)


def priority(path):
    return os.nice(0), os.sched_getscheduler(0)
