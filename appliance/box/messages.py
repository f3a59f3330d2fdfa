"""What the wire and the analysis process say to each other. Times are on the monotonic clock."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

from appliance.audio.source import Source
from appliance.box.settings import Settings
from appliance.config.model import Config
from appliance.fixtures.patch import Slots
from appliance.hearing.music import Music
from appliance.show.answers import Stroke
from appliance.show.controls import Showing
from appliance.show.plan import Preset
from appliance.show.zones import Zones

SourceOpener = Callable[[], Source]
"""Called in the analysis process, so it must pickle: a class, a function or a `partial` of one."""


@dataclass(frozen=True, slots=True)
class Setup:
    """The first message to each new analysis process, and sent again with each new config."""

    config: Config
    open_source: SourceOpener | None
    """Takes the place of the config's input."""
    wiring: int = 0
    """Rises whenever slots change their meaning."""
    card: str | None = None
    """What the config's input turned out to be, which a later process must keep to."""
    preset: Preset | None = None
    """The selected one as it was last read, for when its file has broken since."""
    recognise: bool = False
    """Whether the library's tracks lead the show. There need be no library."""


@dataclass(frozen=True, slots=True)
class Ask:
    """The wire wants a frame. It asks a whole period ahead."""

    due_s: float
    """When the frame will be handed to the ports."""
    seen_s: float
    """When it will reach the fixtures."""
    settings: Settings
    zones: Zones | None = None
    stroke: Stroke | None = None


@dataclass(frozen=True, slots=True)
class Tap:
    time_s: float


@dataclass(frozen=True, slots=True)
class Pinned:
    """From the analysis: the config's input is this card, by name."""

    input: str | None
    card: str


@dataclass(frozen=True, slots=True)
class Answer:
    """A frame that has not yet passed the guard, and what it was made from."""

    slots: Slots
    wiring: int
    music: Music
    audio_time_s: float
    """The moment that the frame shows, on the audio's clock."""
    audio_origin_s: float
    """The monotonic time at which the audio's clock read 0."""
    on_stage: Showing
    problems: tuple[str, ...]
    input_ended: bool
