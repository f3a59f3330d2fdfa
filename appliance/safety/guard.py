"""The last stage: every frame passes through here on its way to a port."""

from __future__ import annotations

import copy
import math

import numpy as np

from appliance.fixtures.patch import UNIVERSE_SLOTS, Patch, Slots
from appliance.fixtures.service import Service, find_service
from appliance.safety.allowance import Allowance
from appliance.safety.budget import Budget
from appliance.safety.forbidden import Frame, RangeFilter
from appliance.safety.heads import Heads
from appliance.safety.limiter import Limiter
from appliance.show.look import Looks
from appliance.strobe import FlashRule, StrobeLevel

SAFE_LEVEL = 24 / 255
"""Just under a swing, so that no mix of dark and safe frames can flash."""

_CLOCK_RESET_S = 5.0


class Guard:
    """Use one guard for one wire, from one thread, and send every frame that it returns.

    A fresh guard takes the rig to be dark and rested. With `cautious` it assumes instead that an
    earlier process has just used up the rule, and lets nothing swing for its first second. With
    `after` it takes over from another guard: unnoticed if the wiring is the same, else cautiously.
    """

    def __init__(
        self, patch: Patch, rule: FlashRule, *, after: Guard | None = None, cautious: bool = False
    ) -> None:
        self.patch = patch
        self.rule = rule
        self.altered_frames: int = after.altered_frames if after else 0
        """How many frames `check` has had to change, other than by steering a head."""
        self._shape = (len(patch.universes), UNIVERSE_SLOTS)
        self._filter = RangeFilter(patch.placed, math.prod(self._shape))
        self._budget: Budget = copy.copy(after._budget) if after else Budget()
        self._clock: _Clock = copy.copy(after._clock) if after else _Clock()
        self._white = patch.encode(_dim_white(patch)).reshape(-1)
        self._heads = Heads(patch.motors)
        self._head_slots = patch.motors.slots
        self._allowance: Allowance | None = None
        self._limiter: Limiter
        self._wary: bool
        if after and after.patch.wiring == patch.wiring:
            self._limiter, self._wary = copy.deepcopy(after._limiter), after._wary
        else:
            self._limiter = Limiter(patch.placed, self._filter.darkened())
            self._wary = cautious or after is not None
            if after and after.patch.universes == patch.universes:
                kept = np.intersect1d(self._head_slots, after._head_slots)
                self._limiter.held[kept] = after._limiter.held[kept]
        if after:
            self._heads.start_from(self._limiter.held, self._clock.now_s)

    def check(self, slots: Slots, time_s: float) -> Slots:
        """What may be sent in place of `slots`. Anything but a frame gets the safe frame."""
        if not _is_frame(slots, self._shape):
            self.altered_frames += 1
            return self.safe_frame(time_s)
        asked = slots.reshape(-1)
        sent = self._pass(asked, time_s)
        changed = sent.reshape(-1) != asked
        changed[self._head_slots] = False
        self.altered_frames += bool(changed.any())
        return sent

    def safe_frame(self, time_s: float) -> Slots:
        """Steady dim white with the heads still, as soon as the rule allows."""
        frame = self._white.copy()
        frame[self._head_slots] = self._limiter.held[self._head_slots]
        return self._pass(frame, time_s)

    def dark_frame(self, time_s: float) -> Slots:
        """Dark at once, with the heads still."""
        return self._pass(self._filter.darkened(self._limiter.held), time_s)

    def start_service(self, name: str, action: str) -> Service:
        """Strike (`on`), douse (`off`) or `reset` one fixture, from the next frame on.

        Call it only for a command that the owner has confirmed on the box itself. The value comes
        from the profile, so no caller can choose it. It replaces a command that is under way.
        """
        service = find_service(self.patch, name, action)
        self._allowance = Allowance(self.patch, service)
        return service

    def end_service(self) -> None:
        self._allowance = None

    @property
    def in_service(self) -> bool:
        return self._allowance is not None

    def _pass(self, asked: Frame, time_s: float) -> Slots:
        rule, now_s, counter = self.rule, self._clock.read(time_s), self._limiter.counter
        if self._wary:
            self._budget.pause(now_s)
            counter.distrust()
            self._wary = False
        swings = self._budget.swings(rule, now_s)
        counter.move_to(now_s, max(rule.burst_swings, rule.steady_swings))
        frame = self._heads.steer(self._filter.clean(asked), now_s)
        allowance = self._allowance
        if allowance and allowance.is_over(now_s):
            allowance = self._allowance = None
        if allowance:
            allowance.darken(frame)
        frame = self._limiter.limit(frame, swings)
        self._budget.note(counter.busiest, now_s)
        if rule.level is StrobeLevel.FULL:
            shutters, rate_hz = self._filter.strobes_asked(asked, frame, rule.max_hz)
            if shutters.size and self._budget.take_strobe(rule, rate_hz, counter.busiest, now_s):
                frame[shutters] = asked[shutters]
        if allowance:
            allowance.apply(frame, now_s)
        return frame.reshape(self._shape)


class _Clock:
    """The caller's time, never running backwards."""

    def __init__(self) -> None:
        self.now_s = 0.0
        self._offset_s: float | None = None

    def read(self, time_s: float) -> float:
        if math.isfinite(time_s):
            if self._offset_s is None or time_s + self._offset_s < self.now_s - _CLOCK_RESET_S:
                self._offset_s = self.now_s - time_s
            self.now_s = max(self.now_s, time_s + self._offset_s)
        return self.now_s


def _is_frame(slots: object, shape: tuple[int, int]) -> bool:
    return isinstance(slots, np.ndarray) and slots.shape == shape and slots.dtype == np.uint8


def _dim_white(patch: Patch) -> Looks:
    pixels, still = sum(lamp.pixels for lamp in patch.rig), np.zeros(len(patch.rig))
    # A cap scales every look, but this one is dim already.
    levels = [SAFE_LEVEL / max(each.options.max_brightness, SAFE_LEVEL) for each in patch.fixtures]
    level, white = np.repeat(levels, [lamp.pixels for lamp in patch.rig]), np.ones((pixels, 3))
    return Looks(level, white, np.zeros(pixels), still, still, still)
