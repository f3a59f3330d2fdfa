"""Writing the owner's files so that a failure or a power cut loses nothing."""

from __future__ import annotations

import contextlib
import fcntl
import itertools
import os
import shutil
import stat
import tempfile
import time
from collections.abc import Iterator, Mapping
from functools import partial
from pathlib import Path

from appliance import home
from appliance.errors import BeatbeamError
from appliance.writing import Content, copy_owner, draft_beside, drafted, sync_folder

_SCRATCH = ".beatbeam-scratch-"


def write_files(files: Mapping[Path, Content]) -> None:
    """All are on disk under other names before the first takes its place, in the given order.

    A link is written through, and a file that is replaced keeps its permissions.
    """
    drafts: list[tuple[Path, Path]] = []
    path = Path()
    try:
        with contextlib.ExitStack() as written:
            for given, content in files.items():
                path = Path(os.path.realpath(given))
                make_folder(path.parent)
                draft = draft_beside(path)
                inherit = partial(_inherit, path if path.exists() else path.parent)
                written.enter_context(drafted(draft, content, prepare=inherit))
                drafts.append((draft, path))
            for draft, path in drafts:
                draft.replace(path)
        for folder in {path.parent for _, path in drafts}:
            _sync(folder)
    except OSError as error:
        raise BeatbeamError(f"{path} cannot be written: {str(error.strerror).lower()}") from None


def make_folder(folder: Path) -> None:
    if not folder.is_dir():
        make_folder(folder.parent)
        folder.mkdir()
        _inherit(folder.parent, folder)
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


def _inherit(model: Path, target: Path | int) -> None:
    """The owner and the permissions of the file that it replaces, or of the folder it is in."""
    copy_owner(model, target)
    wanted, present = model.stat().st_mode, os.stat(target).st_mode
    with contextlib.suppress(OSError):  # FAT has no modes.
        if stat.S_ISDIR(present) == stat.S_ISDIR(wanted) and not wanted & stat.S_ISVTX:
            os.chmod(target, stat.S_IMODE(wanted))
        elif wanted & stat.S_ISGID and wanted & stat.S_IWGRP:
            os.chmod(target, present | stat.S_IRGRP | stat.S_IWGRP)


def _sync(folder: Path) -> None:
    with contextlib.suppress(OSError):  # Some file systems cannot.
        sync_folder(folder)
