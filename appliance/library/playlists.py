"""M3U playlists as DJ programs write them, often on another computer."""

from __future__ import annotations

import contextlib
import functools
import os
import re
import unicodedata
from collections.abc import Iterator
from pathlib import Path
from urllib.parse import unquote

from appliance.errors import BadInput
from appliance.reading.text import decode, why_unreadable

SUFFIXES = (".m3u", ".m3u8")
LARGEST_BYTES = 32 << 20
CODE_PAGES = ("cp1250", "cp1251", "cp1253", "cp1254", "cp932", "gbk", "cp949", "mac_roman", "cp850")
"""A plain M3U does not say which it is in. The right one is that in which the file exists."""

_URL = re.compile(r"(?!file:)[a-z][a-z0-9+.-]+://", re.I)
_FILE_URL = re.compile(r"file:(//(localhost)?(?=/))?", re.I)


def read_playlist(path: str) -> Iterator[tuple[int, str, str | None]]:
    """Each entry's line number, its text, and the file that it means if there is one."""
    try:
        with open(path, "rb") as file:
            data = file.read(LARGEST_BYTES + 1)
        if len(data) > LARGEST_BYTES:
            raise ValueError(f"too large for a playlist; the limit is {LARGEST_BYTES >> 20} MiB")
        lines = decode(data).split("\n")
    except OSError as error:
        raise BadInput(f"{path}: {why_unreadable(error)}") from None
    except ValueError as why:
        raise BadInput(f"{path}: {why}") from None
    raw = data.replace(b"\r\r\n", b"\n").splitlines() if b"\0" not in data[:400] else []
    finder = _Finder(Path(path).parent)
    for index, line in enumerate(lines):
        entry = line.strip().lstrip("\ufeff")
        if entry.startswith("#"):
            # "#1 Crush.mp3" is a track.
            if os.path.isfile(beside := os.path.join(os.path.dirname(path), entry)):
                yield index + 1, entry, beside
        elif entry:
            readings = _readings(entry, raw[index].strip() if index < len(raw) else b"")
            found = None if is_stream(entry) else next(filter(None, map(finder, readings)), None)
            yield index + 1, entry, found


def is_stream(entry: str) -> bool:
    return bool(_URL.match(entry))


def _readings(entry: str, raw: bytes) -> Iterator[str]:
    """What the entry may mean, the likeliest first."""
    texts = [entry]
    for encoding in () if raw.isascii() else CODE_PAGES:
        with contextlib.suppress(UnicodeDecodeError):
            texts.append(raw.decode(encoding))
    for text in dict.fromkeys([*texts, os.fsdecode(raw) or entry]):
        if len(text) > 1 and text[0] == text[-1] == '"':
            text = text[1:-1]
        if url := _FILE_URL.match(text):
            text = text[url.end() :]
        else:
            yield text
        if url or "%" in text:  # VLC escapes relative paths too.
            yield from dict.fromkeys(
                [unquote(text, errors="surrogateescape"), unquote(text, "cp1252"), text]
            )


class _Finder:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._names = functools.cache(_names)
        self._bases = [folder]
        """From the playlist's folder up to the top of its disk."""
        while not os.path.ismount(self._bases[-1]) and self._bases[-1].parent != self._bases[-1]:
            self._bases.append(self._bases[-1].parent)

    def __call__(self, entry: str) -> str | None:
        if "\0" in entry:
            return None
        if os.path.exists(plain := os.path.join(self._folder, os.path.expanduser(entry))):
            return plain
        parts = [part for part in re.split(r"[\\/]", entry) if part not in ("", ".")]
        if not re.match(r"[\\/]|[A-Za-z]:", entry):
            return self._under(self._folder, parts)
        # Another computer's path: the longest end of it that exists near the playlist. A bare
        # name counts only beside the playlist, since every album has an "01.mp3".
        for start in range(len(parts)):
            for base in self._bases if start < max(2, len(parts) - 1) else self._bases[:1]:
                if (found := self._under(base, parts[start:])) and os.path.isfile(found):
                    return found
        return None

    def _under(self, base: Path, parts: list[str]) -> str | None:
        """Windows and macOS ignore letter case, and macOS spells accents its own way."""
        path = str(base)
        for part in parts:
            if not os.path.exists(os.path.join(path, part)):
                if (name := self._names(path).get(_loose(part))) is None:
                    return None
                part = name
            path = os.path.join(path, part)
        return path


def _names(folder: str) -> dict[str, str]:
    try:
        return {_loose(name): name for name in sorted(os.listdir(folder))}
    except OSError:
        return {}


def _loose(name: str) -> str:
    return unicodedata.normalize("NFC", name).casefold()
