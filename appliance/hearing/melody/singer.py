"""Cleans the live contour into notes: slips and slides are left out, and vibrato is one note."""

from __future__ import annotations

from appliance.hearing.melody.contour import POINT_S
from appliance.hearing.melody.features import hz_of
from appliance.hearing.music import Tune

SAME_NOTE = 0.75
"""In semitones."""
SURE_POINTS = 2
"""A pitch that holds so long is a note. Without an attack, or after a leap, it needs one more."""
REST_POINTS = 2
SHORTEST_REPEAT = 3
LEAP = 7.5
ATTACK_ODDS = -1.3
RANGE_NOTES = 16
LEAST_SPREAD = 1.5
"""A melody that keeps to a tone or two is not stretched over the whole height."""
SPREADS_HIGH = 3.6
"""The height, in mean distances from the middle pitch."""
PRESENCE_PACE = POINT_S / 2.5
FORGOTTEN_POINTS = round(8 / POINT_S)


class Singer:
    def __init__(self) -> None:
        self._pitch = 0.0
        self._held = 0
        self._start_s = float("-inf")
        self._count = 0
        self._next_pitch = self._next_start_s = 0.0
        self._next_held = 0
        self._next_attacked = False
        self._rested = 0
        self._middle = self._spread = 0.0
        self._range_notes = 0
        self._height = 0.5
        self._presence = 0.0

    @property
    def tune(self) -> Tune:
        hz = self._pitch and hz_of(self._pitch)
        return Tune(hz, self._height, self._start_s, self._count, self._presence)

    def hear(self, time_s: float, pitch: float, onset_odds: float) -> None:
        """The next point, as a MIDI note number with a fraction, or 0 in a rest."""
        self._presence += ((self._pitch > 0) - self._presence) * PRESENCE_PACE
        if not pitch:
            self._rested += 1
            self._next_held = 0
            if self._rested >= REST_POINTS:
                self._pitch = 0.0
            if self._rested == FORGOTTEN_POINTS:
                self._range_notes = 0
            return
        self._rested = 0
        attacked = onset_odds > ATTACK_ODDS
        repeats = (attacked and self._held >= SHORTEST_REPEAT) or (
            self._next_held and self._next_attacked
        )
        if abs(pitch - self._pitch) < SAME_NOTE and not repeats:
            self._held += 1
            self._pitch += (pitch - self._pitch) / min(self._held, 8)
            self._next_held = 0
        elif self._next_held and abs(pitch - self._next_pitch) < SAME_NOTE:
            self._next_held += 1
            self._next_pitch += (pitch - self._next_pitch) / self._next_held
            self._next_attacked |= attacked
            leaps = self._range_notes > 0 and abs(pitch - self._middle) > LEAP
            if self._next_held >= SURE_POINTS + (leaps or not self._next_attacked):
                self._begin()
        else:
            self._next_pitch, self._next_start_s = pitch, time_s
            self._next_held, self._next_attacked = 1, attacked

    def _begin(self) -> None:
        self._pitch, self._start_s = self._next_pitch, self._next_start_s
        self._held, self._next_held = self._next_held, 0
        self._count += 1
        self._range_notes = min(self._range_notes + 1, RANGE_NOTES)
        away = self._pitch - self._middle
        if self._range_notes > 1:  # One note in the wrong octave must not flatten the rest.
            away = min(LEAP, max(-LEAP, away))
        self._middle += away / self._range_notes
        away *= 1 - 1 / self._range_notes
        self._spread += (abs(away) - self._spread) / self._range_notes
        height = 0.5 + away / (SPREADS_HIGH * max(self._spread, LEAST_SPREAD))
        self._height = min(1.0, max(0.0, height))
