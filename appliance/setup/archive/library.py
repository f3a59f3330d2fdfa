"""The library in a backup. It may be far larger than the rest, so it goes from disk to disk."""

from __future__ import annotations

import contextlib
import itertools
import os
from collections.abc import Callable, Iterator
from pathlib import Path

from appliance.errors import BadInput, BeatbeamError
from appliance.library import merging, schema
from appliance.library.listing import counted
from appliance.library.merging import Merged
from appliance.library.store import Library
from appliance.setup.archive.container import extract_library
from appliance.setup.disk import can_write, make_folder, scratch_folder


@contextlib.contextmanager
def snapshot(warn: Callable[[str], None]) -> Iterator[Library | None]:
    """A checked copy of the present library. None if it is empty, or unusable."""
    with contextlib.ExitStack() as stack:
        copy = None
        try:
            with Library.open() as library:
                library.check()
                if library.count():
                    path = stack.enter_context(scratch_folder()) / schema.FILE
                    with schema.reporting(path):
                        schema.copy_file(library.path, path)
                    copy = stack.enter_context(merging.open_other(path))
        except schema.Full as error:
            raise BadInput(f"{error}; --no-library saves the rest") from None
        except schema.LibraryError as error:
            warn(f"the library is left out: {error}")
        yield copy


@contextlib.contextmanager
def library_in(backup: Path) -> Iterator[Library | None]:
    """Checked. None if the backup has none."""
    with contextlib.ExitStack() as stack:
        path = extract_library(backup, lambda: stack.enter_context(scratch_folder()) / schema.FILE)
        try:
            library = stack.enter_context(merging.open_other(path)) if path else None
        except BadInput as error:
            why = str(error).removeprefix(f"{path}: ")
            raise BadInput(f"{backup}: its library cannot be used: {why}") from None
        yield library


def describe_with(library: Library | None, rest: str) -> str:
    if library is None:
        return rest
    own = f"the library of {counted(library.count(), 'track')}"
    return own if rest == "nothing" else f"{rest}, {own}"


def check_place() -> None:
    """Raises if no library could be restored here. Call it before anything else is changed."""
    path = schema.default_path()
    if not can_write(path) or (os.path.exists(path) and not os.access(path, os.W_OK)):
        raise BeatbeamError(f"{path} cannot be written, so nothing was changed")
    with contextlib.suppress(schema.Damaged):
        Library.open().close()


def restore_library(saved: Library, say: Callable[[str], None]) -> None:
    """It is merged, so tracks that were added since stay. A damaged one is set aside."""
    path = schema.default_path()
    try:
        with Library.open() as library:
            library.check()
            for entry in library.entries():
                library.track(entry.id)
    except schema.Damaged:
        say(f"The library was damaged, and is kept as {_set_aside(path)}")
    make_folder(path.parent)
    with Library.open(create=True) as library:
        tally = merging.merge(library, saved)
    say("Library: " + ", ".join(f"{tally[each]} {each.value}" for each in Merged) + ".")


def _set_aside(path: Path) -> Path:
    names = (Path(f"{path}.damaged-{number}") for number in itertools.count(1))
    aside = next(name for name in names if not os.path.lexists(name))
    with contextlib.suppress(FileNotFoundError):
        os.rename(f"{path}-journal", f"{aside}-journal")
    return path.rename(aside)
