"""Passes actions on to the box at a pace that it can bear, however fast they come."""

from __future__ import annotations

import contextlib
import threading
import time
from collections.abc import Callable

from appliance.desk.actions import Action, checked
from appliance.desk.conditions import Conditions
from appliance.desk.tally import Tally
from appliance.errors import BadInput, BeatbeamError
from appliance.remote import client
from appliance.remote.protocol import Message
from appliance.show.controls import Choices

GAP_S = 0.025
PRESET_GAP_S = 0.2
"""The box reads a file for each."""
MOST_WAITING = 32
CHOICES_S = 2.0
RETRY_S = 0.2


class Relay:
    """It always asks as a remote. Any thread may `put`.

    With no `conditions`, each action is passed on whatever the box is doing.
    """

    def __init__(
        self,
        tally: Tally,
        ask: Callable[..., Message] = client.ask,
        conditions: Conditions | None = None,
    ) -> None:
        self.choices = Choices()
        self._tally = tally
        self._ask = ask
        self._conditions = conditions
        self._waiting: list[tuple[Action, float]] = []
        self._news = threading.Condition()
        self._chosen_s = -CHOICES_S

    def put(self, action: Action) -> None:
        """Never waits. Raises `BadInput` for what the box would refuse."""
        entry = (action := checked(action, self.choices), time.monotonic())
        with self._news:
            waiting = self._waiting
            outdated = [
                place
                for place, (other, _) in enumerate(waiting)
                if other.key == action.key
                and (action.is_absolute or (action.is_urgent and other == action))
            ]
            for place in reversed(outdated):
                del waiting[place]
            if action.is_urgent:
                # There are at most three such, and they take turns: none can shut another out.
                urgent = sum(other.is_urgent for other, _ in waiting)
                waiting.insert(min([urgent, *outdated]), entry)
            elif outdated or len(waiting) < MOST_WAITING:
                # It takes over the turn of the one that it replaces, so no fader is starved.
                waiting.insert(outdated[0] if outdated else len(waiting), entry)
            else:
                self._tally.count("dropped", "messages come faster than the box takes them")
                return
            self._tally.count("accepted")
            self._news.notify()

    def await_box(self) -> None:
        while not self.read_choices():
            time.sleep(RETRY_S)

    def read_choices(self) -> bool:
        self._chosen_s = time.monotonic()
        try:
            names = self._ask("choices")
        except BeatbeamError:
            return False
        self.choices = Choices(
            tuple(names["presets"]),
            tuple(names["palettes"]),
            tuple(names["cues"]),
            tuple((name, tuple(cues)) for name, cues in names["cue_lists"]),
        )
        return True

    def serve(self) -> None:
        while True:
            if time.monotonic() - self._chosen_s >= CHOICES_S:
                self.read_choices()
            with self._news:
                self._news.wait_for(lambda: self._waiting, CHOICES_S)
            if (action := self.pass_one_on()) is None:
                continue
            time.sleep(GAP_S)
            if action.key == "preset":
                with self._news:
                    self._news.wait_for(self._has_urgent, PRESET_GAP_S - GAP_S)

    def pass_one_on(self) -> Action | None:
        with self._news:
            if not self._waiting:
                return None
            action, heard_s = self._waiting.pop(0)
        fields = {"at_s": heard_s} if action.key == "tap" else {"value": action.value}
        try:
            if self._conditions is None or self._conditions.allow(action):
                self._ask("set", key=action.key, **fields)
        except BadInput as error:
            self._tally.blame(error)
        except BeatbeamError as error:
            self._tally.count("dropped", str(error))
            if action.is_urgent:
                self._try_again(action)
        return action

    def _has_urgent(self) -> bool:
        return bool(self._waiting) and self._waiting[0][0].is_urgent

    def _try_again(self, action: Action) -> None:
        time.sleep(RETRY_S)
        with self._news, contextlib.suppress(BadInput):
            if action.key == "strobe" or all(x.key != action.key for x, _ in self._waiting):
                self.put(action)
