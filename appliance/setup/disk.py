"""Writing the owner's files so that a failure or a power cut loses nothing."""

from __future__ import annotations

import contextlib
import fcntl
import itertools
import os
import secrets
import shutil
import tempfile
import time
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import BinaryIO

from appliance import home
from appliance.box.disk import sync_folder
from appliance.errors import BeatbeamError

_SCRATCH = ".beatbeam-scratch-"


def write_files(files: Mapping[Path, bytes | Callable[[BinaryIO], None]]) -> None:
    """All are on disk under other names before the first takes its place, in the given order.

    A link is written through, and a file that is replaced keeps its permissions. Content too
    large for memory is given as a function that writes it.
    """
    drafts: list[tuple[Path, Path]] = []
    path = Path()
    try:
        for given, content in files.items():
            path = Path(os.path.realpath(given))
            make_folder(path.parent)
            draft = path.with_name(f".beatbeam-{secrets.token_hex(6)}.part")
            drafts.append((draft, path))
            with draft.open("xb") as file:
                if callable(content):
                    content(file)
                else:
                    file.write(content)
                file.flush()
                _inherit(draft, path if path.exists() else path.parent)
                os.fsync(file.fileno())
        for draft, path in drafts:
            draft.replace(path)
        for folder in {path.parent for _, path in drafts}:
            _sync(folder)
    except OSError as error:
        raise BeatbeamError(f"{path} cannot be written: {str(error.strerror).lower()}") from None
    finally:
        for draft, _ in drafts:
            with contextlib.suppress(OSError):
                draft.unlink()


def make_folder(folder: Path) -> None:
    if not folder.is_dir():
        make_folder(folder.parent)
        folder.mkdir()
        _inherit(folder, folder.parent)
        _sync(folder.parent)


def can_write(path: Path) -> bool:
    """Whether a file could be put there, making its folders if need be."""
    folder = next(each for each in Path(os.path.realpath(path)).parents if os.path.exists(each))
    return folder.is_dir() and os.access(folder, os.W_OK | os.X_OK)


def folder_for_replaced() -> Path:
    """A new name, even on a box whose clock is wrong. The folder is not made."""
    stem = home.config_dir() / "replaced" / time.strftime("%Y-%m-%d-%H%M%S")
    names = itertools.chain([stem], (Path(f"{stem}-{n}") for n in itertools.count(2)))
    return next(name for name in names if not os.path.lexists(name))


@contextlib.contextmanager
def scratch_folder() -> Iterator[Path]:
    """For large files, and so beside the state if it can be: a box's /tmp is small.

    One that a killed program left behind is removed by the next.
    """
    state = home.state_dir()
    parent = state if os.access(state, os.W_OK | os.X_OK) else None
    for old in state.glob(f"{_SCRATCH}*") if parent else ():
        with contextlib.suppress(OSError), _locked(old):
            shutil.rmtree(old)
    with tempfile.TemporaryDirectory(prefix=_SCRATCH, dir=parent) as name, _locked(Path(name)):
        yield Path(name)


@contextlib.contextmanager
def _locked(folder: Path) -> Iterator[None]:
    descriptor = os.open(folder, os.O_RDONLY | os.O_DIRECTORY)
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        yield
    finally:
        os.close(descriptor)


def _inherit(path: Path, model: Path) -> None:
    """What is written with sudo, or by another of the box's group, must stay usable by the box."""
    status = model.stat()
    with contextlib.suppress(OSError):
        os.chown(path, status.st_uid if os.geteuid() == 0 else -1, status.st_gid)
    with contextlib.suppress(OSError):  # FAT has no modes.
        if path.is_dir() == model.is_dir() and not status.st_mode & 0o1000:
            shutil.copymode(model, path)
        elif status.st_mode & 0o2020 == 0o2020:
            path.chmod(path.stat().st_mode | 0o060)


def _sync(folder: Path) -> None:
    with contextlib.suppress(OSError):  # Some file systems cannot.
        sync_folder(folder)
