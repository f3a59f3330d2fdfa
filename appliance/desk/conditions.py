"""Actions that depend on the box's state, decided at their turn so that their order holds."""

from __future__ import annotations

from collections.abc import Callable

from appliance.desk.actions import Action
from appliance.remote.protocol import Message


class Conditions:
    def __init__(self, status: Callable[[], Message]) -> None:
        self._status = status
        self._was_dark: bool | None = None
        """Before the blackout that is to be undone, if there is one."""

    def allow(self, action: Action) -> bool:
        if action.while_cue:
            return bool(self._status()["cue"] == action.while_cue)
        if action.key != "blackout":
            return True
        if action.undoable and action.value == "on":
            self._was_dark = self._status()["blackout"] and self._was_dark is not False
            return True
        was_dark, self._was_dark = self._was_dark, None
        return not (action.undoable and was_dark)
