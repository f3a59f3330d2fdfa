"""Writing so that a failure or a power cut leaves the old file or the new one."""

from __future__ import annotations

import contextlib
import os
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import BinaryIO

Content = bytes | Callable[[BinaryIO], None]
"""What is too large for memory is given as a function that writes it."""
Prepare = Callable[[int], None]
"""Sets the owner or the mode of a new file, given its descriptor, while it is still empty."""


def replace_file(
    path: Path,
    content: Content,
    *,
    mode: int = 0o666,
    prepare: Prepare | None = None,
    draft: Path | None = None,
) -> None:
    """A link is replaced, not followed. The change is sure to last only after `sync_folder`."""
    draft = draft or draft_beside(path)
    with drafted(draft, content, mode=mode, prepare=prepare):
        draft.replace(path)


def draft_beside(path: Path) -> Path:
    """A hidden name that no other writer has."""
    return path.with_name(f".beatbeam-{os.urandom(6).hex()}.part")


@contextlib.contextmanager
def drafted(
    draft: Path, content: Content, *, mode: int = 0o666, prepare: Prepare | None = None
) -> Iterator[None]:
    """A new file of `mode` less the umask, whole on the disk. It goes unless the block moves it."""
    descriptor = os.open(draft, os.O_WRONLY | os.O_CREAT | os.O_EXCL, mode)
    try:
        with open(descriptor, "wb") as file:
            if prepare:
                prepare(descriptor)
            if callable(content):
                content(file)
            else:
                file.write(content)
            file.flush()
            os.fsync(descriptor)
        yield
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()


def copy_owner(model: Path, target: Path | int) -> None:
    """What is written with sudo, or by another of the box's group, must stay usable by the box."""
    with contextlib.suppress(OSError):
        status = model.stat()
        os.chown(target, status.st_uid if os.geteuid() == 0 else -1, status.st_gid)


def sync_folder(folder: Path) -> None:
    descriptor = os.open(folder, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)
