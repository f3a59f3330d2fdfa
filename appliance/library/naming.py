"""Which stored track the owner means. Its audio file need not be there."""

from __future__ import annotations

import os
import unicodedata
from collections.abc import Sequence

from appliance.errors import BadInput
from appliance.library.finding import absolute
from appliance.library.identity import identify
from appliance.library.listing import name_of
from appliance.library.store import Library
from appliance.library.track import Entry
from appliance.reading.words import folded, nearest, quoted

MOST_LISTED = 5


def find(library: Library, name: str) -> Entry | None:
    """A file goes by its content, and None says that it is not stored. Anything else is a path
    that was added, the end of one, a title or a track's number, or else `BadInput`."""
    path = absolute(name)
    if os.path.isfile(name):
        return library.by_path(path, os.stat(name)) or library.by_sound(identify(name).sound)
    if entry := library.by_path(path):
        return entry
    if name.isascii() and name.isdigit() and len(name) < 19 and (entry := library.entry(int(name))):
        return entry
    entries, wanted = library.entries(), folded(name)
    matches = [entry for entry in entries if _answers_to(entry, wanted)]
    if len(matches) > 1:
        listed = ", ".join(f"{entry.id} ({entry.file})" for entry in matches[:MOST_LISTED])
        raise BadInput(f"{quoted(name)} fits {len(matches)} tracks; give a number: {listed}")
    if not matches:
        near = nearest(os.path.basename(name), (os.path.basename(each.file) for each in entries))
        hint = f"did you mean {quoted(near)}?" if near else "see `beatbeam library list`"
        what = "is a folder" if os.path.isdir(name) else "no such file"
        raise BadInput(f"{name}: {what}, and the library has no track of that name; {hint}")
    return matches[0]


def stored(library: Library, name: str) -> Entry:
    if (entry := find(library, name)) is None:
        raise BadInput(f"{name}: not in the library; add it with `beatbeam library add`")
    return entry


def all_meant(library: Library, name: str) -> list[Entry]:
    """As `stored`, but a folder means every track whose file is in it, or was."""
    folder = os.path.join(absolute(name), "")
    inside = [entry for entry in library.entries() if name and entry.file.startswith(folder)]
    return inside or [stored(library, name)]


def having(entries: Sequence[Entry], words: Sequence[str]) -> list[Entry]:
    """Those with all the words in their tags, file's name, genre or style."""
    wanted = _plain(" ".join(words)).split()

    def fits(entry: Entry) -> bool:
        tags, file = entry.tags, os.path.basename(entry.file)
        text = _plain(
            " ".join([tags.artist, tags.title, tags.album, file, entry.genre, entry.style])
        )
        return all(word in text for word in wanted)

    return [entry for entry in entries if not wanted or fits(entry)]


def _plain(text: str) -> str:
    """Few keyboards can type every artist's accents."""
    letters = unicodedata.normalize("NFD", folded(text))
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def _answers_to(entry: Entry, wanted: str) -> bool:
    file = folded(entry.file)
    ends = (file, os.path.splitext(file)[0])
    return bool(wanted) and (
        wanted in (file, folded(entry.tags.title), folded(name_of(entry)))
        or any(end.endswith(f"/{wanted}") for end in ends)
    )
