"""What the front panel does to the box and shows of it, for real buttons and the demo's keys."""

from __future__ import annotations

import contextlib
import math
import queue
import threading
import time
from collections.abc import Callable

from appliance.box.priority import uninterrupted
from appliance.box.runner import Box
from appliance.errors import BadInput
from appliance.fixtures.patch import Patch
from appliance.hearing.music import Known
from appliance.panel.party import Party
from appliance.panel.reading import PAGES, REMOTE_PAGE, Reading
from appliance.remote.protocol import Who
from appliance.strobe import StrobeLevel

MESSAGE_S = 1.5
PAGE_S = 30.0
"""After this long with no press, the main page comes back."""
STILL_TAPPING_S = 2.0
"""When party mode ends, a guest's taps are ignored until they have paused for this long."""
MOST_WAITING = 8
MOST_LISTED = 120
MOST_FAULTS = 8
LONGEST_TEXT = 600


class Front:
    """No action waits: those that read the disk are done by a thread of their own."""

    def __init__(self, box: Box, remote: Callable[[], str] = str) -> None:
        """`remote` gives the address for the QR code, which is empty if there is none."""
        self._remote = remote
        self.raising: str | None = None
        """The level that letting go of the strobe button would ask for."""
        self._box = box
        self._desk = box.desk
        self._touched_s = self._heard_s = self._turned_s = time.monotonic()
        self._page = PAGES[0]
        self._party = Party()
        self._guest_tapped_s = -math.inf
        self._message = ("", -math.inf)
        self._track = ("", 0.0)
        self._listed: tuple[Patch | None, tuple[tuple[str, str], ...]] = (None, ())
        self._choices: queue.SimpleQueue[tuple[str, str]] = queue.SimpleQueue()
        threading.Thread(target=self._serve, name="panel", daemon=True).start()

    @property
    def strobe_is_off(self) -> bool:
        return self._desk.settings.chosen is StrobeLevel.OFF

    def hold_strobe_off(self, held: bool) -> None:
        was_off = self.strobe_is_off
        self._desk.hold_strobe_off(held)
        if held:
            self._say(
                "strobe is off\nto turn it on, hold for 2 s and let go"
                if was_off
                else "strobe\nOFF"
            )

    def raise_strobe(self, *, full: bool) -> None:
        with contextlib.suppress(BadInput):
            self._desk.set_strobe(self._allowed(full), Who.PANEL)
        settings = self._desk.settings
        if settings.rule.level is StrobeLevel.OFF:
            self._say(f"strobe stays off\n{settings.limited_by} says so")
        else:
            self._say(f"strobe\n{settings.rule.level}")

    def blackout(self, dark: bool | None) -> None:
        self._desk.set_blackout(dark)
        self._show(PAGES[0])

    @property
    def party_is_on(self) -> bool:
        return self._desk.settings.party

    def toggle_party(self) -> None:
        self._desk.set_party(None)
        self._say(f"party mode\n{'ON' if self.party_is_on else 'OFF'}")

    def tap(self, time_s: float) -> None:
        status = self._box.latest
        if not self.party_is_on and time_s - self._guest_tapped_s > STILL_TAPPING_S:
            self._desk.taps.append(time_s)
            self._show(PAGES[0])
            return
        self._guest_tapped_s, self._page = time_s, PAGES[0]
        if self.party_is_on and status.bpm is not None:
            self._party.tap(time_s, status.music.clock, status.audio_origin_s)

    def choose(self, key: str, value: str) -> None:
        if self._choices.qsize() < MOST_WAITING:
            self._choices.put((key, value))
        self._show(PAGES[0])

    def turn_page(self) -> None:
        pages = (*PAGES, REMOTE_PAGE)
        page = pages[(pages.index(self._page) + 1) % len(pages)]
        self._show(PAGES[0] if page == REMOTE_PAGE and not self._remote() else page)

    def wake(self) -> None:
        self._touched_s = time.monotonic()

    def reading(self) -> Reading:
        now_s, status, settings = time.monotonic(), self._box.latest, self._desk.settings
        music, (message, until_s) = status.music, self._message
        if music.playing:
            self._heard_s = now_s
        if self._page != PAGES[0] and now_s - max(self._touched_s, self._turned_s) > PAGE_S:
            self._show(PAGES[0])
        if (raising := self.raising) is not None:
            message, until_s = f"let go for strobe\n{self._allowed(raising == 'full')}", math.inf
        track = (
            " - ".join(filter(None, [known.title, known.artist])) if (known := music.known) else ""
        )
        if track and track != self._track[0]:
            self._track = (track, now_s)
        return Reading(
            preset=settings.preset,
            strobe=str(settings.rule.level),
            blackout=settings.blackout,
            starting=status.showing == "safe",
            bpm=None if status.bpm is None else round(status.bpm),
            beat=status.beat,
            beats_per_bar=music.clock.beats_per_bar,
            section=music.form.section if music.playing else "",
            tension=round(music.form.tension, 2),
            track=track,
            track_quarters=int(4 * (now_s - self._track[1])) if track else 0,
            track_left_s=_left_s(music.known),
            level=status.level,
            level_dbfs=round(music.level_dbfs),
            ports=tuple(port.problem is None for port in status.ports),
            fixtures=len(status.config.patch.fixtures),
            patch=self._listing(status.config.patch),
            problems=tuple(text[:LONGEST_TEXT] for text in status.problems[:MOST_FAULTS]),
            library_news=self._box.library_news,
            remote=self._remote() if self._page == REMOTE_PAGE else "",
            message=message if now_s < until_s else "",
            page=self._page,
            page_s=int(now_s - self._turned_s),
            running_s=int(status.running_s),
            untouched_s=int(now_s - self._touched_s),
            silent_s=int(now_s - self._heard_s),
            party=self._party.reading(now_s) if settings.party else None,
        )

    def _allowed(self, full: bool) -> StrobeLevel:
        wanted = StrobeLevel.FULL if full else StrobeLevel.SAFE
        return min(wanted, self._desk.settings.ceiling.level)

    def _show(self, page: str) -> None:
        self._page, self._turned_s, self._message = page, time.monotonic(), ("", -math.inf)

    def _say(self, message: str) -> None:
        self._show(PAGES[0])
        self._message = (message, time.monotonic() + MESSAGE_S)

    def _listing(self, patch: Patch) -> tuple[tuple[str, str], ...]:
        if self._listed[0] is not patch:
            several = patch.universes != (1,)
            listing = tuple(
                (f"{each.universe}." * several + str(each.address), each.name[:24])
                for each in patch.fixtures[:MOST_LISTED]
            )
            self._listed = (patch, listing)
        return self._listed[1]

    @uninterrupted()
    def _serve(self) -> None:
        while True:
            key, value = self._choices.get()
            palette = self._desk.settings.controls.palette or self._desk.showing.palette
            try:
                self._desk.set(key, value, Who.PANEL)
            except Exception as error:  # The next press must still be served.
                self._say(f"no {key}\n{str(error).partition(';')[0]}")
            else:
                if key != "preset":
                    self._say(f"{'more' if key == 'like' else 'less'} of\n{palette}")


def _left_s(known: Known | None) -> int | None:
    if known is None or not known.placed:
        return None
    return int((known.seconds - known.position_s) / known.speed)
