"""What the control socket can be asked. A new command is a method and a line in `table`."""

from __future__ import annotations

import dataclasses
import time
from collections.abc import Iterator

import numpy as np

from appliance.box.desk import FLEETING, KEYS, key_named
from appliance.box.report import frame_report, report
from appliance.box.rig_report import rig_report
from appliance.box.runner import Box
from appliance.box.saver import Saver
from appliance.errors import BadInput, BeatbeamError
from appliance.fixtures.patch import Patch
from appliance.fixtures.service import ACTIONS, find_service
from appliance.reading.words import advice, match, quoted
from appliance.remote.protocol import Message, Request, Who
from appliance.remote.server import Command
from appliance.show.look import Looks

IDENTIFY_S = 3.0
LONGEST_IDENTIFY_S = 60.0
FASTEST_WATCH_HZ = 100.0
OLDEST_TAP_S = 2.0


class Commands:
    def __init__(self, box: Box, saver: Saver | None) -> None:
        self._edition = (box.config, 0)
        self._rig: tuple[Patch | None, Message] = (None, {})
        self._box = box
        self._saver = saver
        self.table: dict[str, Command] = {
            "status": self._status,
            "set": self._set,
            "choices": self._choices,
            "patch": self._patch,
            "rig": self._describe_rig,
            "identify": self._identify,
            "lamp": self._lamp,
            "zones": self._zones,
            "stroke": self._stroke,
            "watch": self._watch,
        }

    def _status(self, _: Request) -> Message:
        box = self._box
        about = report(box.latest, box.desk.settings, box.notices.notes) | box.notices.counts
        return about | {"library_news": box.library_news or None}

    def _set(self, request: Request) -> Message:
        """Answers with the status, and to the command line only once the setting is on disk."""
        desk, key = self._box.desk, key_named(request.text("key"))
        if key == "tap" and "at_s" in request.fields:
            now_s = time.monotonic()
            desk.taps.append(request.number("at_s", now_s - OLDEST_TAP_S, now_s, now_s))
        else:
            desk.set(key, request.text("value", ""), request.who)
        if self._saver and request.who is Who.COMMAND_LINE and key not in FLEETING:
            try:
                self._saver.flush()
            except BeatbeamError as error:
                raise BeatbeamError(f"{key} is changed, but cannot be saved: {error}") from None
        return {**self._status(request), "key": key}

    def _choices(self, _: Request) -> Message:
        return {"keys": KEYS, **dataclasses.asdict(self._box.desk.choices)}

    def _patch(self, _: Request) -> Message:
        patch = self._box.latest.config.patch
        return {
            "fixtures": [
                {
                    "name": fixture.name,
                    "profile": fixture.profile.name,
                    "mode": mode.name,
                    "universe": fixture.universe,
                    "address": fixture.address,
                    "slots": len(mode.slots),
                    "group": fixture.group,
                }
                for fixture, mode in zip(patch.fixtures, patch.modes, strict=True)
            ]
        }

    def _describe_rig(self, _: Request) -> Message:
        if (patch := self._box.latest.config.patch) is not (rig := self._rig)[0]:
            self._rig = rig = (patch, rig_report(patch))
        return rig[1]

    def _identify(self, request: Request) -> Message:
        """Lights one fixture white and no other. Answers at once; 0 seconds ends it."""
        patch, typed = self._box.latest.config.patch, request.text("fixture")
        seconds = request.number("seconds", 0, LONGEST_IDENTIFY_S, IDENTIFY_S)
        names = [fixture.name for fixture in patch.fixtures]
        if (name := match(typed, names)) is None:
            raise BadInput(f"unknown fixture {quoted(typed)}; {advice(typed, names)}")
        if seconds and self._box.desk.settings.blackout:
            raise BeatbeamError("the box is in blackout; end it with `beatbeam set blackout off`")
        self._box.spotlight(patch, patch.encode(_only(patch, name)), seconds)
        return {"fixture": name, "seconds": seconds}

    def _lamp(self, request: Request) -> Message:
        """Says what a strike, douse or reset would send, and with `confirmed` starts it."""
        if request.who is not Who.COMMAND_LINE:
            raise BadInput("a lamp command can be given only on the box's own command line")
        status, action = self._box.latest, request.text("action")
        if action not in ACTIONS:
            raise BadInput(f"unknown action {quoted(action)}; {advice(action, ACTIONS)}")
        patch = status.config.patch
        plan: Message = find_service(patch, request.text("fixture"), action).summary(patch)
        if request.fields.get("confirmed") is True:
            if self._box.service is not None:
                raise BeatbeamError("another lamp command is under way; wait until it has ended")
            self._box.service = (plan["fixture"], action)
        universe = next(each.universe for each in patch.fixtures if each.name == plan["fixture"])
        problems = [port.problem for port in status.ports if port.universe == universe]
        return {
            **plan,
            "under_way": self._box.service is not None,
            "port_problem": next(filter(None, problems), None) if problems else "it has no port",
        }

    def _zones(self, request: Request) -> Message:
        zones, sender = request.fields.get("zones"), request.text("sender", "")
        taken = self._box.desk.zones.offer(zones, sender, time.monotonic())
        return {"taken": taken, "wanted": bool(self._box.latest.config.zones)}

    def _stroke(self, request: Request) -> Message:
        desk = self._box.desk
        wanted = not (desk.settings.blackout or desk.settings.controls.cue)
        return {"taken": desk.strokes.offer(request, time.monotonic(), wanted=wanted)}

    def _watch(self, request: Request) -> Iterator[Message]:
        """The newest frame, at most `hz` times a second and never the same one twice."""
        gap_s = 1 / request.number("hz", 0.2, FASTEST_WATCH_HZ, 10.0)
        seen = None
        while not self._box.wait(0):
            if (status := self._box.latest) is not seen:
                seen = status
                settings, notes = self._box.desk.settings, self._box.notices.notes
                if status.config is not self._edition[0]:
                    self._edition = (status.config, self._edition[1] + 1)
                frame = {"edition": self._edition[1], **frame_report(status)}
                yield {"status": report(status, settings, notes), **frame}
            time.sleep(gap_s)


def _only(patch: Patch, name: str) -> Looks:
    lit = np.repeat([float(lamp.name == name) for lamp in patch.rig], [x.pixels for x in patch.rig])
    still = np.zeros(len(patch.rig))
    return Looks(lit, np.ones((len(lit), 3)), np.zeros(len(lit)), still, still, still)
