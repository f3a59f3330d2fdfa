"""The library's file: opening it whatever state or version it is in.

It keeps a rollback journal and not a write-ahead log. So between writes the one file is the whole
library, and can be copied like any other.
"""

from __future__ import annotations

import contextlib
import os
import shutil
import sqlite3
from collections.abc import Iterator, Sequence
from pathlib import Path

from appliance import home
from appliance.errors import BadInput
from appliance.library.migrations import MIGRATIONS, Migration
from appliance.reading.text import why_unreadable

FILE = "library.sqlite"
APPLICATION_ID = int.from_bytes(b"Bbea", "big")
BUSY_S = 30.0
RESERVE_BYTES = 24 << 20
"""The library leaves this much of its disk, where the box also keeps its settings."""


class LibraryError(BadInput):
    """The library's file cannot be used. The message starts with its path."""


class Damaged(LibraryError):
    """Or it never was a database."""


class Full(LibraryError):
    """Its disk is."""


def default_path() -> Path:
    return home.state_dir() / FILE


def stamp(path: Path | None = None) -> tuple[int, ...]:
    """Changes whenever the file is written or replaced. Empty while there is none."""
    try:
        found = os.stat(path or default_path())
    except OSError:
        return ()
    return found.st_ino, found.st_size, found.st_mtime_ns, found.st_ctime_ns


def connect(
    path: Path, *, create: bool = False, migrations: Sequence[Migration] = MIGRATIONS
) -> sqlite3.Connection:
    """At the newest version. With no file and no `create`, an empty library in memory."""
    if create:
        _touch(path)
    stored = _holds_something(path) or create
    if stored and not create and not _can_write(path):
        return connect_to_read(path, migrations)
    with reporting(path):
        connection = _open(f"{path.absolute().as_uri()}?mode=rw" if stored else ":memory:")
        try:
            version = version_of(connection, path, len(migrations))
            # EXTRA also syncs the journal's removal, so a power cut cannot undo a commit.
            connection.execute("PRAGMA synchronous = EXTRA")
            if version < len(migrations):
                _migrate(connection, path, migrations, keep_copy=True)
            connection.execute("PRAGMA foreign_keys = ON")
        except BaseException:
            connection.close()
            raise
    return connection


def connect_to_read(path: Path, migrations: Sequence[Migration] = MIGRATIONS) -> sqlite3.Connection:
    """The file is never written: an older one is brought up to date in a temporary copy."""
    with reporting(path), contextlib.ExitStack() as undo:
        connection = _open(f"{path.absolute().as_uri()}?mode=ro")
        undo.callback(connection.close)
        if version_of(connection, path, len(migrations)) < len(migrations):
            original, connection = connection, _open("")
            undo.callback(connection.close)
            original.backup(connection)
            original.close()
            _migrate(connection, path, migrations, keep_copy=False)
        connection.execute("PRAGMA query_only = ON")
        undo.pop_all()
    return connection


def looks_like_one(path: Path) -> bool:
    """By its header alone, so also if it is damaged or newer."""
    try:
        with open(path, "rb") as file:
            head = file.read(72)
    except OSError:
        return False
    return head.startswith(b"SQLite format 3") and head[68:] == APPLICATION_ID.to_bytes(4, "big")


def check(connection: sqlite3.Connection, path: Path) -> None:
    """Reads the whole file. Writing to a damaged one could spoil what is left of it."""
    with reporting(path):
        if connection.execute("PRAGMA quick_check(1)").fetchall() != [("ok",)]:
            raise damaged(path)


def need_room(connection: sqlite3.Connection, path: Path, more_bytes: int = 0) -> None:
    """What removed tracks have left unused in the file counts as room."""
    query = "SELECT freelist_count * page_size FROM pragma_freelist_count, pragma_page_size"
    with reporting(path):
        ((unused,),) = connection.execute(query).fetchall()
    if shutil.disk_usage(path.parent).free + unused < RESERVE_BYTES + more_bytes:
        raise Full(f"{path}: the disk is nearly full, so no more tracks are stored")


def version_of(connection: sqlite3.Connection, path: Path, newest: int) -> int:
    """Refuses a file that is not ours, or is from a later release."""
    application, version, tables = connection.execute(
        "SELECT application_id, user_version, (SELECT count(*) FROM sqlite_master) "
        "FROM pragma_application_id, pragma_user_version"
    ).fetchone()
    if (application, version, tables) != (0, 0, 0) and (
        application != APPLICATION_ID or version < 1
    ):
        raise LibraryError(f"{path}: it is a database, but no Beatbeam library")
    if version > newest:
        raise LibraryError(
            f"{path}: the library is of version {version}, and this Beatbeam knows up to "
            f"{newest}; update Beatbeam"
        )
    return int(version)


@contextlib.contextmanager
def transaction(connection: sqlite3.Connection, *, writing: bool = True) -> Iterator[None]:
    """All or nothing. Inside another, it is part of that one."""
    if connection.in_transaction:
        yield
        return
    connection.execute("BEGIN IMMEDIATE" if writing else "BEGIN")
    try:
        yield
        connection.commit()
    except BaseException:
        connection.rollback()
        raise


@contextlib.contextmanager
def reporting(path: Path) -> Iterator[None]:
    """Turns SQLite's failures into one line that names the file."""
    try:
        yield
    except sqlite3.ProgrammingError:
        raise
    except sqlite3.DatabaseError as error:
        raise _explained(path, str(error)) from None
    except UnicodeDecodeError:  # SQLite quotes the damaged bytes in its message.
        raise damaged(path) from None


def damaged(path: Path) -> LibraryError:
    return Damaged(
        f"{path}: the library is damaged, or is no library; restore a backup, or move it away"
    )


def _explained(path: Path, words: str) -> LibraryError:
    if "is full" in words:
        return Full(f"{path}: the disk is full")
    for sign, reason in (
        ("locked", "another program is holding the library; try again"),
        ("readonly", "the library cannot be written by this user, or its disk is read-only"),
        ("unable to open", "the library cannot be opened by this user"),
        ("I/O", "the disk failed, or is full"),
    ):
        if sign in words:
            return LibraryError(f"{path}: {reason}")
    return damaged(path)


def _open(uri: str) -> sqlite3.Connection:
    return sqlite3.connect(
        uri, uri=True, timeout=BUSY_S, isolation_level=None, check_same_thread=False
    )


def _holds_something(path: Path) -> bool:
    try:
        size = os.stat(path).st_size
    except (FileNotFoundError, NotADirectoryError):
        return False
    except OSError as error:
        raise LibraryError(f"{path}: {why_unreadable(error)}") from None
    if not path.is_file():
        raise LibraryError(f"{path}: is not a file; move it away")
    if size == 1:  # SQLite would take it for empty, and write over it.
        raise damaged(path)
    return size > 0


def _can_write(path: Path) -> bool:
    return os.access(path, os.W_OK) and os.access(path.parent, os.W_OK)


def _touch(path: Path) -> None:
    """SQLite would make it for this user alone, but on a box the owner and the service share it."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with contextlib.suppress(FileExistsError), open(path, "xb"):
            if os.stat(path.parent).st_mode & 0o020:
                with contextlib.suppress(PermissionError):  # A FAT stick has no modes.
                    os.chmod(path, 0o664)
    except OSError as error:
        raise LibraryError(f"{path}: cannot be made ({(error.strerror or '').lower()})") from None


def _migrate(
    connection: sqlite3.Connection, path: Path, migrations: Sequence[Migration], *, keep_copy: bool
) -> None:
    with transaction(connection):
        version = version_of(connection, path, len(migrations))  # Another may have come first.
        if keep_copy and 0 < version < len(migrations):
            check(connection, path)
            copy_file(path, path.with_name(f"{path.name}.version-{version}"))
        for step in migrations[version:]:
            step(connection)
        connection.execute(f"PRAGMA application_id = {APPLICATION_ID}")
        connection.execute(f"PRAGMA user_version = {len(migrations)}")


def copy_file(path: Path, target: Path) -> None:
    """A whole copy of one moment, even while another program writes. It appears all at once."""
    draft = target.with_name(f".{target.name}.part")
    draft.unlink(missing_ok=True)
    try:
        _touch(draft)
        with (
            contextlib.closing(_open(f"{path.absolute().as_uri()}?mode=ro")) as source,
            contextlib.closing(_open(draft.absolute().as_uri())) as copy,
        ):
            copy.execute("PRAGMA journal_mode = OFF")
            source.backup(copy)
        _sync(draft)
        draft.replace(target)
        with contextlib.suppress(OSError):  # Some file systems cannot.
            _sync(target.parent)
    finally:
        draft.unlink(missing_ok=True)


def _sync(path: Path) -> None:
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)
