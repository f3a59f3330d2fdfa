"""Tap Along's messages. The page says what the player's file is like, and never sends it."""

from __future__ import annotations

import re
from collections.abc import Sequence

from appliance.errors import BadInput
from appliance.game import scores
from appliance.game.copies import track_like
from appliance.game.levels import levels_of
from appliance.game.scores import Score
from appliance.library.store import Library
from appliance.library.track import Track
from appliance.reading.words import folded
from appliance.remote.protocol import Message, Request
from appliance.web.tracks import describe

MOST_LISTED = 50
LONGEST_S = 24 * 3600


def match(request: Request) -> Message:
    """By a `digest`, or by `seconds` and a `curve`. `track` is None if there is no such."""
    with Library.open() as library, library.transaction(writing=False):
        if "curve" in request.fields:
            seconds = request.number("seconds", 0, LONGEST_S, 0)
            found = track_like(library, seconds, _curve(request))
        else:
            found = library.by_digest(_digest(request))
    if found is None:
        return {"track": None}
    return {"track": found.id, "digest": found.digest, "seconds": found.study.seconds}


def levels(request: Request) -> Message:
    """Each note is its second, its lane, and the seconds for which it is held."""
    with Library.open() as library:
        found, sound = _matched(library, request)
        described = describe(library, found)
    saved, problem = [], None
    try:
        saved = scores.load()
    except BadInput as error:
        problem = str(error)
    return {
        "track": described,
        "problem": problem,
        "levels": [
            {
                "name": level.name,
                "lanes": level.lanes,
                "source": level.source,
                "notes": [(gem.time_s, gem.lane, gem.hold_s) for gem in level.gems],
                "scores": _table(scores.ranking(saved, sound, level.name)),
            }
            for level in levels_of(found.study)
        ],
    }


def score(request: Request) -> Message:
    with Library.open() as library:
        _, sound = _matched(library, request)
    player, fields = " ".join(request.text("player").split()), request.fields
    new = Score(
        sound, request.text("level"), player, fields.get("points", ""), fields.get("stars", "")
    )
    is_best = scores.record(new)
    ranked = scores.ranking(scores.load(), sound, new.level)
    place = [folded(each.player) for each in ranked].index(folded(player)) + 1
    return {"is_best": is_best, "place": place, "scores": _table(ranked)}


def _matched(library: Library, request: Request) -> tuple[Track, str]:
    with library.transaction(writing=False):
        if (found := library.by_digest(_digest(request))) is None:
            raise BadInput("the track is not in the library; add it with `beatbeam library add`")
        return found, library.rows("SELECT sound FROM tracks WHERE id = ?", found.id)[0][0]


def _digest(request: Request) -> str:
    if not re.fullmatch("[0-9a-f]{64}", digest := request.text("digest")):
        raise BadInput("digest must be a file's SHA-256, as 64 hexadecimal digits")
    return digest


def _curve(request: Request) -> list[int]:
    curve = request.fields["curve"]
    if not isinstance(curve, list) or not all(type(x) is int and 0 <= x <= 255 for x in curve):
        raise BadInput("curve must be a list of whole numbers from 0 to 255")
    return curve


def _table(ranked: Sequence[Score]) -> list[Message]:
    return [
        {"player": each.player, "points": each.points, "stars": each.stars}
        for each in ranked[:MOST_LISTED]
    ]
