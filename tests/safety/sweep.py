"""Every mode of a library in every preset, judged from the profiles' own files.

Each preset plays one song on a small rig, once. Its looks are then dealt out over rigs of
hundreds of modes, which pass through the real encoder and guard.
"""

import functools
import itertools

import numpy as np

from appliance.fixtures.patch import Fixture, Patch
from appliance.safety.guard import Guard
from appliance.show.look import Looks
from appliance.show.presets import load_preset, preset_names
from appliance.show.rig import Lamp
from appliance.show.show import Show
from appliance.strobe import FlashRule
from tests.fixtures.rigs import looks
from tests.flash_counter import lamp_signals, too_busy
from tests.profile_reader import OflFixture
from tests.safety import libraries
from tests.show.playing import BLOCK_S, FRAME_S, song

SONG_S, BPM = 24, 140
BUSY_FRAMES, STILLS, HOSTILE_FRAMES = 60, 16, 24
MODES_IN_A_RIG = 300
LAMPS = 6
PLAIN, DARK = 0, 3
"""Rows of the frames."""


@functools.cache
def play_presets():
    """For each: its rule, its busiest stretch frame by frame, and stills from the whole song."""
    heard, played = song(SONG_S, BPM), {}
    rig = tuple(
        Lamp(f"{n}", moves=True, gobos=7, has_prism=True, has_zoom=True) for n in range(LAMPS)
    )
    for name in preset_names():
        preset = load_preset(name)
        show, rule = Show(rig, preset), preset.restrict(FlashRule())
        times = np.arange(0, SONG_S - 1, FRAME_S).tolist()
        every = [show.looks(heard[int(t / BLOCK_S)], t, rule) for t in times]
        light = np.array([each.intensity[:, None] * each.colour for each in every])
        change = np.abs(np.diff(light, axis=0)).sum(axis=(1, 2))
        start = np.convolve(change, np.ones(BUSY_FRAMES), "valid").argmax()
        brightest = light.max(axis=2).argmax(axis=0)
        stills = [*brightest, *np.linspace(40, len(every) - 1, STILLS - LAMPS).astype(int)]
        played[name] = rule, every[start : start + BUSY_FRAMES], [every[i] for i in stills]
    return played


def patch_of(cases):
    fixtures, universe, address = [], 1, 1
    for index, case in enumerate(cases):
        if address + len(case.mode.slots) > 513:
            universe, address = universe + 1, 1
        fixtures.append(Fixture(str(index), case.profile, case.mode.name, address, universe))
        address += len(case.mode.slots)
    return Patch(fixtures)


def dealt(small, pixels, fixtures):
    by_pixel = (column[pixels] for column in (small.intensity, small.colour, small.uv))
    rest = (small.pan, small.tilt, small.strobe_hz, small.gobo, small.prism, small.zoom)
    return Looks(*by_pixel, *(None if column is None else column[fixtures] for column in rest))


def perform(patch, played):
    """The frames as sent, their times and limits, and each preset's rows."""
    guard, frames, times, limits, rows = Guard(patch, FlashRule()), [], [], [], {}

    def send(make, after_s):
        times.append((times[-1] if times else 0) + after_s)
        frames.append(make(times[-1]).reshape(-1))
        limits.append(guard.rule.steady_swings)

    def check(slots, after_s):
        send(lambda time_s: guard.check(slots, time_s), after_s)

    white = patch.encode(looks(patch, uv=1))
    check(white, 0)
    check(patch.encode(looks(patch, 0.6, (1, 0, 0.3), gobo=2, prism=1, zoom=1)), 2)
    assert not guard.altered_frames
    send(guard.safe_frame, 2)
    send(guard.dark_frame, 2)
    noise = np.random.default_rng(0).integers(0, 256, (HOSTILE_FRAMES, *white.shape), np.uint8)
    for index, slots in enumerate(noise):
        check(white if index % 3 == 0 else slots, FRAME_S if index % 12 else 2)
    pixels = np.arange(sum(lamp.pixels for lamp in patch.rig)) % LAMPS
    fixtures = np.arange(len(patch.rig)) % LAMPS
    for name, (rule, busy, stills) in played.items():
        guard.rule, first = rule, len(frames)
        for index, each in enumerate([*stills, *busy]):
            check(patch.encode(dealt(each, pixels, fixtures)), 2 if index <= STILLS else FRAME_S)
        rows[name] = slice(first, len(frames))
    return np.array(frames), times, limits, rows


def light_faults(case, light, rows):
    levels = np.array([sum(emitters.values()) for emitters in light.values()])
    if not levels[:, PLAIN].all():
        yield "a lamp gives no light"
    if levels[:, DARK].any() and case.profile.name != "CMY Fader":  # It has no dimmer.
        yield "the dark frame is not dark"
    yield from (f"no light in {name}" for name in rows if not levels[:, rows[name]].any())


def faults_of(cases, played):
    patch, lamps = patch_of(cases), {}
    frames, times, limits, rows = perform(patch, played)
    for case, (start, _) in zip(cases, patch.placed, strict=True):
        seen, where = OflFixture(case.document, case.mode.name), f"{case.label} ({case.mode.name})"
        assert tuple(seen.slots) == case.mode.slots
        slots = frames[:, start : start + len(seen.slots)]
        ((_, columns),) = seen.columns(slots)  # No frame changes what a slot means.
        light = seen.light(slots)
        lamps.update({f"{where} {pixel}": emitters for pixel, emitters in light.items()})
        faults = [*libraries.range_faults(columns, "Laser" in case.document["categories"])]
        if case.definition:
            faults += libraries.definition_faults(case.definition, slots)
        if libraries.can_give_light(case.document, columns):
            faults += light_faults(case, light, rows)
        yield from (f"{where}: {fault}" for fault in faults)
    yield from (f"{name} flashes" for name in too_busy(times, lamp_signals(lamps), limits))


def sweep(cases):
    played, faults, files, modes = play_presets(), [], set(), 0
    while rig := list(itertools.islice(cases, MODES_IN_A_RIG)):
        faults += faults_of(rig, played)
        files.update(case.label for case in rig)
        modes += len(rig)
    print(f"{len(files)} profiles, {modes} modes, {len(played)} presets")
    return len(files), faults
