"""A preset as the show plays it: looks, each of layered effects, a colouring and a movement."""

from __future__ import annotations

from dataclasses import dataclass

from appliance.show.palette import Colour, Palette
from appliance.strobe import FlashRule, StrobeLevel

BANDS = ("low", "mid", "high")
TIERS = ("calm", "groove", "peak", "build")
DRUMS = ("drums", "kick", "snare", "hats")
"""The first is kick and snare together."""
MELODY = "melody"


@dataclass(frozen=True, slots=True)
class Layer:
    """One effect on one part of the rig."""

    effect: str
    level: float
    on: str = "all"
    beats: float = 1.0
    """From one hit to the next, or the length of a wave."""
    delay: int = 0
    """In beats: 1, with `beats` of 2, is the backbeat."""
    decay: float = 0.4
    """The beats in which a hit falls to about a third."""
    shape: str = "across"
    band: str = ""
    """The part of the sound that drives it, if one does."""
    bars: int = 0
    """In place of `beats`, for a hit that keeps to the downbeat in any metre."""
    white: float = 0.0
    group: str = ""
    """In place of `on`, where the rig has such a group."""
    follow: str = ""
    """One of DRUMS, or MELODY. While the music has none of it, the layer plays as written."""


@dataclass(frozen=True, slots=True)
class Colouring:
    """How the palette lies on the rig, and how it moves on."""

    palette: Palette | None = None
    """None lets the music choose."""
    spread: str = "solid"
    bars: int = 1
    """From one colour to the next."""
    fade: float = 0.0
    """The beats that a change takes."""
    uv: float = 0.0
    colours: int = 16
    """How many of the palette's colours it uses."""


@dataclass(frozen=True, slots=True)
class Movement:
    shape: str = "still"
    bars: float = 2
    size: float = 0.5
    spread: float = 0.0
    """The part of a cycle by which the last head trails the first."""
    gobo: bool = False
    prism: bool = False
    zoom: float = 0.5
    follow: str = ""
    """MELODY tilts the heads with the pitch, and leaves the figure its pan."""


@dataclass(frozen=True, slots=True)
class LookPlan:
    name: str
    layers: tuple[Layer, ...]
    colouring: Colouring
    movement: Movement = Movement()
    tiers: tuple[str, ...] = TIERS
    """The kinds of passage that it suits."""
    when: tuple[str, ...] = ()
    """Dance styles, or MELODY. If it names any, it is played only for one of them."""


@dataclass(frozen=True, slots=True)
class Style:
    """What a preset does to the colours of all its looks."""

    palettes: tuple[str, ...] = ()
    """Those that it chooses from. With none, the genre chooses."""
    tint: Colour = (1.0, 1.0, 1.0)
    tint_by: float = 0.0


@dataclass(frozen=True, slots=True)
class KeyLight:
    """Steady light for people to be seen by, which the effects leave alone."""

    on: str
    colour: Colour
    level: float
    group: str = ""


@dataclass(frozen=True, slots=True)
class Preset:
    name: str
    description: str
    looks: tuple[LookPlan, ...]
    """For music with a beat."""
    flows: tuple[LookPlan, ...]
    """For music with none, and for all music at strobe level `off`."""
    idle: LookPlan
    bars_a_look: int = 8
    strobe: StrobeLevel | None = None
    style: Style = Style()
    key: KeyLight | None = None
    drama: float = 1.0
    """How dark it goes before a drop, and how hard it lands it."""
    soft: bool = False
    """Hits swell over a few frames."""

    def restrict(self, rule: FlashRule) -> FlashRule:
        """The rule in force while this preset is selected: it can tighten, never loosen."""
        if self.strobe is None or self.strobe >= rule.level:
            return rule
        return FlashRule(self.strobe, rule.max_hz)
