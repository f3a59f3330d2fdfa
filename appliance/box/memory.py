"""The remembered settings, on disk."""

from __future__ import annotations

import contextlib
import json
from dataclasses import dataclass, field, replace
from pathlib import Path

from appliance import home
from appliance.box.disk import why_unwritable, write_whole
from appliance.strobe import StrobeLevel
from appliance.writing import sync_folder

SETTINGS = "settings.json"
STROBE_OFF = "strobe-off"
"""An empty file, which fits on a full disk and has no content to be damaged."""
LARGEST_BYTES = 1 << 20
BOOT_ID = Path("/proc/sys/kernel/random/boot_id")

_LEVELS = {None: None, "off": StrobeLevel.OFF, "safe": StrobeLevel.SAFE, "full": StrobeLevel.SAFE}


@dataclass(frozen=True, slots=True)
class Memory:
    strobe: StrobeLevel | None = None
    """None until a level has been chosen."""
    blackout: bool = False
    """Outlives a crash but not a power cut: a box that is plugged in must give light."""
    controls: dict[str, object] = field(default_factory=dict)


def recall() -> tuple[Memory, str | None]:
    """What is remembered, and what was wrong with it."""
    path = home.state_dir() / SETTINGS
    problem = None
    try:
        memory = _read(path)
    except (FileNotFoundError, NotADirectoryError):
        memory = Memory()
    except OSError as error:
        memory = Memory(StrobeLevel.OFF)
        problem = f"settings: {path} cannot be read ({error.strerror}), so strobing is off"
    except (ValueError, LookupError, TypeError, RecursionError):
        memory = Memory(StrobeLevel.SAFE)
        problem = f"settings: {path} is damaged, so defaults are in use; change any to mend it"
    with contextlib.suppress(OSError):
        path.with_name(STROBE_OFF).lstat()
        return replace(memory, strobe=StrobeLevel.OFF), problem
    if memory.strobe is None and why_unwritable(path.parent):
        # There would be no telling a first start at `full` from a restart.
        memory = replace(memory, strobe=StrobeLevel.SAFE)
    return memory, problem


def remember(memory: Memory) -> None:
    """Cut short anywhere, it leaves the old settings or the new, and off if either was off."""
    folder = home.state_dir()
    folder.mkdir(parents=True, exist_ok=True)
    mark = folder / STROBE_OFF
    if memory.strobe is StrobeLevel.OFF and not mark.exists():
        mark.touch()
        sync_folder(folder)
    values = {
        "strobe": None if memory.strobe is None else str(memory.strobe),
        "blackout_in_boot": _boot() if memory.blackout else None,
        "controls": memory.controls,
    }
    write_whole(folder / SETTINGS, json.dumps(values, indent=2).encode() + b"\n")
    if memory.strobe is not StrobeLevel.OFF and mark.exists():
        mark.unlink()
        sync_folder(folder)


def _read(path: Path) -> Memory:
    if path.stat().st_size > LARGEST_BYTES or not path.is_file():
        raise ValueError(path)
    values = json.loads(path.read_bytes())
    strobe, controls = _LEVELS[values["strobe"]], dict(values["controls"])
    return Memory(strobe, values.get("blackout_in_boot") == _boot(), controls)


def _boot() -> str:
    try:
        return BOOT_ID.read_text().strip()
    except OSError:
        return "unknown"
