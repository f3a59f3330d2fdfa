"""The live dance style, which is slow to come and slower to go, since it changes the colours."""

from __future__ import annotations

from collections.abc import Sequence

from appliance.hearing.frontend import Floats
from appliance.hearing.music import DANCE_STYLES
from appliance.hearing.rhythm.style import LEAST_ELECTRONIC, LEAST_FIT, fits, sounds_electronic

LEAST_CONFIDENCE = 0.6
BARS_TO_NAME = 2
BARS_TO_RENAME = 4
AHEAD = 0.04
"""By so much must another style fit better than the one that is named."""
SETTLED_BARS = 3
"""Once a bar has borne the style out, only one in so many is looked at."""
KEPT_S = 45.0
"""With no bar that bears it out: as long as a breakdown."""
OTHER_MUSIC = 4.0
"""Music that is plainly not electronic wears the style out this much faster."""


class StyleNamer:
    def __init__(self) -> None:
        self._style = self._rival = ""
        self._rival_bars = self._skipped = 0
        self._doubt_s = 0.0
        self._to_rename = BARS_TO_NAME

    def new_track(self) -> None:
        self._to_rename, self._skipped = BARS_TO_NAME, 0
        self._doubt_s = max(self._doubt_s, 0.7 * KEPT_S)

    def wait(self, seconds: float) -> str:
        """So long has passed with nothing to go by."""
        self._doubt_s += seconds
        if self._doubt_s > KEPT_S:
            self._style, self._to_rename = "", BARS_TO_NAME
        return self._style

    def hear(
        self, pattern: Floats, bpm: float, confidence: float, genres: Sequence[float], bar_s: float
    ) -> str:
        """The style after one more bar. `bpm` is 0 for a bar that is not of four beats."""
        if not sounds_electronic(genres, LEAST_ELECTRONIC / (3 if self._style else 1)):
            self._rival_bars = 0
            return self.wait(OTHER_MUSIC * bar_s)
        self._skipped -= 1
        if not bpm or confidence < LEAST_CONFIDENCE or self._skipped > 0:
            return self.wait(bar_s)
        scores = fits(pattern, bpm)
        best = max(scores)
        own = scores[DANCE_STYLES.index(self._style)] if self._style else -1.0
        if best < LEAST_FIT or own + AHEAD >= best:
            self._rival_bars = 0
            if best >= LEAST_FIT:
                self._doubt_s, self._skipped = 0.0, SETTLED_BARS
            return self.wait(bar_s)
        rival = DANCE_STYLES[scores.index(best)]
        self._rival_bars = self._rival_bars + 1 if rival == self._rival else 1
        self._rival = rival
        if self._rival_bars >= self._to_rename:
            self._style, self._to_rename, self._doubt_s = rival, BARS_TO_RENAME, 0.0
        return self.wait(bar_s)
