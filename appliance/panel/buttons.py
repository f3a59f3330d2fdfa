"""From contacts to what the owner meant. Time is passed in, and nothing here waits."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Protocol

CLOSE_S = 0.01
OPEN_S = 0.03
"""A contact counts as closed, or open, once it has stayed so this long."""
LONG_S = 0.8
RAISE_S = 2.0
FULL_S = 5.0
STUCK_S = 10.0
LATCH_OPEN_S = 0.5

_STEPS = {"previous": ("previous", "dislike"), "next": ("next", "like")}


class Actions(Protocol):
    """None of these may wait."""

    @property
    def strobe_is_off(self) -> bool: ...

    def hold_strobe_off(self, held: bool) -> None: ...

    def raise_strobe(self, *, full: bool) -> None: ...

    def blackout(self, dark: bool | None) -> None:
        """None turns it over."""

    def tap(self, time_s: float) -> None: ...

    def choose(self, key: str, value: str) -> None: ...

    def turn_page(self) -> None: ...

    def wake(self) -> None: ...


class Guests(Protocol):
    """Party mode. Neither may wait."""

    @property
    def party_is_on(self) -> bool: ...

    def toggle_party(self) -> None: ...


class Contact:
    def __init__(self, close_s: float = CLOSE_S, open_s: float = OPEN_S) -> None:
        self.closed = False
        self.closed_s = 0.0
        """When it first touched."""
        self.held_s = 0.0
        self.long_presses = 0
        self._settle_s = {True: close_s, False: open_s}
        self._moved_s: float | None = None

    def update(self, touching: bool, now_s: float) -> bool:
        """True when it has just closed or opened."""
        if touching == self.closed:
            self._moved_s = None
            if touching:
                self.held_s = now_s - self.closed_s
            return False
        if self._moved_s is None:
            self._moved_s = now_s
        if now_s - self._moved_s < self._settle_s[touching]:
            return False
        if touching:
            self.closed_s, self.held_s, self.long_presses = self._moved_s, 0.0, 0
        self.closed, self._moved_s = touching, None
        return True

    def is_newly_long(self, most: int) -> bool:
        """True once for each `LONG_S` that it is held, up to `most` times."""
        due = self.closed and self.long_presses < min(most, self.held_s // LONG_S)
        self.long_presses += due
        return due


class Buttons:
    """The strobe button acts on first touch, since a false "off" does no harm.

    It raises the level only when it is let go after a long press that began with strobing off. So
    neither a panicked grip nor a stuck contact ever does.
    """

    def __init__(
        self, actions: Actions, *, latching: bool = False, guests: Guests | None = None
    ) -> None:
        self._actions = actions
        self._guests = guests
        self._spent: set[str] = set()
        """These have acted, and do no more until they have been let go."""
        self._latching = latching
        self._contacts = {name: Contact() for name in ("previous", "next", "blackout", "tap")}
        self._contacts["strobe"] = Contact(0.0, LATCH_OPEN_S if latching else OPEN_S)
        self._down_from_start: set[str] | None = None
        self._may_raise = False

    @property
    def stuck(self) -> list[str]:
        return [
            name
            for name, contact in self._contacts.items()
            if contact.closed and contact.held_s >= STUCK_S
            if not (name == "strobe" and self._latching)
        ]

    @property
    def raising(self) -> str | None:
        """The level that letting go of the strobe button would ask for."""
        strobe = self._contacts["strobe"]
        return self._raised_to(strobe) if strobe.closed and not self._latching else None

    def update(self, touching: Mapping[str, bool], now_s: float) -> None:
        if self._down_from_start is None:
            self._down_from_start = {name for name, down in touching.items() if down}
        for name, contact in self._contacts.items():
            moved = contact.update(touching.get(name, False), now_s)
            if name == "strobe":
                if moved:
                    self._strobe(contact, meant=name not in self._down_from_start)
            elif name not in self._down_from_start and (moved or contact.closed):
                if moved and contact.closed and self._guests is not None:
                    self._party(name, contact, self._guests)
                if name not in self._spent:
                    self._other(name, contact, moved)
            if not contact.closed:
                self._spent.discard(name)
            if moved:
                self._actions.wake()
            if not contact.closed and not touching.get(name, False):
                self._down_from_start.discard(name)

    def _strobe(self, contact: Contact, *, meant: bool) -> None:
        if contact.closed:
            self._may_raise = meant and self._actions.strobe_is_off
        self._actions.hold_strobe_off(contact.closed)
        if not contact.closed and (level := "safe" if self._latching else self._raised_to(contact)):
            self._actions.raise_strobe(full=level == "full")

    def _raised_to(self, contact: Contact) -> str | None:
        if not self._may_raise or not RAISE_S <= contact.held_s < STUCK_S:
            return None
        return "full" if contact.held_s >= FULL_S else "safe"

    def _party(self, name: str, contact: Contact, guests: Guests) -> None:
        """A guest's tap is answered at the touch. Previous and Next together start and end it."""
        both = [self._contacts[each] for each in _STEPS]
        if name == "tap" and guests.party_is_on:
            self._actions.tap(contact.closed_s)
            self._spent.add(name)
        elif name in _STEPS and all(each.closed and each.held_s < LONG_S for each in both):
            guests.toggle_party()
            self._spent.update(_STEPS)

    def _other(self, name: str, contact: Contact, moved: bool) -> None:
        let_go = moved and not contact.closed
        short = let_go and contact.held_s < LONG_S
        if name == "blackout":
            if moved and not short:
                self._actions.blackout(False if let_go else None)
        elif name == "tap":
            if short:
                self._actions.tap(contact.closed_s)
            elif contact.is_newly_long(most=4):
                self._actions.turn_page()
        elif short:
            self._actions.choose("preset", _STEPS[name][0])
        elif contact.is_newly_long(most=1):
            self._actions.choose(_STEPS[name][1], "this")
