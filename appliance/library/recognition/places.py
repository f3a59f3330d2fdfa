"""Every place in one track, weighed at once against what is playing.

Dance music repeats itself exactly, so several places often fit. None of them loses ground while it
fits nearly as well as the best: the little that sets two repeats apart is noise.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from appliance.hearing.frontend import FRAMES_A_STEP, Floats
from appliance.library.recognition.search import UNLIKE

FIT_PACE = 0.25
CLEAR_FIT = 0.4
"""While no place fits this well, the sound says nothing of which is right."""
NEARLY = 0.8
RULED_OUT, MOST_AGAINST = 0.35, 0.8
MOST_PROOF = 16.0


class Places:
    """Entry `q` of each array speaks for the newest live frame being frame `q` of the rows."""

    def __init__(self, rows: Floats) -> None:
        self._rows = rows
        self.size = 2 * len(rows)
        self.alike = np.zeros(self.size, np.float32)
        """Over the last step."""
        self.fit = np.zeros(self.size, np.float32)
        """Over the last third of a second."""
        self.proof = np.zeros(self.size, np.float32)
        self.against = np.zeros(self.size, np.float32)
        """What has spoken against it, since the place was last open. The best has 0."""

    def hear(self, trace: Floats, advance: int, *, judge: bool) -> None:
        """One step, in which the deck played `advance` frames."""
        frames = (trace / 2) @ self._rows.T
        self.alike[0::2], self.alike[1::2] = frames[3], frames[2]
        self.alike[2::2] += frames[1, :-1]
        self.alike[3::2] += frames[0, :-1]
        for values, entering in ((self.fit, 0), (self.proof, 0), (self.against, MOST_AGAINST)):
            values[advance:] = values[: max(self.size - advance, 0)]
            values[:advance] = entering
        self.fit += FIT_PACE * (self.alike - self.fit)
        self.proof += FRAMES_A_STEP * (self.alike - UNLIKE)
        np.clip(self.proof, 0, MOST_PROOF, out=self.proof)
        if judge and (best := self.fit.max()) > CLEAR_FIT:
            self.against += np.maximum(NEARLY * best - _widened(self.fit), 0)
            self.against -= self.against.min()
            np.minimum(self.against, MOST_AGAINST, out=self.against)

    def reopen(self) -> None:
        """The deck has jumped, so all that counts is how each place fits now."""
        shortfall = np.maximum(NEARLY * self.fit.max() - _widened(self.fit), 0)
        self.against = np.minimum(shortfall / FIT_PACE, MOST_AGAINST)

    def excuse(self, place: int) -> None:
        """It was only a frame or two out, which steering mends."""
        self.against[max(place - 1, 0) : place + 2] = 0

    def likely(self) -> NDArray[np.int64]:
        """The best frame of each stretch that is not ruled out."""
        open_ = np.flatnonzero(self.against < self.against.min() + RULED_OUT)
        stretch = np.cumsum(np.diff(open_, prepend=-2) > 1)
        order = np.lexsort((self.against[open_] - self.fit[open_], stretch))
        return open_[order[np.diff(stretch[order], prepend=0) > 0]]

    def likeliest(self) -> NDArray[np.int64]:
        """Those of `likely` that are as good as the best. Never empty."""
        likely = self.likely()
        against = self.against[likely]
        return np.asarray(likely[against < against.min() + RULED_OUT / 4], np.int64)


def _widened(values: Floats) -> Floats:
    """A repeat is no whole number of frames away, so each frame may borrow from its neighbours."""
    wide = values.copy()
    np.maximum(wide[1:], values[:-1], out=wide[1:])
    np.maximum(wide[:-1], values[1:], out=wide[:-1])
    return wide
