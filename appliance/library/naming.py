"""Which stored track the owner means. Its audio file need not be there."""

from __future__ import annotations

import os
import re
import unicodedata
from collections.abc import Callable, Sequence

from appliance.errors import BadInput
from appliance.library.finding import absolute
from appliance.library.identity import identify
from appliance.library.listing import name_of
from appliance.library.store import Library
from appliance.library.track import Entry
from appliance.reading.words import folded, nearest, quoted

MOST_LISTED = 5

_TEMPO = re.compile(r"(?<!\S)(\d{1,3}) ?bpm(?!\S)")
_PLAIN_LETTERS = str.maketrans("øłđ\N{EN DASH}", "old-", "'\u2018\u2019")
"""Those that Unicode does not take apart."""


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
    entries = library.entries()
    for spelling in (folded, plain):
        wanted = spelling(name)
        if matches := [entry for entry in entries if _answers_to(entry, wanted, spelling)]:
            break
    if len(matches) > 1:
        listed = ", ".join(f"{entry.id} ({entry.file})" for entry in matches[:MOST_LISTED])
        raise BadInput(f"{quoted(name)} fits {len(matches)} tracks; give a number: {listed}")
    if not matches:
        hint = _hint(entries, name)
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
    """Those with all the words in their tags, file's name, genre, style or tempo."""
    if not words:
        return list(entries)
    fits = search_for(" ".join(words))
    return [entry for entry in entries if fits(searched(entry))]


def search_for(typed: str) -> Callable[[str], bool]:
    """A test of what `searched` gives. A tempo is whole: 80bpm is not found in 180bpm."""
    text = plain(typed).replace("-", " ")
    tempos = [re.compile(rf"(?<!\d){number} ?bpm") for number in _TEMPO.findall(text)]
    words = set(_TEMPO.sub(" ", text).split())
    return lambda own: all(word in own for word in words) and all(x.search(own) for x in tempos)


def searched(entry: Entry) -> str:
    tags, tempo = entry.tags, f"{entry.bpm:.0f}bpm"
    names = (tags.title, tags.artist, tags.album, os.path.basename(entry.file))
    return plain(" ".join((*names, entry.genre, entry.style, tempo)))


def plain(text: str) -> str:
    """Few keyboards can type every artist's accents, and phones curl their apostrophes."""
    if text.isascii():
        return text.lower().replace("'", "")
    letters = unicodedata.normalize("NFKD", folded(text)).translate(_PLAIN_LETTERS)
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def _answers_to(entry: Entry, wanted: str, spelling: Callable[[str], str]) -> bool:
    file = spelling(entry.file)
    ends = (file, os.path.splitext(file)[0])
    return bool(wanted) and (
        wanted in (file, spelling(entry.tags.title), spelling(name_of(entry)))
        or any(end.endswith(f"/{wanted}") for end in ends)
    )


def _hint(entries: Sequence[Entry], name: str) -> str:
    if name.strip() and (fitting := having(entries, [name])):
        listed = ", ".join(f"{entry.id} ({name_of(entry)})" for entry in fitting[:MOST_LISTED])
        return f"if it is among these, give a number: {listed}"
    near = nearest(os.path.basename(name), (os.path.basename(each.file) for each in entries))
    return f"did you mean {quoted(near)}?" if near else "see `beatbeam library list`"
