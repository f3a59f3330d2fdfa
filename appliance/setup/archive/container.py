"""The backup file: a zip, which any laptop can look into."""

from __future__ import annotations

import contextlib
import io
import json
import lzma
import shutil
import stat
import time
import zipfile
import zlib
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import BinaryIO

from appliance.errors import BadInput
from appliance.reading.text import why_unreadable
from appliance.reading.words import quoted
from appliance.version import VERSION

MANIFEST = "beatbeam-backup.json"
LIBRARY = "state/library.sqlite"
FORMAT = 1
PLACES = ("config", "state")
"""Each file's name starts with the folder that it belongs in."""
MOST_FILES = 5000
MOST_BYTES = 128 << 20
_LONGEST_NAME_BYTES = 255
_DAMAGE = (
    *(zipfile.BadZipFile, zlib.error, lzma.LZMAError, OSError, EOFError),
    *(ValueError, NotImplementedError, RuntimeError),
)


def pack(files: Mapping[str, bytes]) -> bytes:
    content = io.BytesIO()
    write(content, files)
    return content.getvalue()


def write(target: BinaryIO, files: Mapping[str, bytes], library: Path | None = None) -> None:
    """`target` may be a pipe."""
    names = sorted([*files, *([LIBRARY] if library else [])])
    manifest = {"format": FORMAT, "version": VERSION, "files": names}
    with zipfile.ZipFile(target, "w") as archive:
        for name, data in {MANIFEST: json.dumps(manifest, indent=1).encode(), **files}.items():
            archive.writestr(_entry(name, len(data)), data)
        if library:
            entry = _entry(LIBRARY, library.stat().st_size)
            with library.open("rb") as source, archive.open(entry, "w") as stored:
                shutil.copyfileobj(source, stored)


def _entry(name: str, size: int) -> zipfile.ZipInfo:
    now = max(time.localtime()[:6], (1980, 1, 1, 0, 0, 0))  # A Pi has no clock of its own.
    entry = zipfile.ZipInfo(name, now)
    entry.external_attr = (stat.S_IFREG | 0o644) << 16
    entry.compress_type, entry.file_size = zipfile.ZIP_DEFLATED, size
    return entry


def unpack(path: Path) -> dict[str, bytes]:
    """Every file but the library, read into memory and checked, or `BadInput`. Nothing is
    written."""
    with _opened(path) as archive:
        return _files(archive)


def extract_library(path: Path, place: Callable[[], Path]) -> Path | None:
    """`place` is asked for a file to write only if the backup holds a library."""
    with _opened(path) as archive:
        if LIBRARY not in archive.namelist():
            return None
        target = place()
        if archive.getinfo(LIBRARY).file_size > shutil.disk_usage(target.parent).free:
            raise BadInput("the disk has no room for its library; --no-library takes the rest")
        with archive.open(LIBRARY) as stored, target.open("wb") as file:
            shutil.copyfileobj(stored, file)
    return target


@contextlib.contextmanager
def _opened(path: Path) -> Iterator[zipfile.ZipFile]:
    try:
        file = path.open("rb")
    except OSError as error:
        raise BadInput(f"{path}: {why_unreadable(error)}") from None
    try:
        with file, zipfile.ZipFile(file) as archive:
            yield archive
    except BadInput as error:
        raise BadInput(f"{path}: {error}") from None
    except _DAMAGE:
        raise BadInput(f"{path}: it is damaged, or is no Beatbeam backup") from None


def is_plain_name(name: str) -> bool:
    """True if it stays inside the folder that it is joined to."""
    return (
        name.isprintable()
        and "\\" not in name
        and all(part not in ("", ".", "..") for part in name.split("/"))
        and len(name.encode()) <= _LONGEST_NAME_BYTES
    )


def _files(archive: zipfile.ZipFile) -> dict[str, bytes]:
    entries = archive.infolist()
    size = sum(entry.file_size for entry in entries if entry.filename != LIBRARY)
    if len(entries) > MOST_FILES or size > MOST_BYTES:
        raise BadInput(f"too large; a backup holds {MOST_FILES} files and {MOST_BYTES >> 20} MiB")
    for entry in entries:
        if not is_plain_name(entry.filename.removesuffix("/")):
            raise BadInput(f"{quoted(entry.filename)} leads outside Beatbeam's folders")
        if stat.S_IFMT(entry.external_attr >> 16) not in (0, stat.S_IFREG, stat.S_IFDIR):
            raise BadInput(f"{quoted(entry.filename)} is a link or a device, not a file")
    names = [entry.filename for entry in entries if not entry.is_dir()]
    if MANIFEST not in names:
        raise BadInput("it is no Beatbeam backup; `beatbeam backup` makes one")
    if len(set(names)) < len(names):
        raise BadInput("it holds two files of one name")
    files = {name: _read(archive, name) for name in names if name != LIBRARY}
    _check_manifest(files.pop(MANIFEST), set(names) - {MANIFEST})
    for name in files:
        place, _, rest = name.partition("/")
        if place not in PLACES or not rest:
            raise BadInput(f"{quoted(name)} is no part of a backup")
    return files


def _read(archive: zipfile.ZipFile, name: str) -> bytes:
    """No further than its stated size. Reaching the end checks its CRC."""
    with archive.open(name) as file:
        return file.read(archive.getinfo(name).file_size + 1)


def _check_manifest(content: bytes, names: set[str]) -> None:
    manifest = json.loads(content)
    if not isinstance(manifest, dict) or not isinstance(manifest.get("files"), list):
        raise ValueError("no manifest")
    if manifest.get("format") != FORMAT:
        version = quoted(str(manifest.get("version")))
        raise BadInput(f"it was made by Beatbeam {version}, and this is {VERSION}; update this box")
    for name in map(str, manifest["files"]):
        if name not in names:
            raise BadInput(f"{quoted(name)} is missing from it")
