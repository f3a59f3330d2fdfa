"""The wire's loop: the newest frame, through the guard, to the ports, on time."""

from __future__ import annotations

import collections
import contextlib
import math
from collections.abc import Callable
from dataclasses import dataclass

from appliance.box.desk import Desk
from appliance.box.messages import Answer, Ask, Tap
from appliance.box.notices import Notices
from appliance.box.outputs import Outputs
from appliance.box.status import Sending, Status
from appliance.box.supervisor import Supervisor
from appliance.config.model import Config
from appliance.dmx.pacer import Pacer
from appliance.errors import BadInput
from appliance.fixtures.patch import Patch, Slots
from appliance.hearing.music import Music
from appliance.safety.guard import Guard
from appliance.safety.swings import WINDOW_S
from appliance.show.controls import Showing

DARK_FRAMES = 4
"""UDP may lose one, and some fixtures act on a frame only when the next begins."""

_NO_MUSIC, _NOTHING = Music(), Showing()


@dataclass(frozen=True, slots=True)
class Spot:
    """A frame that takes the show's place for a while."""

    patch: Patch
    slots: Slots
    until_s: float


@dataclass(frozen=True, slots=True)
class _Change:
    config: Config
    outputs: Outputs
    guard: Guard | None
    """Only for new wiring. Otherwise the old guard's count of swings has to be carried over."""
    dark: dict[int, bytes]
    """The old rig's, for ports that are given up."""


class Wire:
    """Nothing here waits but the pacer, so `publish` must not either."""

    def __init__(
        self,
        config: Config,
        analysis: Supervisor,
        desk: Desk,
        notices: Notices,
        publish: Callable[[Status], None],
    ) -> None:
        self.spot: Spot | None = None
        self.service: tuple[str, str] | None = None
        """A confirmed lamp command, as fixture and action, until it has been sent in full."""
        self._serving = False
        self._config = config
        self._analysis = analysis
        self._desk = desk
        self._notices = notices
        self._publish = publish
        self._hearing_problems: tuple[str, ...] = ()
        # The last process may have died a moment ago with the rig lit.
        self._guard = Guard(config.patch, desk.settings.rule, cautious=True)
        self._outputs = Outputs(config)
        self._changes: collections.deque[_Change] = collections.deque()
        self._newest = (config, self._outputs)
        self._dim_until_s = -math.inf
        self._pacer = Pacer(config.timing.period_s)
        self._start_s = self._pacer.next_s
        self._frames = 0

    def run(self, seconds: float | None, stopped: Callable[[], bool]) -> None:
        """For so many seconds, or with None until the input ends. Always ends dark."""
        try:
            while not stopped():
                answer = self._tick()
                if seconds is None:
                    if answer is not None and answer.input_ended:
                        break
                elif self._pacer.next_s - self._start_s >= seconds:
                    break
        finally:
            self._guard.end_service()
            for _ in range(DARK_FRAMES):
                now_s = self._pacer.wait()
                self._send(self._guard.dark_frame(now_s), "dark", now_s, None)

    def close(self) -> None:
        self._outputs.close()

    def change_to(self, config: Config) -> None:
        """Does the slow part in the caller's thread. The wire changes over between two frames."""
        old, old_outputs = self._newest
        guard = None
        if config.patch.wiring != old.patch.wiring:
            guard = Guard(config.patch, config.rule, after=self._guard)
        dark = old_outputs.rows(Guard(old.patch, old.rule).dark_frame(0.0))
        self._newest = (config, Outputs(config, after=old_outputs))
        self._changes.append(_Change(*self._newest, guard, dark))

    def _tick(self) -> Answer | None:
        now_s = self._pacer.wait()
        answer = self._analysis.latest(now_s)
        if answer is not None:
            self._hearing_problems, self._desk.showing = answer.problems, answer.on_stage
        self._send(*self._frame(answer, now_s), now_s, answer)
        if self._changes:
            self._change_over(self._changes.popleft(), now_s)
        while self._desk.taps:
            self._analysis.tell(Tap(self._desk.taps.popleft()))
        desk, due_s = self._desk, self._pacer.next_s
        zones, stroke = desk.zones.at(now_s), desk.strokes.at(now_s)
        self._analysis.tell(Ask(due_s, due_s + self._outputs.delay_s, desk.settings, zones, stroke))
        return answer

    def _frame(self, answer: Answer | None, now_s: float) -> tuple[Slots, Sending]:
        guard, settings, spot = self._guard, self._desk.settings, self.spot
        guard.rule = settings.rule
        self._follow_service()
        if settings.blackout:
            return guard.dark_frame(now_s), "blackout"
        if spot is not None and now_s < spot.until_s and spot.patch is self._config.patch:
            return guard.check(spot.slots, now_s), "identify"
        if answer is None or now_s < self._dim_until_s:
            return guard.safe_frame(now_s), "safe"
        return guard.check(answer.slots, now_s), "show"

    def _follow_service(self) -> None:
        if self._serving and not self._guard.in_service:
            self.service, self._serving = None, False
        elif self.service is not None and not self._serving:
            self._serving = True
            with contextlib.suppress(BadInput):  # The config has only just changed.
                self._guard.start_service(*self.service)

    def _change_over(self, change: _Change, now_s: float) -> None:
        config = change.config
        if change.guard is not None:
            # The new guard lets nothing swing at first, and dim is better than dark meanwhile.
            self._guard, self._dim_until_s = change.guard, now_s + WINDOW_S
        elif config.patch is not self._config.patch:
            self._guard = Guard(config.patch, config.rule, after=self._guard)
        if config.timing != self._config.timing:
            next_s, self._pacer = self._pacer.next_s, Pacer(config.timing.period_s)
            self._pacer.next_s = next_s
        change.outputs.take_over(change.dark)
        self._config, self._outputs = config, change.outputs
        self._analysis.change_to(config, rewired=change.guard is not None)

    def _send(self, slots: Slots, showing: Sending, now_s: float, answer: Answer | None) -> None:
        self._outputs.send(slots)
        sent = slots.copy()
        sent.flags.writeable = False
        ports = self._outputs.states
        problems = (
            *self._notices.problems,
            *self._outputs.problems(ports),
            *self._hearing_problems,
            *filter(None, [self._analysis.problem, self._desk.problem]),
        )
        self._publish(
            Status(
                frame=self._frames,
                running_s=now_s - self._start_s,
                sent_s=now_s,
                showing=showing,
                slots=sent,
                config=self._config,
                music=_NO_MUSIC if answer is None else answer.music,
                audio_time_s=0.0 if answer is None else answer.audio_time_s,
                audio_origin_s=now_s if answer is None else answer.audio_origin_s,
                on_stage=_NOTHING if answer is None else answer.on_stage,
                ports=ports,
                problems=tuple(dict.fromkeys(problems)),
                analysis_pid=self._analysis.pid,
            )
        )
        self._frames += 1
