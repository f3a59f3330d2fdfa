"""What goes wrong at a gig. Each waits until the box has noticed, and until it is well again."""

from __future__ import annotations

import os
import signal
import time
from collections.abc import Callable
from functools import partial
from random import Random

from tools.endurance.records import dance, shelve
from tools.endurance.venue import Venue

Act = Callable[[Venue, Random], None]


def card_unplugged(venue: Venue, rng: Random) -> None:
    venue.card.stop()
    venue.until_said("audio input")
    time.sleep(rng.uniform(0, 2))
    venue.card.start()
    venue.keep_playing()
    venue.until_status("music", lambda status: status["level"] != "no music")
    venue.until_said("audio input", said=False)


def port_unplugged(venue: Venue, rng: Random) -> None:
    venue.adapter.reading = False  # Its thread ends only on a quiet line.
    venue.adapter.unplug()
    venue.adapter.reading = True
    venue.until_said("port usbpro")
    time.sleep(rng.uniform(0, 1))
    venue.adapter.plug()
    venue.until("frames at the adapter", lambda: len(venue.adapter.chunks) > 2)


def port_stuck(venue: Venue, _: Random) -> None:
    venue.adapter.reading = False
    try:
        venue.until_said("stopped taking data")
    finally:
        venue.adapter.reading = True
    venue.until_said("port usbpro", said=False)


def config_broken(venue: Venue, rng: Random) -> None:
    venue.write_config(rng.choice(("[[", "[shwo]\n", '[safety]\nstrobe = "wild"\n')))
    venue.until_said("the show goes on as it was")
    _reload(venue)


def config_changed(venue: Venue, rng: Random) -> None:
    _reload(venue, f"[show]\nlatency_ms = {rng.randrange(40)}\n")


def repatched(venue: Venue, _: Random) -> None:
    venue.swapped, start_s = not venue.swapped, time.monotonic()
    _reload(venue)
    time.sleep(0.2)
    venue.repatches_s.append((start_s, time.monotonic()))


def track_added(venue: Venue, rng: Random) -> None:
    seed = rng.getrandbits(32)
    shelve([dance(20, rng.uniform(100, 150), seed)], venue.folder / f"music {seed}")


def _reload(venue: Venue, more: str = "") -> None:
    loads = venue.box.log.count("config: loaded")
    venue.write_config(more)
    venue.until("the config to load", lambda: venue.box.log.count("config: loaded") > loads)


def _struck(name: str, how: signal.Signals, venue: Venue, _: Random) -> None:
    os.kill(pid := venue.child(name), how)
    venue.child(name, but=pid)
    venue.until_status("the show", lambda status: status["showing"] != "safe")


def web_frozen(venue: Venue, rng: Random) -> None:
    os.kill(pid := venue.child("web"), signal.SIGSTOP)
    time.sleep(rng.uniform(1, 5))
    os.kill(pid, signal.SIGCONT)


MISHAPS: dict[str, Act] = {
    act.__name__.replace("_", " "): act
    for act in (
        *(card_unplugged, port_unplugged, port_stuck, web_frozen),
        *(config_broken, config_changed, repatched, track_added),
    )
}
DEATHS: dict[str, Act] = {
    f"{name} {word}": partial(_struck, name, how)
    for word, how, names in (
        ("killed", signal.SIGKILL, ("analysis", "display", "web", "library")),
        ("hung", signal.SIGSTOP, ("analysis", "display", "web")),
    )
    for name in names
}
