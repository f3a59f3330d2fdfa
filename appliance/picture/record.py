"""What a render leaves for its picture: the slots, and what was heard and chosen at each frame."""

from __future__ import annotations

from array import array

import numpy as np

from appliance.fixtures.patch import UNIVERSE_SLOTS, Patch, Slots
from appliance.hearing.music import CONFIDENT, GENRES, Music
from appliance.picture.lights import Frames
from appliance.show.controls import Showing

Runs = list[tuple[int, str]]
"""The frame at which each name begins."""


class Record:
    def __init__(self, patch: Patch, rate_hz: float) -> None:
        self.patch = patch
        self.rate_hz = rate_hz
        self.peaks = array("f")
        """Of the sound, 0 to 1."""
        self.valence, self.arousal, self.tension = array("f"), array("f"), array("f")
        self.melody = array("f")
        """The note's height from 0 to 1, or NaN in a rest."""
        self.beats: list[tuple[int, bool, bool]] = []
        """The frame, whether it is a downbeat, and whether it is sure."""
        self.sections: Runs = []
        self.genres: Runs = []
        self.looks: Runs = []
        self.palettes: Runs = []
        last = max(patch.universes, default=0)
        self._used = max(0, len(patch.universes) - 1) * UNIVERSE_SLOTS + patch.footprint(last)
        self._slots = bytearray()
        self._beat: int | None = None
        self._section_count = 0

    def __len__(self) -> int:
        return len(self.peaks)

    @property
    def frames(self) -> Frames:
        return np.frombuffer(self._slots, np.uint8).reshape(len(self), self._used)

    def add(self, slots: Slots, music: Music, showing: Showing, peak: float) -> None:
        frame, clock, form, character = len(self), music.clock, music.form, music.character
        self._slots += slots.tobytes()[: self._used]
        self.peaks.append(peak)
        self.valence.append(character.valence)
        self.arousal.append(character.arousal)
        self.tension.append(form.tension)
        self.melody.append(music.melody.height if music.melody.hz else np.nan)
        beat = int(clock.beats_into_bar_at((frame + 0.5) / self.rate_hz))
        apart = not self.beats or (frame - self.beats[-1][0]) / self.rate_hz > clock.period_s / 2
        if beat != self._beat and apart and music.playing and clock.confidence > 0:
            self.beats.append((frame, beat == 0, clock.confidence >= CONFIDENT))
        self._beat = beat
        if form.section_count != self._section_count:
            self._section_count = form.section_count
            self.sections.append((frame, form.section))
        _note(self.sections, frame, form.section)
        genre = GENRES[np.argmax(character.genres)] if character.genres else ""
        _note(self.genres, frame, music.rhythm.style or genre)
        _note(self.looks, frame, showing.cue or showing.look)
        _note(self.palettes, frame, showing.palette)


def _note(runs: Runs, frame: int, name: str) -> None:
    if not runs or runs[-1][1] != name:
        runs.append((frame, name))
