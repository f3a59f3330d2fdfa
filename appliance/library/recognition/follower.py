"""Keeping the place in one track through the fader, jumps and loops. It needs no database."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from appliance.hearing.frontend import FRAMES_A_SECOND, FRAMES_A_STEP, STEP_S, Floats
from appliance.library.recognition import sketch
from appliance.library.recognition.places import RULED_OUT, Places
from appliance.library.recognition.search import UNLIKE, Line

BEFORE_S, LONGEST_S = 240, 900
"""Of a longer recording, only so much is followed before it has to be found again."""
PLACE_GAIN, SPEED_GAIN, STEADY_PACE = 0.6, 0.012, 0.03
SLOWEST, FASTEST = 0.82, 1.18
LEAST_LIKENESS, SHARE_OF_USUAL = 0.26, 0.5
"""A step that is less like the track than either of these raises the doubt."""
ON_TRIAL = 0.72
"""The share that a new place needs. Another record with the same kick drum fits some place."""
MOST_DOUBT = 1.3
SILENT_DOUBT = 0.03
"""A step's, where the track itself is silent."""
USUAL_PACE, RECENT_PACE, LOCK_PACE = 0.01, 0.08, 0.15
RESUME_PROOF, JUMP_PROOF, FOUND_PROOF, SETTLED_PROOF = 3.0, 5.5, 14.0, 6.0
"""To take up its own line again, to leave it without a break or after one, and to be sure."""
SAME_PLACE = 5
LONGEST_LOOP_S = 35.0
PAST_LOOP_S = 0.6

_AROUND = np.arange(-2, 3)
_LEANING = np.array([-0.4, -0.6, 0, 0.6, 0.4])


class Follower:
    """Places are counted in frames of the track. `frame` is the newest live frame that it has."""

    def __init__(self, stored: bytes, line: Line, changed: Floats) -> None:
        """`changed` is the sound that named the track, and ends at the line's frame."""
        length = sketch.frames_in(stored) // sketch.FRAMES_A_ROW
        before, most = (s * FRAMES_A_SECOND // sketch.FRAMES_A_ROW for s in (BEFORE_S, LONGEST_S))
        first = max(0, min(int(line.place) // sketch.FRAMES_A_ROW - before, length - most))
        rows = sketch.rows(stored, first, min(first + most, length))
        self._first = first * sketch.FRAMES_A_ROW
        self._rows, self._sounding = rows, rows[:, 0] != 0
        self._places = Places(rows)
        self.frame = line.frame
        self.speed = self._speed = line.speed
        """Steadied. The other one chases the music."""
        self._locked = 0.01 if line.key_lock else -0.01
        self.holds = self.settled = True
        self.lost_s = self._doubt = self._proof = 0.0
        self.likeness = self._usual = 2 * UNLIKE
        """Over the last second."""
        self._loop_end: float | None = None
        trace = sketch.traced(changed, line.pitch)[len(changed) % FRAMES_A_STEP :]
        self._place = line.place - self._first - len(trace) * line.speed
        self._whole = round(self._place)
        for step in trace.reshape(-1, FRAMES_A_STEP, sketch.BITS):
            self._places.hear(step, self._play_on(), judge=True)
        # Of places that sound alike the earliest stays right the longest.
        self._move(int(self._places.likeliest()[0]))
        self._rivals = self._find_rivals()
        self._good_place, self._good_rivals = self._place, self._rivals
        """As they were when the sound last fitted."""

    @property
    def position_s(self) -> float:
        """At the end of the newest frame."""
        return (self._first + self._place + 1) / FRAMES_A_SECOND

    @property
    def positions_s(self) -> NDArray[np.float64]:
        """That, and then every other that would sound the same."""
        return np.asarray(self.position_s + np.append(0.0, self._rivals) / FRAMES_A_SECOND)

    @property
    def firm(self) -> bool:
        """It has not just jumped, and nothing says that it is about to."""
        return self.holds and self.settled and self._doubt < MOST_DOUBT / 2

    @property
    def loop_end_s(self) -> float | None:
        """Where the deck last turned back, until it has played past there."""
        end = self._loop_end
        return None if end is None else (self._first + end + 1) / FRAMES_A_SECOND

    def hear(self, changed: Floats) -> None:
        """The next step of `sketch.changes`."""
        self.frame += FRAMES_A_STEP
        advance, places = self._play_on(), self._places
        row = round(self._place) // sketch.FRAMES_A_ROW
        inside = 1 <= row < len(self._rows)
        silent = inside and not self._sounding[row - 1 : row + 1].all()
        places.hear(self._traced(changed, row), advance, judge=not (silent and self.holds))
        around = self._around()
        alike = float(around[len(around) // 2])
        self._proof = max(0.0, self._proof + FRAMES_A_STEP * (alike - self._trial))
        if silent:
            self._doubt += SILENT_DOUBT
        else:
            self._weigh(alike)
            if self.holds or self._proof:
                self._steer(float(around @ _LEANING))
        if self.holds:
            self._hold_on(inside)
        else:
            self._look_round()
        if self.holds:
            self._rivals = self._find_rivals()

    @property
    def _trial(self) -> float:
        return max(UNLIKE, ON_TRIAL * self._usual)

    def _play_on(self) -> int:
        """Returns the whole frames since the last step, steering included."""
        self._place += FRAMES_A_STEP * self._speed
        before, self._whole = self._whole, round(self._place)
        return self._whole - before

    def _traced(self, changed: Floats, row: int) -> Floats:
        """With key lock or without, whichever has lately been the more alike."""
        free, locked = sketch.traced(changed, self._speed), sketch.traced(changed, 1.0)
        if self.holds and 1 <= row < len(self._rows):
            better = float(np.vdot((locked - free)[1::2], self._rows[row - 1 : row + 1]))
            self._locked += LOCK_PACE * (better - self._locked)
        return locked if self._locked > 0 else free

    def _around(self) -> NDArray[np.float64]:
        low = max(0, int(self._place) - 3)
        near = self._places.alike[low : low + 8]
        if not len(near):
            return np.zeros(len(_AROUND))
        return np.asarray(np.interp(self._place + _AROUND - low, range(len(near)), near, 0, 0))

    def _weigh(self, alike: float) -> None:
        needed = max(LEAST_LIKENESS, SHARE_OF_USUAL * self._usual) if self.settled else self._trial
        self._doubt = max(0.0, self._doubt + needed - alike)
        self.likeness += RECENT_PACE * (alike - self.likeness)
        if self.firm:
            self._usual += USUAL_PACE * (alike - self._usual)

    def _steer(self, late: float) -> None:
        """A phase-locked loop."""
        self._place += PLACE_GAIN * late
        self._speed = min(FASTEST, max(SLOWEST, self._speed + SPEED_GAIN * late))
        if not self._doubt:
            self.speed += STEADY_PACE * (self._speed - self.speed)

    def _hold_on(self, inside: bool) -> None:
        against = self._against()
        if not self._doubt and against < RULED_OUT / 4:
            self._good_place, self._good_rivals = self._place, self._rivals
        self.settled |= self._proof >= SETTLED_PROOF
        past_loop = self._place - PAST_LOOP_S * FRAMES_A_SECOND
        if self._loop_end is not None and self._good_place > past_loop > self._loop_end:
            self._loop_end = None
        if self._doubt > MOST_DOUBT or not inside:
            self.holds, self.lost_s, self._proof = False, 0.0, 0.0
            self._speed = self.speed
            if self.settled and self._elsewhere() >= JUMP_PROOF:
                self._places.reopen()
                self._jump()
        elif against >= RULED_OUT and self._elsewhere():
            self._jump()

    def _look_round(self) -> None:
        self.lost_s += STEP_S
        self._doubt, self._speed = MOST_DOUBT, self.speed
        if self._proof >= RESUME_PROOF and self._against() < RULED_OUT:
            self.holds, self._doubt, self.settled = True, 0.0, False
        elif self._elsewhere() >= FOUND_PROOF:
            self._places.reopen()
            self._jump()

    def _elsewhere(self) -> float:
        """The proof of the place that fits best now, if that is well enough."""
        best = self._places.fit.argmax()
        return float(self._places.proof[best]) if self._places.fit[best] >= self._trial else 0.0

    def _jump(self) -> None:
        """To the nearest of the likeliest places. If that was a rival, the deck did not jump."""
        likely = self._places.likeliest()
        target = int(likely[np.abs(likely - self._place).argmin()])
        back = self._place - target
        if abs(back) > SAME_PLACE:
            if back > LONGEST_LOOP_S * FRAMES_A_SECOND or target > (self._loop_end or np.inf):
                self._loop_end = None
            elif back > 0 and not np.any(np.abs(self._good_rivals + back) <= SAME_PLACE):
                self._loop_end = self._good_place
            self.settled = False
            self._move(target)
        else:
            self._places.excuse(round(self._place))
        self.holds, self._doubt, self._proof = True, 0.0, 0.0
        self._good_place = self._place

    def _move(self, target: int) -> None:
        if abs(target - self._place) > 1:
            self._place, self._whole = float(target), target

    def _against(self) -> float:
        at = max(1, round(self._place))
        return float(self._places.against[at - 1 : at + 2].min(initial=np.inf))

    def _find_rivals(self) -> NDArray[np.float64]:
        apart = self._places.likely() - self._place
        return np.asarray(apart[np.abs(apart) > SAME_PLACE], np.float64)
