"""The running box's own files, and what can be wrong with their disk."""

from __future__ import annotations

import os
from pathlib import Path

from appliance.writing import replace_file, sync_folder


def write_whole(path: Path, content: bytes) -> None:
    """For a file with one writer. Its draft has one name, so that power cuts pile none up."""
    draft = path.with_name(f"{path.name}.new")
    draft.unlink(missing_ok=True)  # It may be another user's.
    replace_file(path, content, draft=draft)
    sync_folder(path.parent)


def why_unwritable(folder: Path) -> str | None:
    """Found without wearing the card by a write."""
    try:
        disk = os.statvfs(folder)
    except OSError as error:
        return error.strerror
    if disk.f_flag & os.ST_RDONLY:
        return "the disk is read-only"
    if disk.f_blocks and not (disk.f_bavail if os.geteuid() else disk.f_bfree):
        return "the disk is full"
    return None if os.access(folder, os.W_OK | os.X_OK) else "this user may not write there"
