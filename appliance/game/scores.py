"""Each player's best on each level.

They have a file of their own, so they outlast a new analysis and a library copied from elsewhere.
"""

from __future__ import annotations

import contextlib
import fcntl
import itertools
import json
import os
import unicodedata
from collections.abc import Iterable, Iterator
from dataclasses import asdict, dataclass, replace
from pathlib import Path

from appliance import home
from appliance.box.disk import write_whole
from appliance.errors import BadInput, BeatbeamError
from appliance.reading.words import advice, folded, printable, quoted

FILE = "scores.json"
FORMAT = 1
LEVELS = ("easy", "medium", "hard")
LONGEST_NAME = 20
MOST_SCORES = 20_000
MOST_STARS = 5
MOST_POINTS = 10_000_000


class Damaged(BadInput):
    """The file is not one that any release wrote."""


@dataclass(frozen=True, slots=True)
class Score:
    track: str
    """The digest of its sound, which new tags do not change."""
    level: str
    player: str
    points: int
    stars: int
    """0 if the game ended early."""

    def __post_init__(self) -> None:
        if not all(isinstance(each, str) for each in (self.track, self.level, self.player)):
            raise BadInput("a score's track, level and player must be text")
        if self.level not in LEVELS:
            raise BadInput(f"unknown level {quoted(self.level)}; {advice(self.level, LEVELS)}")
        name = self.player
        if len(name) > LONGEST_NAME or printable(name) != name or not any(map(_is_seen, name)):
            raise BadInput(f"a player's name has 1 to {LONGEST_NAME} letters")
        for key, most in (("points", MOST_POINTS), ("stars", MOST_STARS)):
            if type(value := getattr(self, key)) is not int or not 0 <= value <= most:
                raise BadInput(f"{key} {quoted(str(value))} must be a whole number, 0 to {most}")

    @property
    def key(self) -> tuple[str, str, str]:
        return self.track, self.level, folded(self.player)

    @property
    def merit(self) -> tuple[bool, int]:
        """Any game that was played to the end beats any that was not."""
        return self.stars > 0, self.points


def _is_seen(letter: str) -> bool:
    """Not a space, a joiner or a lone accent."""
    return unicodedata.category(letter)[0] not in "CMZ"


def path() -> Path:
    return home.state_dir() / FILE


def load() -> list[Score]:
    try:
        content = path().read_bytes()
    except FileNotFoundError:
        return []
    except OSError as error:
        raise BadInput(f"{path()} cannot be read: {error.strerror}") from None
    return decode(content)


def decode(content: bytes) -> list[Score]:
    try:
        plain = json.loads(content)
        if plain["format"] <= FORMAT:
            return [Score(**each) for each in plain["scores"]]
    except (ValueError, TypeError, KeyError, RecursionError, BadInput):
        raise Damaged(f"{FILE}, which holds the Tap Along scores, is damaged") from None
    raise BadInput(f"{FILE} is from a later Beatbeam; update this one")


def encode(scores: Iterable[Score]) -> bytes:
    lines = ",\n".join(json.dumps(asdict(score)) for score in scores)
    return f'{{"format": {FORMAT}, "scores": [\n{lines}\n]}}\n'.encode()


def merged(scores: Iterable[Score]) -> list[Score]:
    """One for each player and level, with the most stars that they ever won there."""
    best: dict[tuple[str, str, str], Score] = {}
    for score in scores:
        old = best.get(score.key, score)
        winner = score if score.merit > old.merit else old
        best[score.key] = replace(winner, stars=max(old.stars, score.stars))
    return list(best.values())


def ranking(scores: Iterable[Score], track: str, level: str) -> list[Score]:
    """Of two that are equal, the earlier stays ahead."""
    chosen = [score for score in scores if (score.track, score.level) == (track, level)]
    return sorted(chosen, key=lambda score: score.merit, reverse=True)


def record(score: Score) -> bool:
    """True if it is the player's best yet. It is on disk when this returns."""
    try:
        with _alone():
            before = _load_or_set_aside()
            if len(after := merged([*before, score])) > max(MOST_SCORES, len(before)):
                raise BadInput(f"the box keeps {MOST_SCORES} scores, and has no room for more")
            if after != before:
                write_whole(path(), encode(after))
    except OSError as error:
        raise BeatbeamError(f"the score cannot be saved in {path()}: {error.strerror}") from None
    return all(score.merit > old.merit for old in before if old.key == score.key)


def joined_with(content: bytes) -> bytes:
    """What the file should hold once a backup's scores have joined the box's own."""
    own: list[Score] = []
    with contextlib.suppress(Damaged):
        own = load()
    return encode(merged([*own, *decode(content)]))


def _load_or_set_aside() -> list[Score]:
    try:
        return load()
    except Damaged:
        names = (path().with_name(f"{FILE}.damaged-{n}") for n in itertools.count(1))
        path().rename(next(name for name in names if not os.path.lexists(name)))
        return []


@contextlib.contextmanager
def _alone() -> Iterator[None]:
    """A box and a demo may share one state folder."""
    home.state_dir().mkdir(parents=True, exist_ok=True)
    descriptor = os.open(path().with_suffix(".lock"), os.O_RDONLY | os.O_CREAT, 0o664)
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX)
        yield
    finally:
        os.close(descriptor)
