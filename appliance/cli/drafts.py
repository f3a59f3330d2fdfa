"""Output files that appear whole or not at all."""

from __future__ import annotations

import contextlib
import os
import shutil
import signal
import sys
import threading
from collections.abc import Iterator
from pathlib import Path

from appliance.errors import BadInput
from appliance.reading.words import quoted
from appliance.writing import draft_beside


@contextlib.contextmanager
def draft_of(option: str, name: str) -> Iterator[Path]:
    """A path to write, which becomes `name` if all goes well. A pipe or a device is its own."""
    what = f"{option} {quoted(name)}"
    if os.path.isdir(name) or not os.path.basename(name):
        raise BadInput(f"{what} is a folder; give the name of a file")
    if os.path.exists(name) and not os.access(name, os.W_OK):
        raise BadInput(f"{what} cannot be written (it is read-only)")
    if os.path.exists(name) and not os.path.isfile(name):
        yield Path(name)
        return
    path = Path(os.path.realpath(name))
    draft = draft_beside(path)
    with _tidy_on_sigterm():
        try:
            _create(draft, path, what)
            yield draft
            if path.exists():
                shutil.copymode(path, draft)
            os.replace(draft, path)
        finally:
            with contextlib.suppress(OSError):
                draft.unlink()


def _create(draft: Path, path: Path, what: str) -> None:
    try:
        with contextlib.suppress(FileNotFoundError):
            path.stat()  # A name that is too long shows now, and not after the work.
        draft.touch(exist_ok=False)
    except OSError as error:
        why = "no such folder" if isinstance(error, FileNotFoundError) else error.strerror
        raise BadInput(f"{what} cannot be written ({str(why).lower()})") from None


@contextlib.contextmanager
def _tidy_on_sigterm() -> Iterator[None]:
    """Unwind as Ctrl-C does, so that no draft is left behind."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    before = signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, before)
