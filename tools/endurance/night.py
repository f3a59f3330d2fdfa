"""A whole night through hearing, recognition, show, patch and guard, on a simulated clock."""

from __future__ import annotations

import gc
import os
import sys
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from appliance.box.audio_clock import AudioClock
from appliance.box.desk import Desk
from appliance.box.engine import Engine
from appliance.box.memory import Memory
from appliance.config.load import load_config
from appliance.config.model import Config
from appliance.hearing.listener import Listener
from appliance.hearing.music import CONFIDENT
from appliance.library.recognition.offline import AtOnce, open_source
from appliance.remote.protocol import Who
from appliance.safety.guard import Guard
from tools.benching import Row
from tools.endurance import census, timing
from tools.endurance.flashes import OFF, SAFE, Judge
from tools.endurance.programme import BLOCK, Hour, plan
from tools.endurance.records import crate, stock
from tools.endurance.rig import PERIOD_S, SLOTS, fixture_tables
from tools.training.clips import RATE_HZ

BLOCK_S = BLOCK / RATE_HZ
UPTIME_S = 30 * 86_400.0
"""The monotonic clock at the start: a box that has been on for a month."""
CARDS_PPM = (100, -100)
"""The lights follow the first. The second is only another clock on the same sound."""
LATE_S = 0.002
"""The mean by which a block is stamped late."""
MAX_HZ = 8
LIMITS = {"off": OFF, "safe": SAFE, "full": 2 * MAX_HZ}
AFTER_CHANGE_S = 2.0
MOST_NEW_OBJECTS = 5_000
FRAME = np.dtype([("time_s", "f8"), ("limit", "i8"), ("slots", "u1", SLOTS)])


@dataclass(frozen=True, slots=True)
class Night:
    hours: int = 12
    hour_s: float = 3600.0
    record_s: float = 90.0
    records: int = 12
    stride: int = 1
    """Only one frame in so many is made, except after a change and while pulses are timed."""
    timed_s: float = 900.0
    """For so long at the start of the first and of the last hour."""
    seed: int = 0


class Card:
    """A sound card whose crystal is off, and the box's own idea of its clock."""

    def __init__(self, ppm: int) -> None:
        self.ppm = ppm
        self.pace = 1 / (1 + ppm * 1e-6)
        """True seconds to a second of its samples."""
        self.clock = AudioClock(UPTIME_S)


@dataclass
class Tally:
    """Of one hour."""

    taken: int = 0
    handed_back: int = 0
    beats: list[timing.Errors] = field(default_factory=list)
    """For each card."""
    worst_clock_s: float = 0.0


class Booth:
    """The stages as `box/analysis.py` and `box/wire.py` join them, without the waiting."""

    def __init__(self, config: Config, library: AtOnce, seed: int) -> None:
        self.listener = Listener(RATE_HZ)
        self.knowing = library.join(self.listener, None)
        self.desk = Desk(config, Memory())
        self.desk.open()
        self.engine = Engine(config)
        self.guard = Guard(config.patch, config.rule)
        self.cards = [Card(ppm) for ppm in CARDS_PPM]
        self.digits = timing.Digits()
        self._rng = np.random.default_rng(seed)
        self._blocks = self._ticks = 0
        self._show_s = 0.0
        self._known = False

    def play(self, hour: Hour, stride: int, timed_s: float, path: Path) -> Tally:
        """The frames go to a file, so that they are no part of the memory that is measured."""
        tally, start_s, pace = Tally(), self._blocks * BLOCK_S, self.cards[0].pace
        changes, beats_s = deque(hour.changes), deque((hour.beats_s + start_s).tolist())
        lates_s = self._rng.exponential(LATE_S, len(hour.blocks))
        errors_s: list[list[float]] = [[] for _ in self.cards]
        every_frame_until_s, row = start_s + timed_s, np.zeros((), FRAME)
        with path.open("wb") as file:
            for block, late_s in zip(hour.blocks, lates_s, strict=True):
                self._blocks += 1
                heard_s = self._blocks * BLOCK_S
                while changes and start_s + changes[0][0] < heard_s:
                    self._set(*changes.popleft()[1:])
                    every_frame_until_s = max(every_frame_until_s, heard_s + AFTER_CHANGE_S)
                while (time_s := self._ticks * PERIOD_S) < heard_s * pace:
                    if self._ticks % stride == 0 or heard_s < every_frame_until_s:
                        limit = LIMITS[str(self.desk.settings.rule.level)]
                        row[()] = (time_s, limit, self._frame(UPTIME_S + time_s, tally))
                        file.write(row.tobytes())
                    self._ticks += 1
                while beats_s and beats_s[0] < heard_s:
                    self._time_beat(beats_s.popleft(), errors_s)
                self.listener.process(block)
                for card in self.cards:
                    true_s = UPTIME_S + heard_s * card.pace
                    card.clock.observe(heard_s, true_s + float(late_s))
                    if heard_s > 1:
                        off_s = abs(card.clock.origin_s + heard_s - true_s)
                        tally.worst_clock_s = max(tally.worst_clock_s, off_s)
        tally.beats = [timing.summary(np.array(each)) for each in errors_s]
        return tally

    def _set(self, key: str, value: str) -> None:
        self.desk.set(key, value, Who.PANEL)
        settings = self.desk.settings
        self.engine.controls = replace(settings.controls, preset=settings.preset)
        self.engine.rule = self.guard.rule = settings.rule

    def _frame(self, now_s: float, tally: Tally) -> object:
        music = self.knowing.music
        known = music.known is not None
        tally.taken += known > self._known
        tally.handed_back += known < self._known
        self._known = known
        self._show_s = max(now_s - self.cards[0].clock.origin_s, music.time_s, self._show_s)
        slots = self.engine.frame(music, self._show_s)
        dark = self.desk.settings.blackout
        return (self.guard.dark_frame(now_s) if dark else self.guard.check(slots, now_s))[0, :SLOTS]

    def _time_beat(self, beat_s: float, errors_s: list[list[float]]) -> None:
        """How late the box's beat is at the moment when a true one reaches the input."""
        self.digits.note(music := self.knowing.music)
        clock = music.clock
        for card, errors in zip(self.cards, errors_s, strict=True):
            beats = clock.beats_at(UPTIME_S + beat_s * card.pace - card.clock.origin_s)
            sure = clock.confidence >= CONFIDENT
            errors.append((round(beats) - beats) * clock.period_s if sure else np.inf)


def run(night: Night, folder: Path) -> Iterator[Row]:
    """`folder` must be `BEATBEAM_HOME`. The last hour repeats the first."""
    records = crate(night.record_s, night.records)
    stock(records, folder)
    safety = f'[safety]\nstrobe = "full"\nallow_full = true\nmax_hz = {MAX_HZ}\n'
    (folder / "config.toml").write_text(fixture_tables() + safety)
    paths = [folder / f"hour {number + 1}" for number in range(night.hours)]
    tallies, holdings, objects = [], [], []
    with open_source() as library:
        assert library is not None
        booth = Booth(load_config(folder / "config.toml"), library, night.seed)
        for number, path in enumerate(paths):
            turn = number % (night.hours - 1)
            hour = plan(records, booth.desk.choices, night.hour_s, 1000 * night.seed + turn)
            tally = booth.play(hour, night.stride, 0.0 if turn else night.timed_s, path)
            tallies.append(tally)
            beats_s = hour.beats_s
            del hour
            gc.collect()
            holdings.append(census.holding(os.getpid()))
            objects.append(sys.getallocatedblocks())
            held = f"{holdings[-1].memory_mb:.1f} MB, {objects[-1]} objects"
            yield Row(path.name, f"{tally.beats[0]}; {tally.taken} tracks known; {held}")
    yield census.flat("the process", holdings)
    warm = objects[len(objects) // 4]
    met = objects[-1] <= warm + MOST_NEW_OBJECTS
    yield Row("Python's objects", f"{warm} to {objects[-1]}", "flat", met)
    yield from _hearing_rows(tallies, [*booth.listener.problems, *booth.engine.problems])
    yield booth.digits.row()
    judge, pulses = Judge(), []
    for number, path in enumerate(paths):
        sent = np.fromfile(path, FRAME)
        judge.watch(sent["time_s"], sent["slots"], sent["limit"])
        if number in (0, night.hours - 1):
            true_s = (beats_s + number * night.hour_s) * booth.cards[0].pace
            timed = sent[sent["time_s"] < sent["time_s"][0] + night.timed_s]
            pulses.append(timing.of_pulses(timed["time_s"], timed["slots"], true_s))
    yield timing.unchanged("pulses of light", pulses[0], pulses[-1], timing.LIGHT)
    yield from judge.rows()
    yield Row("frames that the guard altered", str(booth.guard.altered_frames))


def _hearing_rows(tallies: list[Tally], problems: list[str]) -> Iterator[Row]:
    first, last = tallies[0], tallies[-1]
    for ppm, early, late in zip(CARDS_PPM, first.beats, last.beats, strict=True):
        yield timing.unchanged(f"beats, card {ppm:+} ppm", early, late, timing.HEARING)
    worst_s, most_s = max(each.worst_clock_s for each in tallies), timing.MOST_CLOCK_ERROR_S
    target = f"{most_s * 1000:.0f} ms"
    yield Row(
        "worst error of the audio clock", f"{worst_s * 1000:.1f} ms", target, worst_s <= most_s
    )
    taken, back = sum(each.taken for each in tallies), sum(each.handed_back for each in tallies)
    met = last.taken > 0 and back > 0 and last.handed_back >= first.handed_back // 2
    yield Row("recognition", f"took over {taken} times, handed back {back}", "to the end", met)
    yield Row("problems", "; ".join(problems) or "none", "none", not problems)
