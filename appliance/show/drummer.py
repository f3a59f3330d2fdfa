"""Plays the layers that follow the drums: each bar is planned on its downbeat, from the pattern
of the bars before, and then played by the predicted clock."""

from __future__ import annotations

from collections import deque
from dataclasses import replace

from appliance.hearing.music import STEPS_A_BAR, STEPS_A_BEAT, BeatClock, Music
from appliance.show.drum_plan import SOFT_LEAD_S, Kit, kit_of, plan_bar, start_of
from appliance.show.effects import HITS
from appliance.show.hits import Drive, Drumming
from appliance.show.metronome import FLASHES_SPAN_S, Hit, Moment
from appliance.show.plan import DRUMS, LookPlan

MOST_FLASHES = 3
MOST_TENSION = 0.4
"""The top of a build belongs to its roll, and to the dark before the drop."""
JUMP_STEPS = 1.0
"""A clock that moves further than this within a bar has left the plan behind."""
PLAIN_BEAT = 0.3
"""How much a beat is wanted that only a layer which does not follow plays."""


class Drummer:
    def __init__(self, frame_s: float) -> None:
        self._frame_s = frame_s
        self._now_s = 0.0
        self._hits_s: deque[float] = deque(maxlen=MOST_FLASHES)
        self._off_beat_s = -FLASHES_SPAN_S
        """When a planned hit last fell where the metronome had none."""
        self._owed_flare = 0.0
        self._look: LookPlan | None = None
        """While a bar is being played from its pattern."""
        self._kit: Kit = {}
        self._plan: list[int] = []
        """Empty where only ticks follow the drums, and the hits are the metronome's."""
        self._steps = STEPS_A_BAR
        self._stride = STEPS_A_BEAT
        """The sixteenths between the metronome's hits."""
        self._position = 0.0
        self._step = self._bar = 0

    def play(
        self,
        look: LookPlan,
        music: Music,
        time_s: float,
        moment: Moment,
        drive: Drive,
        speed: float,
    ) -> tuple[Moment, Drive]:
        """The frame as the dimmer is to play it. With no pattern to follow, it is as it came."""
        self._now_s += moment.elapsed_s
        beat, clock = moment.hit, music.clock
        free = speed == 1 and moment.on_beat and drive.tension < MOST_TENSION
        free = free and not (drive.calm or drive.dark) and (beat is None or beat.sharp)
        if free and beat and beat.step == 0:
            self._begin(look, music, beat, drive)
        elif not free or drive.flare or look is not self._look or not self._keep_up(clock, time_s):
            self._look = None
        if self._look:
            moment, drive = self._follow(clock, moment, drive)
        elif beat and beat.step and not drive.dark and self._crowded(drive):
            moment, self._owed_flare = replace(moment, hit=None), drive.flare
        if moment.hit:
            self._hits_s.append(self._now_s)
            if self._owed_flare:
                drive, self._owed_flare = replace(drive, flare=self._owed_flare), 0.0
        self._position += self._frame_s * STEPS_A_BEAT / max(clock.period_s, 1e-3)
        return moment, drive

    def _crowded(self, drive: Drive) -> bool:
        """A plain beat has no room yet after the last hits of a planned bar."""
        return (
            self._now_s - self._off_beat_s < FLASHES_SPAN_S
            and self._since_s(drive.flashes) < FLASHES_SPAN_S - 2 * self._frame_s
        )

    def _since_s(self, hits: int) -> float:
        """Since the hit that was so many before the one now due."""
        known = 0 < hits <= len(self._hits_s)
        return self._now_s - self._hits_s[-hits] if known else FLASHES_SPAN_S * (hits > 0)

    def _begin(self, look: LookPlan, music: Music, beat: Hit, drive: Drive) -> None:
        clock = music.clock
        self._look, self._plan = None, []
        if not any(layer.follow in DRUMS for layer in look.layers):
            return
        self._kit = kit = kit_of(music.rhythm, clock)
        if not any(layer.follow in kit for layer in look.layers):
            return
        steps = clock.beats_per_bar * STEPS_A_BEAT
        self._look, self._position, self._step, self._bar = look, 0.0, -1, beat.bar
        self._steps, self._stride = steps, steps // beat.steps_a_bar
        hitting = [layer for layer in look.layers if layer.effect in HITS and layer.beats >= 1]
        followed = [kit[layer.follow] for layer in hitting if layer.follow in kit]
        if not followed:
            return
        wanted = [max(each) for each in zip(*followed, strict=True)]
        for layer in hitting:
            if layer.follow not in kit:
                every = beat.steps_a_bar if layer.bars else int(layer.beats)
                every = every if beat.steps_a_bar % every == 0 else 1
                for step in range(layer.delay % every * self._stride, steps, every * self._stride):
                    wanted[step] = max(wanted[step], PLAIN_BEAT)
        self._plan = plan_bar(
            wanted,
            kit.get("kick", [0.0] * steps),
            clock.period_s / STEPS_A_BEAT,
            min(drive.flashes, 2 if drive.soft else MOST_FLASHES),
            [at_s - self._now_s - self._frame_s for at_s in self._hits_s],
        )

    def _keep_up(self, clock: BeatClock, time_s: float) -> bool:
        """Take up the clock's small corrections. False after a jump, or past the end of the bar."""
        steps = self._steps
        ahead = clock.beats_into_bar_at(time_s) * STEPS_A_BEAT - self._position
        ahead = (ahead + steps / 2) % steps - steps / 2
        self._position += ahead
        same_bar = steps == clock.beats_per_bar * STEPS_A_BEAT
        return same_bar and abs(ahead) < JUMP_STEPS and self._position < steps + JUMP_STEPS

    def _follow(self, clock: BeatClock, moment: Moment, drive: Drive) -> tuple[Moment, Drive]:
        beat, step_s = moment.hit, clock.period_s / STEPS_A_BEAT
        step = self._due(beat, step_s)
        strengths = {drum: 0.0 if step is None else row[step] for drum, row in self._kit.items()}
        drumming = Drumming(step, strengths, self._stride, beat)
        if not self._plan:
            return moment, replace(drive, drums=drumming)
        if step is None or step not in self._plan:
            return replace(moment, hit=None), replace(drive, drums=drumming)
        if beat is None:
            self._off_beat_s = self._now_s
        gap_s, lapse_s = self._ahead_s(step, step_s, drive.flashes)
        hit = Hit(self._bar, step, self._steps, gap_s, sharp=step % STEPS_A_BEAT == 0)
        drumming = replace(drumming, spans_s=(self._since_s(drive.flashes - 1), lapse_s))
        return replace(moment, hit=hit), replace(drive, drums=drumming)

    def _ahead_s(self, step: int, step_s: float, flashes: int) -> tuple[float, float]:
        """Until the next hit, and until the one that is `flashes` on. That may be in the next bar,
        which may keep this plan or go back to the beats."""
        steps, rest = self._steps, [each for each in self._plan if each > step]
        bars = range(steps, (flashes + 1) * steps, steps)
        planned = [*rest, *(bar + each for bar in bars for each in self._plan)]
        plain = [*rest, *range(steps, steps + flashes * self._stride, self._stride)]
        gap_s, lapse_s = (
            start_of(min(planned[index], plain[index]), step_s) - start_of(step, step_s)
            for index in (0, flashes - 1)
        )
        return gap_s, max(lapse_s, FLASHES_SPAN_S)

    def _due(self, beat: Hit | None, step_s: float) -> int | None:
        """The sixteenth to show in this frame. The metronome says when its own are."""
        if beat:
            self._step = beat.step * self._stride
            return self._step
        step = self._step + 1
        soft = step in self._plan and step % STEPS_A_BEAT
        early_s = self._frame_s / 2 + (SOFT_LEAD_S if soft else 0.0)
        if step >= self._steps or self._position + early_s / step_s < step:
            return None
        if step % self._stride == 0:
            # Should the metronome let its beat go, the rest of the bar is still played.
            self._step += self._position > step + 0.5
            return None
        self._step = step
        return step
