"""Measures what hearing and the show take on this board, and so what the box would shed."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterator

from appliance.audio.source import BLOCKS_A_SECOND, Samples, block_frames
from appliance.box.engine import Engine
from appliance.config.model import Config
from appliance.demo.music import STEADY, synthesise
from appliance.errors import BadInput
from appliance.hearing.listener import SHEDDABLE, Listener
from appliance.hearing.music import Music
from appliance.hearing.shedding import MOST_LOAD, listed
from appliance.setup.doctor.finding import Finding, fail, ok, skip, warn

TOPIC = "speed"
RATE_HZ = 48_000
SECONDS = 4
"""Long enough for every model to run twice."""
FULL = 0.9
"""Hearing and the show share a process, and so one core."""

Clock = Callable[[], float]

_FASTER = "stop other programs, keep the board cool, or use a faster one"


def check_headroom(config: Config, clock: Clock = time.monotonic) -> Iterator[Finding]:
    """By the wall's clock, as the running box judges it."""
    samples = synthesise(SECONDS, rate_hz=RATE_HZ, arrangement=STEADY).samples
    for count in range(len(SHEDDABLE) + 1):
        shed = SHEDDABLE[:count]
        hearing, heard = _hear(samples, shed, clock)
        if hearing <= MOST_LOAD:
            break
    try:
        show = _show(config, heard, clock)
    except BadInput:
        yield skip(TOPIC, "mend the preset first")
        return
    loads = f"hearing takes {hearing:.0%} of a core and the show {show:.0%}"
    without = f"the box would go without {listed(shed)}" if shed else "nothing would be shed"
    if hearing > FULL:
        yield fail(TOPIC, f"even without {listed(shed)}, {loads}: it cannot keep up", _FASTER)
    elif hearing + show > FULL:
        fix = f"patch fewer fixtures or lower the frame rate; or {_FASTER}"
        yield warn(TOPIC, f"{loads}, so the lights may stutter; {without}", fix)
    elif shed:
        yield warn(TOPIC, f"{without}, and keep the beat; then {loads}", _FASTER)
    else:
        yield ok(TOPIC, f"{loads}, which leaves {1 - hearing - show:.0%}; {without}")


def _hear(samples: Samples, shed: tuple[str, ...], clock: Clock) -> tuple[float, list[Music]]:
    listener, length, heard = Listener(RATE_HZ), block_frames(RATE_HZ), []
    listener.shed = shed
    start_s = clock()
    for start in range(0, len(samples), length):
        listener.process(samples[start : start + length])
        heard.append(listener.music)
    return (clock() - start_s) / SECONDS, heard


def _show(config: Config, heard: list[Music], clock: Clock) -> float:
    engine, rate_hz = Engine(config), config.timing.rate_hz
    start_s = clock()
    for frame in range(int(SECONDS * rate_hz)):
        engine.frame(heard[int(frame * BLOCKS_A_SECOND / rate_hz)], frame / rate_hz)
    return (clock() - start_s) / SECONDS
