"""From the paths that the owner gave to the audio files that they mean."""

from __future__ import annotations

import contextlib
import os
import re
import stat
from collections.abc import Callable, Iterable
from dataclasses import dataclass

from appliance.errors import BadInput
from appliance.library import playlists
from appliance.reading.text import why_unreadable
from appliance.reading.words import quoted

SUFFIXES = (
    *(".mp3", ".flac", ".wav", ".wave", ".aif", ".aiff", ".aifc", ".ogg", ".oga", ".opus", ".au"),
    *(".m4a", ".mp4", ".aac", ".alac", ".wma", ".caf", ".w64", ".wv", ".ape", ".mka", ".webm"),
)
OTHER_PLAYLISTS = (".pls", ".xspf", ".wpl", ".xml", ".nml", ".crate", ".vdjfolder", ".cue")
JUNK_FOLDERS = frozenset(
    {"$recycle.bin", "recycler", "recycled", "system volume information", "lost+found"}
    | {"lost.dir", "found.000", "__macosx", "@eadir", "#recycle", "_serato_", "_serato_backup"}
)
DEEPEST_PLAYLIST = 8


@dataclass(frozen=True, slots=True)
class Origin:
    """The folder that files were found in, and the disk that it was on."""

    folder: str
    device: int

    def is_gone(self) -> bool:
        """A stick that is pulled out leaves nothing, an empty mount point, or one that fails."""
        try:
            return os.stat(self.folder).st_dev != self.device or not os.listdir(self.folder)
        except PermissionError:
            return False
        except OSError:
            return True


@dataclass(frozen=True, slots=True)
class Found:
    path: str
    origin: Origin


def find_audio(
    paths: Iterable[str], complain: Callable[[str], None], *, may_be_empty: bool = False
) -> list[Found]:
    """Each file once, in the order given and then by name. What is wrong goes to `complain`."""
    search = _Search(complain)
    for path in paths:
        before, search.hint = search.met, ""
        search.take(path, None, 0)
        if search.met == before and not may_be_empty:
            complain(f"{path}: holds no audio files{search.hint}")
    return list(search.found.values())


class _Search:
    def __init__(self, complain: Callable[[str], None]) -> None:
        self.found: dict[str, Found] = {}
        self.met = 0
        """Counts files, faults, and places that were searched already."""
        self.hint = ""
        """What a folder has in place of audio, for the end of a complaint."""
        self._complain = complain
        self._visited: set[str] = set()

    def take(self, given: str, origin: Origin | None, depth: int) -> None:
        try:
            found = os.stat(given)
        except OSError as error:
            return self._fault(f"{given}: {why_unreadable(error)}")
        path = absolute(given)
        is_folder = stat.S_ISDIR(found.st_mode)
        if origin is None or origin.device != found.st_dev:
            origin = Origin(path if is_folder else os.path.dirname(path), found.st_dev)
        if stat.S_ISBLK(found.st_mode):
            if folder := mount_point(os.path.realpath(path)):
                return self.take(folder, None, depth)
            self._fault(f"{given}: is not mounted; open it, and give the folder that it is in")
        elif is_folder:
            self._walk(path, origin)
        elif not stat.S_ISREG(found.st_mode):
            self._fault(f"{given}: is not a plain file")
        elif path.lower().endswith(playlists.SUFFIXES):
            self._play(path, origin, depth)
        elif path.lower().endswith(".sqlite"):
            self._fault(f"{given}: is no audio file; `beatbeam library merge` takes a library")
        elif path.lower().endswith(OTHER_PLAYLISTS):
            self._fault(f"{given}: this kind of playlist is not read; export it as M3U or M3U8")
        else:
            self._keep(path, origin)

    def _keep(self, path: str, origin: Origin) -> None:
        self.met += 1
        self.found.setdefault(path, Found(path, origin))

    def _fault(self, message: str) -> None:
        self.met += 1
        self._complain(message)

    def _is_new(self, path: str) -> bool:
        real = os.path.realpath(path)
        new = real not in self._visited
        self._visited.add(real)
        return new

    def _walk(self, top: str, origin: Origin) -> None:
        """Links are followed, but not up out of the folder, and no folder is entered twice."""
        above = os.path.realpath(top) + os.sep
        self.met += above[:-1] in self._visited
        waiting = [top]
        while waiting:
            if not self._is_new(folder := waiting.pop()):
                continue
            try:
                names = sorted(os.listdir(folder))
            except OSError as error:
                self._fault(f"{folder}: {why_unreadable(error)}")
                if origin.is_gone():
                    return
                continue
            inner = []
            for name in names:
                path = os.path.join(folder, name)
                if _is_junk(name):
                    continue
                if os.path.isdir(path):
                    if not above.startswith(os.path.realpath(path).rstrip(os.sep) + os.sep):
                        inner.append(path)
                elif name.lower().endswith(SUFFIXES):
                    self._keep(path, origin)
                elif name.lower().endswith(playlists.SUFFIXES):
                    self.hint = self.hint or f"; give each playlist by name, such as {path}"
                elif folder == top and name.lower().endswith(".sqlite"):
                    self.hint = "; `beatbeam library merge` takes the library in it"
            # A folder is entered by its own name rather than through a link beside it.
            waiting += sorted(inner, key=os.path.islink)[::-1]

    def _play(self, path: str, origin: Origin, depth: int) -> None:
        if not self._is_new(path):
            self.met += depth == 0
            return
        if depth > DEEPEST_PLAYLIST:
            return self._fault(f"{path}: playlists are nested too deeply")
        try:
            for number, entry, found in playlists.read_playlist(path):
                if found is None:
                    why = "is a stream, not a file" if playlists.is_stream(entry) else "is missing"
                    self._fault(f"{path}:{number}: {quoted(_end_of(entry))} {why}")
                else:
                    self.take(found, origin, depth + 1)
        except BadInput as error:
            self._fault(str(error))


def absolute(path: str) -> str:
    """Links stay as they were given, unless `..` passes through one."""
    plain = os.path.abspath(path)
    return plain if os.path.realpath(plain) == os.path.realpath(path) else os.path.realpath(path)


def mount_point(device: str, table: str = "/proc/self/mounts") -> str | None:
    with contextlib.suppress(OSError), open(table, "rb") as lines:
        for source, folder, *_ in map(bytes.split, lines):
            if os.fsdecode(source) == device:
                plain = re.sub(rb"\\([0-3][0-7]{2})", lambda code: bytes([int(code[1], 8)]), folder)
                return os.fsdecode(plain)
    return None


def _is_junk(name: str) -> bool:
    """Hidden files are, such as macOS's `._` twins, but "...Baby One More Time" is not."""
    return (name.startswith(".") and not name.startswith("..")) or name.lower() in JUNK_FOLDERS


def _end_of(entry: str) -> str:
    return entry if len(entry) < 78 else "..." + entry[-75:]
