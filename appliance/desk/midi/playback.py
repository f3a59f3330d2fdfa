"""What a desk's Show Control commands do to the box."""

from __future__ import annotations

from appliance.desk.actions import Action, numbered, place_of
from appliance.desk.midi.msc import Command, Verb
from appliance.show.controls import Choices

_RELEASE = Action("cue", "off")
_DARK, _AS_BEFORE = (Action("blackout", word, undoable=True) for word in ("on", "off"))
_CUE_WORDS = {Verb.STOP: "hold", Verb.RESUME: "resume", Verb.GO_OFF: "off"}


class Playback:
    def __init__(self) -> None:
        self._all_off = False
        self._place: tuple[str, int] | None = None
        """The list that the last GO named, and the step that it ran."""
        self._standby: Command | None = None
        """The LOAD that the next GO with no number runs."""

    def actions(self, command: Command, choices: Choices) -> list[Action]:
        match command.verb:
            case Verb.GO:
                standby, self._standby = self._standby, None
                return [self._go(standby if standby and not command.cue else command, choices)]
            case Verb.LOAD:
                _cue_named(command, choices)
                self._standby = command
                return []
            case Verb.FIRE:
                return [numbered("preset", str(command.macro), choices)]
            case Verb.ALL_OFF:
                self._all_off = True
                return [_DARK]
            case Verb.RESTORE:
                self._all_off = False
                return [_AS_BEFORE]
            case Verb.RESET:
                self._place = self._standby = None
                return [_RELEASE, *self._end_all_off()]
        cue = _cue_named(command, choices) if command.cue else ""
        if command.verb is Verb.GO_OFF and cue in ("", self._last_of_list(choices)):
            self._place = None
        # Some desks have no RESTORE.
        also = self._end_all_off() if command.verb is Verb.RESUME else []
        return [Action("cue", _CUE_WORDS[command.verb], while_cue=cue), *also]

    def _end_all_off(self) -> list[Action]:
        was_off, self._all_off = self._all_off, False
        return [_AS_BEFORE] if was_off else []

    def _last_of_list(self, choices: Choices) -> str:
        name, step = self._place or ("", 0)
        return "".join(dict(choices.cue_lists).get(name, ())[step : step + 1])

    def _go(self, command: Command, choices: Choices) -> Action:
        lists = dict(choices.cue_lists)
        name, step = self._place or ("", -1)
        if named := _list_named(command, choices):
            name, step = named, step if named == name else -1
        elif command.cue or name not in lists:
            action = numbered("cue", command.cue, choices) if command.cue else Action("cue", "go")
            self._place = None
            return action
        step = place_of("cue", command.cue, lists[name]) if command.cue else step + 1
        self._place = (name, step) if step < len(lists[name]) else None
        return Action("cue", lists[name][step]) if self._place else _RELEASE


def _list_named(command: Command, choices: Choices) -> str:
    """Many desks always send a list, even to a machine that has none."""
    names = [name for name, _ in choices.cue_lists]
    if not (command.cue_list and names):
        return ""
    return names[place_of("cue list", command.cue_list, names)]


def _cue_named(command: Command, choices: Choices) -> str:
    cues = dict(choices.cue_lists).get(_list_named(command, choices), choices.cues)
    return cues[place_of("cue", command.cue, cues)]
