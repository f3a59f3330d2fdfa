"""The library page's view of the tracks, and its corrections to them."""

from __future__ import annotations

import functools
import os
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

from appliance.errors import BadInput
from appliance.hearing.music import GENRES
from appliance.library import listing, naming, schema
from appliance.library import similar as likeness
from appliance.library.corrections import LABELS, SectionFix
from appliance.library.rhythm_listing import described
from appliance.library.store import Library
from appliance.library.track import Entry, Track
from appliance.reading.words import advice, quoted
from appliance.remote.protocol import Message, Request

PAGE = 24
MOST_SIMILAR = 6
THUMBNAIL_POINTS = 80
LARGEST = 1e9

_ORDERS: dict[str, Callable[[Entry], Any]] = {
    "name": lambda entry: naming.plain(listing.name_of(entry)),
    "tempo": lambda entry: (not entry.bpm, entry.bpm),
    "newest": lambda entry: -entry.id,
}


def tracks(request: Request) -> Message:
    """One page of those that have all the `words`, from `start` on."""
    if (order := request.text("order", "name")) not in _ORDERS:
        raise BadInput(f"unknown order {quoted(order)}; {advice(order, _ORDERS)}")
    fits = naming.search_for(request.text("words", ""))
    start = int(request.number("start", 0, LARGEST, 0))
    every = _listed(schema.default_path(), schema.stamp(), order)
    found = [entry for entry, text in every if fits(text)]
    with Library.open() as library:
        rows = [_row(library, entry) for entry in found[start : start + PAGE]]
    return {"tracks": rows, "found": len(found), "count": len(every)}


def track(request: Request) -> Message:
    with Library.open() as library, library.transaction(writing=False):
        return describe(library, _wanted(library, request))


def fix(request: Request) -> Message:
    """`undo` is `last` or `all`. A page that has not seen the newest correction is refused."""
    with Library.open() as library, library.transaction():
        found, fields = _wanted(library, request), request.fields
        if fields.get("revision") != _revision(found):
            raise BadInput("the track was changed elsewhere meanwhile; look at it again")
        if "undo" not in fields:
            found = library.fix(
                found.id,
                bpm=_number(request, "bpm"),
                downbeat_s=_number(request, "downbeat_s"),
                genre=request.text("genre") if "genre" in fields else None,
                section=_section(request) if "section" in fields else (),
            )
        elif (undo := request.text("undo")) in ("last", "all"):
            found = (library.undo if undo == "last" else library.reset)(found.id)
        else:
            raise BadInput(f"unknown undo {quoted(undo)}; {advice(undo, ['last', 'all'])}")
        return describe(library, found)


def similar(request: Request) -> Message:
    with Library.open() as library, library.transaction(writing=False):
        matches = likeness.similar_to(library, _wanted(library, request).id, MOST_SIMILAR)
    return {"tracks": [likeness.summary(each) | _summary(each.entry) for each in matches]}


def describe(library: Library, found: Track) -> Message:
    entry, detail = library.entry(found.id), listing.detail(found)
    assert entry is not None
    del detail["notes"], detail["downbeats"]
    return {
        **_summary(entry),
        **detail,
        "outline": found.study.outline,
        "rhythm": described(library.fingerprint(found.id)),
        "revision": _revision(found),
        "choices": {"genres": GENRES, "labels": LABELS},
    }


def _wanted(library: Library, request: Request) -> Track:
    track_id = int(request.number("track", 1, LARGEST, 0))
    if (found := library.track(track_id)) is None:
        raise BadInput(f'the library has no track "{track_id}"')
    return found


def _revision(found: Track) -> int:
    return zlib.crc32(repr(found.corrections).encode())


def _number(request: Request, key: str) -> float | None:
    return request.number(key, -LARGEST, LARGEST, 0) if key in request.fields else None


def _section(request: Request) -> SectionFix:
    fields = request.fields["section"]
    if not isinstance(fields, dict) or "at_s" not in fields:
        raise BadInput('a section is an object, such as {"at_s": 60, "label": "drop"}')
    section = Request("section", request.who, fields)
    return SectionFix(
        section.number("at_s", -LARGEST, LARGEST, 0),
        label=section.text("label") if "label" in fields else None,
        start_s=_number(section, "start_s"),
        split=fields.get("split") is True,
        remove=fields.get("remove") is True,
    )


@functools.lru_cache(len(_ORDERS))
def _listed(path: Path, stamp: tuple[int, ...], order: str) -> list[tuple[Entry, str]]:
    """Read again only once the file has changed, so that typing a search costs little."""
    with Library.open(path) as library:
        entries = sorted(library.entries(), key=_ORDERS[order])
    return [(entry, naming.searched(entry)) for entry in entries]


def _summary(entry: Entry) -> Message:
    """A page learns a file's name, and not its folder."""
    file = os.path.basename(entry.file)
    title = entry.tags.title or os.path.splitext(file)[0]
    return {**listing.summary(entry), "file": file, "title": title}


def _row(library: Library, entry: Entry) -> Message:
    try:
        found = library.track(entry.id)
    except schema.LibraryError:  # It is named when that track is opened, and the list goes on.
        found = None
    outline, parts = (found.study.outline, found.study.parts) if found else ((), ())
    step = max(1, -(-len(outline) // THUMBNAIL_POINTS))
    blocks = (outline[at : at + step] for at in range(0, len(outline), step))
    return {
        **_summary(entry),
        "outline": [[sum(band) // len(band) for band in zip(*x, strict=True)] for x in blocks],
        "sections": [{"start": part.start_s, "label": part.label} for part in parts],
    }
