"""What a file is known by: a digest of all of it, a digest of its sound alone, and its tags.

DJ programs rewrite tags all the time. The second digest leaves them out, and needs no decoding.
"""

from __future__ import annotations

import hashlib
import os
import stat
from collections.abc import Iterable, Iterator
from typing import BinaryIO, Literal

from appliance.errors import BadInput
from appliance.library.track import Copy, Tags
from appliance.reading.text import why_unreadable

CHUNK_BYTES = 1 << 20
LONGEST_TAG = 300
_LONGEST_PADDING_BYTES = 1 << 16

Stretch = tuple[int, int]
"""Where it starts in the file, and where it ends."""


def identify(path: str) -> Copy:
    """A file that cannot be read is `BadInput`."""
    try:
        if not stat.S_ISREG(os.stat(path).st_mode):
            raise BadInput(f"{path}: is not a plain file")
        with open(path, "rb") as file:
            found = os.fstat(file.fileno())
            digest = _digest(file, [(0, found.st_size)])
            stretches = [(a, b) for a, b in _sound(file, found.st_size) if b > a]
            sound = _digest(file, stretches) if stretches else digest
    except OSError as error:
        raise BadInput(f"{path}: {why_unreadable(error)}") from None
    return Copy(path, digest, sound, read_tags(path), found.st_size, found.st_mtime_ns)


def read_tags(path: str) -> Tags:
    """Empty where they are missing or damaged: the sound may be good all the same."""
    from tinytag import TinyTag  # Only here, so that listing the library starts quickly.

    try:
        with open(path, "rb") as file:
            # Without the name it goes by content, as the decoder does.
            tag = TinyTag.get(file_obj=file, duration=False)
    except Exception:
        return Tags()
    return Tags(*map(_tidy, (tag.title, tag.artist or tag.albumartist, tag.album)))


def _tidy(text: str | None) -> str:
    words = (text or "").replace("\0", " ").encode(errors="replace").decode().split()
    return " ".join(words)[:LONGEST_TAG]


def _digest(file: BinaryIO, stretches: Iterable[Stretch]) -> str:
    digest = hashlib.sha256()
    for start, end in stretches:
        file.seek(start)
        while start < end and (chunk := file.read(min(CHUNK_BYTES, end - start))):
            digest.update(chunk)
            start += len(chunk)
    return digest.hexdigest()


def _at(file: BinaryIO, position: int, count: int) -> bytes:
    file.seek(max(0, position))
    return file.read(count)


def _sound(file: BinaryIO, size: int) -> Iterable[Stretch]:
    start = 0
    while len(head := _at(file, start, 12)) == 12 and head.startswith(b"ID3"):
        length = sum((byte & 0x7F) << 7 * place for place, byte in enumerate(head[9:5:-1]))
        start += length + (20 if head[5] & 0x10 else 10)
    if head.startswith(b"RIFF"):
        return _chunks(file, start, size, "little")
    if head.startswith(b"FORM"):
        return _chunks(file, start, size, "big")
    if head.startswith(b"OggS"):
        return _ogg(file, start)
    if head.startswith(b"ftyp", 4):
        return _mp4(file, start, size)
    start = _flac(file, start) if head.startswith(b"fLaC") else _mpeg(file, start)
    return [(start, _before_tail_tags(file, size))]


def _chunks(
    file: BinaryIO, start: int, size: int, order: Literal["little", "big"]
) -> list[Stretch]:
    """WAV and AIFF. The same samples at another rate are another sound."""
    form: list[Stretch] = []
    samples: list[Stretch] = []
    position = start + 12
    while len(header := _at(file, position, 8)) == 8 and any(header):
        body, length = position + 8, int.from_bytes(header[4:], order)
        if header[:4] == b"fmt ":
            form = [(body + 2, body + 16)]
        elif header[:4] == b"COMM":
            form = [(body, body + 18)]
        elif header[:4] in (b"data", b"SSND") and length:
            samples = [(body, min(size, body + length))]
        position = body + length + length % 2
    return form + samples if samples else []


def _ogg(file: BinaryIO, position: int) -> Iterator[Stretch]:
    """The pages of headers, with the comments among them, come before the first timed one."""
    timed = False
    while len(header := _at(file, position, 27)) == 27 and header.startswith(b"OggS"):
        body = position + 27 + header[26]
        position = body + sum(file.read(header[26]))
        timed |= int.from_bytes(header[6:14], "little", signed=True) > 0
        if timed:
            yield body, position


def _mp4(file: BinaryIO, position: int, size: int) -> Iterator[Stretch]:
    while position < size and len(header := _at(file, position, 16)) >= 8:
        body, length = position + 8, int.from_bytes(header[:4], "big") or size - position
        if length == 1:
            body, length = position + 16, int.from_bytes(header[8:], "big")
        if length < 8:
            return
        position += length
        if header[4:8] == b"mdat":
            yield body, min(size, position)


def _flac(file: BinaryIO, start: int) -> int:
    position = start + 4
    while len(header := _at(file, position, 4)) == 4:
        position += 4 + int.from_bytes(header[1:], "big")
        if header[0] & 0x80:
            break
    return position


def _mpeg(file: BinaryIO, start: int) -> int:
    """Past padding, and past the Xing frame, which some taggers write anew."""
    padded = _at(file, start, _LONGEST_PADDING_BYTES)
    head = padded.lstrip(b"\0")
    start += len(padded) - len(head)
    tag = max(head.find(b"Xing", 0, 48), head.find(b"Info", 0, 48))
    if head.startswith(b"\xff") and tag > 0:
        # Its table of contents rises, so it holds no copy of the frame's first bytes.
        start += max(0, head.find(head[:2], tag + 156, 2000))
    return start


def _before_tail_tags(file: BinaryIO, end: int) -> int:
    """ID3v1, APE and Lyrics3, in any order."""
    while end > 128:
        tail = _at(file, end - 128, 128)
        if tail[-32:-24] == b"APETAGEX":
            length = int.from_bytes(tail[-20:-16], "little") + 32 * (tail[-9] >> 7)
        elif tail.endswith(b"LYRICS200") and tail[-15:-9].isdigit():
            length = int(tail[-15:-9]) + 15
        else:
            length = 128 * tail.startswith(b"TAG")
        if not 0 < length <= end:
            break
        end -= length
    return end
