"""Puts a checked backup in place, beside a running box or with none."""

from __future__ import annotations

import contextlib
import os
import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from appliance import home
from appliance.box.lock import try_lock
from appliance.box.memory import SETTINGS, Memory, recall
from appliance.box.reload import LOADING_S
from appliance.config.model import DEFAULT_PRESET
from appliance.errors import BadInput, BeatbeamError
from appliance.game import scores
from appliance.remote.client import ask
from appliance.remote.protocol import Who
from appliance.setup.archive.container import pack
from appliance.setup.archive.contents import CONFIG, MEMORY, SCORES, Contents, gather, memory_files
from appliance.setup.disk import can_write, folder_for_replaced, write_files
from appliance.show import controls
from appliance.show.choices import find_choices
from appliance.strobe import StrobeLevel

UNDO = "undo.zip"


def restore(backup: Contents, say: Callable[[str], None]) -> None:
    """Nothing is deleted, and the remembered strobe level is never raised."""
    if SCORES in backup.files:
        joined = scores.joined_with(backup.files[SCORES])
        backup = replace(backup, files={**backup.files, SCORES: joined})
    names = sorted(backup.files.keys() - {MEMORY}, key=lambda name: name == CONFIG)
    changes = {name: backup.files[name] for name in names if _read(name) != backup.files[name]}
    for name in (*changes, MEMORY):
        if os.path.isdir(_place(name)) or not can_write(_place(name)):
            raise BeatbeamError(f"{_place(name)} cannot be written, so nothing was changed")
    with try_lock() as stopped:
        if not stopped:
            ask("status")  # A box that does not answer would save its own settings over ours.
        present = replace(recall()[0], blackout=False)
        memory = replace(backup.memory, strobe=_stricter(present.strobe, backup.memory.strobe))
        if not changes and memory == present:
            say("The box has all of it already.")
            return
        before = _present_setup()
        _keep([*changes, MEMORY], before, say)
        settings = memory_files(memory) if stopped else {}
        # Strobing goes off before anything else changes, and the config comes last.
        order = sorted(settings, key=lambda name: name == SETTINGS)
        files = {f"state/{name}": settings[name] for name in order} | changes
        write_files({_place(name): content for name, content in files.items()})
    if not stopped:
        old = _usual_preset(before, DEFAULT_PRESET)
        _tell_box(memory, old, _usual_preset(backup, old))
    if memory.strobe is StrobeLevel.OFF and backup.memory.strobe is not StrobeLevel.OFF:
        say("Strobing stays off; `beatbeam set strobe safe` allows it again.")


def _place(name: str) -> Path:
    folder, _, rest = name.partition("/")
    return (home.config_dir() if folder == "config" else home.state_dir()) / rest


def _read(name: str) -> bytes | None:
    return _place(name).read_bytes() if os.path.isfile(_place(name)) else None


def _stricter(*levels: StrobeLevel | None) -> StrobeLevel | None:
    return min((level for level in levels if level is not None), default=None)


def _present_setup() -> Contents | None:
    try:
        return gather(home.config_path() if os.path.lexists(home.config_path()) else None)
    except BadInput:
        return None


def _keep(names: list[str], before: Contents | None, say: Callable[[str], None]) -> None:
    """Each file as it was, and the whole set-up as a backup if it is sound."""
    folder = folder_for_replaced()
    kept = {folder / name: content for name in names if (content := _read(name)) is not None}
    if not kept:
        return
    if before is not None:
        kept[folder / UNDO] = pack(before.files)
    write_files(kept)
    say(f"What it replaces is kept in {folder}")
    if before is not None:
        say(f"To go back: beatbeam restore {folder / UNDO}")


def _usual_preset(contents: Contents | None, otherwise: str) -> str:
    return contents.config.preset if contents and contents.config else otherwise


def _tell_box(memory: Memory, old_preset: str, new_preset: str) -> None:
    """It loads the files by itself, but holds the settings in its own memory."""

    def tell(key: str, value: object) -> None:
        ask("set", Who.COMMAND_LINE, key=key, value=str(value))

    if memory.strobe is StrobeLevel.OFF:
        tell("strobe", memory.strobe)
    wanted = controls.restored(memory.controls, find_choices())
    wanted = replace(wanted, preset=wanted.preset or new_preset)
    if new_preset not in (old_preset, wanted.preset):
        # Loading a config with another preset selects that one, so let it happen first.
        tell("preset", wanted.preset)
        deadline_s = time.monotonic() + LOADING_S
        while ask("status")["preset"] != new_preset and time.monotonic() < deadline_s:
            time.sleep(0.1)
    tell("like", "reset")
    for name, score in wanted.likes:
        for _ in range(abs(score)):
            with contextlib.suppress(BadInput):  # Its palette has gone.
                tell("like" if score > 0 else "dislike", name)
    for key, value in controls.settings(wanted).items():
        if key != "cue":
            tell(key, value)
