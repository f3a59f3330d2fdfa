"""The box without the waiting: the stages of `run`, driven by the audio's own clock."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from appliance.audio.source import Source
from appliance.box.engine import Engine
from appliance.config.model import Config
from appliance.fixtures.patch import Slots
from appliance.hearing.listener import Listener
from appliance.safety.guard import Guard
from appliance.show.controls import Controls

if TYPE_CHECKING:
    from appliance.library.recognition.offline import AtOnce


class Rendering:
    """Iterates over the time and the slots of each frame that the box would send for a source."""

    def __init__(
        self,
        source: Source,
        config: Config,
        controls: Controls | None = None,
        library: AtOnce | None = None,
    ) -> None:
        self._source = source
        self._rate_hz = config.timing.rate_hz
        self.listener = Listener(source.rate_hz, tempo_range=config.tempo_range)
        self._knowing = library and library.join(self.listener, config.tempo_range)
        self.engine = Engine(config)
        self.engine.controls = controls or Controls()
        self.music = self.listener.music
        """What the last frame was made from."""
        self.peak = 0.0
        """Of the sound at that frame."""
        self.guard = Guard(config.patch, self.engine.rule)

    def __iter__(self) -> Iterator[tuple[float, Slots]]:
        frame = heard = 0
        while (block := self._source.read()) is not None:
            heard += len(block)
            # A card hands over a block when it ends, so the frames within it go without it.
            while frame * self._source.rate_hz < heard * self._rate_hz:
                time_s = frame / self._rate_hz
                self.music = (self._knowing or self.listener).music
                self.peak = float(abs(block).max())
                slots = self.engine.frame(self.music, time_s)
                yield time_s, self.guard.check(slots, time_s)
                frame += 1
            self.listener.process(block)
