"""The library for `listen` and `render`, where each question is answered before the next step."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Iterator
from pathlib import Path

from appliance.hearing.beat.steering import TempoRange
from appliance.hearing.listener import Listener
from appliance.library import schema
from appliance.library.recognition.finder import Finder
from appliance.library.recognition.knowing import Knowing
from appliance.library.recognition.messages import Answer, Question


class AtOnce:
    def __init__(self, finder: Finder) -> None:
        self._finder = finder
        self._answer: Answer | None = None

    def join(self, listener: Listener, tempo_range: TempoRange | None) -> Knowing:
        return Knowing(listener, self, tempo_range)

    def ask(self, question: Question) -> None:
        self._answer = self._finder.answer(question)

    def take(self) -> Answer | None:
        answer, self._answer = self._answer, None
        return answer


@contextlib.contextmanager
def open_source(path: Path | None = None) -> Iterator[AtOnce | None]:
    """None for a library that is missing or empty. A damaged one is `BadInput`."""
    with contextlib.closing(Finder(path or schema.default_path())) as finder:
        yield AtOnce(finder) if finder.knows_any() else None


@contextlib.contextmanager
def open_listeners(path: Path | None = None) -> Iterator[Callable[..., Listener]]:
    """Gives what makes a `Listener` whose events follow the library's tracks."""
    with open_source(path) as source:

        def new_listener(
            rate_hz: int, *, models: Path | None = None, tempo_range: TempoRange | None = None
        ) -> Listener:
            listener = Listener(rate_hz, models=models, tempo_range=tempo_range)
            if source:
                source.join(listener, tempo_range)
            return listener

        yield new_listener
