"""All that the controls have set, as one value that the wire reads for each frame."""

from __future__ import annotations

from dataclasses import dataclass, field

from appliance.show.controls import Controls
from appliance.strobe import FlashRule, StrobeLevel


@dataclass(frozen=True, slots=True)
class Settings:
    ceiling: FlashRule
    """The config's rule."""
    preset: str
    """The one selected, by a control or else by the config."""
    preset_level: StrobeLevel = StrobeLevel.OFF
    """The most that it allows; off until it has been read."""
    remembered: StrobeLevel | None = None
    held_off: bool = False
    """The strobe button or switch is closed, and nothing can raise the level meanwhile."""
    blackout: bool = False
    controls: Controls = field(default_factory=Controls)
    party: bool = False
    """The panel's Tap button is a game for guests, and leaves the beat alone."""

    @property
    def chosen(self) -> StrobeLevel:
        """The level under a preset that has none of its own."""
        remembered = StrobeLevel.FULL if self.remembered is None else self.remembered
        return min(self.ceiling.level, remembered)

    @property
    def rule(self) -> FlashRule:
        return FlashRule(min(self.chosen, self.preset_level), self.ceiling.max_hz)

    @property
    def limited_by(self) -> str:
        level = self.rule.level
        if self.held_off:
            return "the strobe button"
        if level is self.ceiling.level:
            return "the config"
        return "the setting" if level is self.chosen else "the preset"
