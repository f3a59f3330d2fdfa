"""What hearing asks of the library, and what it is told."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Protocol

from appliance.hearing.frontend import Floats
from appliance.library.recognition.chart import Chart
from appliance.library.recognition.follower import Follower


@dataclass(frozen=True, slots=True)
class Question:
    stream: int
    frames: Floats | None
    """The last few seconds, if they are to be looked up."""
    end: int
    """How many frames the stream has had."""
    held: tuple[int, ...] = ()
    """The tracks of which hearing has a chart."""
    playing: int | None = None
    """The one that it is following, and need not be told of."""


@dataclass(slots=True)
class Find:
    chart: Chart
    follower: Follower


@dataclass(frozen=True, slots=True)
class Answer:
    stream: int
    find: Find | None = None
    charts: dict[int, Chart | None] = field(default_factory=dict)
    """Of held tracks that may have changed; None for one that has gone."""


class Source(Protocol):
    """The library as hearing meets it."""

    def ask(self, question: Question) -> None:
        """A source that is busy may let the question go."""

    def take(self) -> Answer | None:
        """An answer that has come, once."""
