"""The analysis process: capture, hearing and the show. It may hang or die; the wire goes on."""

from __future__ import annotations

import contextlib
import gc
import socket
import sys
import time
from collections.abc import Iterator
from dataclasses import replace

from appliance.audio.inputs import lasting_name, open_input
from appliance.audio.source import Source
from appliance.box.capture import Capture, Heard
from appliance.box.engine import Engine
from appliance.box.link import Link, LinkClosed
from appliance.box.messages import Answer, Ask, Pinned, Setup, Tap
from appliance.box.scout import Scout
from appliance.box.settings import Settings
from appliance.config.model import DEFAULT_PRESET
from appliance.errors import BadInput
from appliance.library.schema import default_path
from appliance.show.plan import Preset

SPARE_S = 0.003
"""How long before the wire's tick a frame should be ready."""
FORGET = 0.98
"""A frame that was slow to make keeps the next ones early for a second or two."""


class Input:
    """Once a card has been chosen, the box waits for that one and takes no other."""

    def __init__(self, text: str | None, card: str | None) -> None:
        self.text = text
        self.card = card

    def open(self) -> Source:
        self.card = self.card or lasting_name(self.text)
        return open_input(self.card or self.text or "")


class Analysis:
    """Answers each ask as late as it dares, so that the frame holds the newest sound."""

    def __init__(self, setup: Setup) -> None:
        self._setup = setup
        self._engine: Engine | None = None
        self._played: Preset | None = None
        self._stale = True
        self._input = Input(setup.config.input, setup.card)
        self._told: Pinned | None = None
        scout = Scout(default_path()) if setup.recognise else None
        open_source = setup.open_source or self._input.open
        self.capture = Capture(open_source, setup.config.tempo_range, scout)
        self._stream: int | None = None
        self._time_s = 0.0
        self._needs_s = 0.0

    def change_to(self, setup: Setup) -> None:
        """Hearing goes on undisturbed, unless what it listens to or for has changed."""
        old, new = self._setup.config, setup.config
        if new.input != old.input:
            self._input = Input(new.input, None)
        if (new.input, new.tempo_range) != (old.input, old.tempo_range):
            self.capture.change_to(setup.open_source or self._input.open, new.tempo_range)
        if setup.wiring != self._setup.wiring:
            self._engine = None
        self._setup, self._stale = setup, True

    def newly_pinned(self) -> Pinned | None:
        card = self._input.card
        if card is None or (pinned := Pinned(self._input.text, card)) == self._told:
            return None
        self._told = pinned
        return pinned

    def answer(self, ask: Ask) -> Answer | None:
        """None while hearing hangs, which the wire takes as it takes any other hang."""
        self._steered(ask.settings)
        start_s = max(ask.due_s - SPARE_S - self._needs_s, time.monotonic())
        time.sleep(max(start_s - time.monotonic(), 0.0))
        heard = self.capture.latest(time.monotonic())
        if heard is None:
            return None
        self._advance(heard, ask.seen_s)
        engine = self._steered(ask.settings)
        engine.show.picture.zones, engine.show.answers.stroke = ask.zones, ask.stroke
        slots = engine.frame(heard.music, self._time_s)
        took_s = min(time.monotonic() - start_s, self._setup.config.timing.period_s)
        self._needs_s = max(took_s, self._needs_s * FORGET)
        return Answer(
            slots=slots,
            wiring=self._setup.wiring,
            music=heard.music,
            audio_time_s=self._time_s,
            audio_origin_s=heard.origin_s,
            on_stage=engine.showing,
            problems=(*heard.problems, *(f"show: {problem}" for problem in engine.problems)),
            input_ended=heard.ended,
        )

    def _steered(self, settings: Settings) -> Engine:
        config, engine = self._setup.config, self._engine
        if engine is None or self._stale:
            try:
                engine = Engine(replace(config, preset=settings.preset))
            except BadInput:  # The owner's file has broken since it was selected.
                known = [each for each in (self._played, self._setup.preset) if each]
                spare = next((each for each in known if each.name == settings.preset), None)
                engine = Engine(replace(config, preset=DEFAULT_PRESET), spare or self._played)
            self._engine, self._stale = engine, False
        engine.controls = replace(settings.controls, preset=settings.preset)
        engine.rule, self._played = settings.rule, engine.show.preset
        return engine

    def _advance(self, heard: Heard, seen_s: float) -> None:
        """The show's time never runs backwards: after lost samples it waits for the audio's."""
        if heard.stream != self._stream:
            if self._stream is not None:
                self._engine = None
            self._stream, self._time_s = heard.stream, 0.0
        self._time_s = max(seen_s - heard.origin_s, heard.music.time_s, self._time_s)


def _messages(link: Link) -> Iterator[object]:
    """Every message in order, but for asks that a newer one has overtaken."""
    while True:
        link.wait()
        arrived = link.receive()
        yield from (message for message in arrived if not isinstance(message, Ask))
        yield from [message for message in arrived if isinstance(message, Ask)][-1:]


def main(descriptor: str) -> None:
    """Serve the wire at the other end of this socket until it goes."""
    sys.setswitchinterval(0.001)
    link = Link(socket.socket(fileno=int(descriptor)))
    with contextlib.suppress(LinkClosed):
        messages = _messages(link)
        analysis = Analysis(next(each for each in messages if isinstance(each, Setup)))
        gc.freeze()
        for message in messages:
            if isinstance(message, Setup):
                analysis.change_to(message)
            elif isinstance(message, Tap):
                analysis.capture.tap(message.time_s)
            elif isinstance(message, Ask):
                if pinned := analysis.newly_pinned():
                    link.send(pinned)
                answer = analysis.answer(message)
                if answer is not None and not link.backed_up:
                    link.send(answer)
