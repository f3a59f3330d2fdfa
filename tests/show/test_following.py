"""Layers that follow the drums or the melody, and the looks and colours of the dance styles."""

from dataclasses import replace

import numpy as np
import pytest

from appliance.hearing.music import DANCE_STYLES, GENRES, Character, Rhythm, Tune
from appliance.show.colourist import Colourist
from appliance.show.controls import Controls
from appliance.show.palettes import load_palettes, shipped_palettes
from appliance.show.plan import Colouring, Layer, LookPlan, Movement, Style
from appliance.show.presets import load_preset
from appliance.show.rig import Lamp
from appliance.show.show import Show
from appliance.strobe import FlashRule, StrobeLevel
from tests.flash_counter import most_swings, par_signals
from tests.show.playing import BLOCK_S, FRAME_S, arranged, play, ticking

PARS = tuple(Lamp(f"par {n}") for n in range(8))
HEADS = tuple(Lamp(f"head {n}", moves=True) for n in range(2))
SILENT = "." * 16
TWO_STEP = ("x.........x.....", "....x.......x...", "..x...x...x...x.")
BUSY = ("x.xx..xx.xx..x.x", ".x..x..x.x..x.xx", "x" * 16)


def drumming(heard, rows, *, style="", late_beats=0, confidence=1.0):
    """The pattern as hearing would give it, with its first step so many beats into the bar."""
    levels = [[0.9 if mark == "x" else 0.05 for mark in row] for row in rows]
    pattern = tuple(map(tuple, np.roll(levels, -4 * late_beats, axis=1).tolist()))

    def rhythm(clock):
        start_s = clock.last_beat_s - (clock.bar_position + 3 - late_beats) * clock.period_s
        return Rhythm(pattern, start_s, clock.period_s, 4, confidence, style)

    return [replace(music, rhythm=rhythm(music.clock)) for music in heard]


def singing(heard, heights, note_s=1.0):
    def tune(time_s):
        count = int(time_s / note_s)
        return Tune(440.0, heights[count % len(heights)], count * note_s, count, 1.0)

    return [replace(music, melody=tune(music.time_s)) for music in heard]


def frames_of(heard, *layers, rig=PARS, movement=None):
    look = LookPlan("one", layers, Colouring(), movement or Movement())
    show = Show(rig, replace(load_preset("club"), looks=(look,), flows=(look,)))
    times = np.arange(0, heard[-1].time_s, FRAME_S).tolist()
    return [show.looks(heard[int(t / BLOCK_S + 1e-6)], t, FlashRule()) for t in times]


def levels_of(heard, *layers):
    return np.array([looks.intensity for looks in frames_of(heard, *layers)])


def struck_steps(levels, bpm, bar=1):
    """The sixteenths of one bar on which a lamp rises by more than a tick, and which lamp."""
    found = {}
    for step in range(16):
        frame = round((16 * bar + step) * 15 / bpm / FRAME_S)
        rise = levels[frame + 1] - levels[frame - 3]
        if rise.max() > 0.15 and (levels[frame] > levels[frame - 2]).any():
            found[step] = int(rise.argmax())
    return found


@pytest.mark.parametrize(
    ("follow", "steps"), [("kick", [0, 10]), ("snare", [4, 12]), ("drums", [0, 4, 10, 12])]
)
@pytest.mark.parametrize("late_beats", [0, 3])
def test_a_chase_moves_on_with_each_stroke_of_its_drum(follow, steps, late_beats):
    heard = drumming(ticking(5.2, 96), TWO_STEP, late_beats=late_beats)
    struck = struck_steps(levels_of(heard, Layer("chase", 1, follow=follow)), 96)
    assert list(struck) == steps
    assert set(np.diff(list(struck.values())) % 8) == {2}


def test_a_hit_between_the_beats_is_under_way_when_its_drum_sounds_and_is_never_sharp():
    levels = levels_of(drumming(ticking(4, 120), TWO_STEP), Layer("pulse", 1, follow="kick"))[:, 0]
    kick = round(3.25 / FRAME_S)
    assert levels[kick - 3] < 0.05 < 0.2 < levels[kick] < levels[kick + 1]
    assert np.flatnonzero(np.diff(levels) > 0.11).tolist() == [79]


def test_at_a_tempo_played_in_half_time_the_snare_still_gets_its_own_beats():
    heard = drumming(ticking(3, 174), TWO_STEP)
    rises = np.diff(levels_of(heard, Layer("pulse", 1, follow="snare"))[:, 0]) > 0.2
    beats = (np.flatnonzero(rises) + 1) * FRAME_S * 174 / 60
    assert beats == pytest.approx([1, 3, 5, 7], abs=0.05)


def test_ticks_fall_on_the_hats_alone():
    heard = drumming(ticking(4, 120), (SILENT, SILENT, "..x...xx......x."))
    levels = levels_of(heard, Layer("pulse", 1, beats=0.25, follow="hats"))[80:, 0]
    assert ((np.flatnonzero(np.diff(levels) > 0.02) + 1) / 5).tolist() == [2, 6, 7, 14]


def test_a_layer_that_does_not_follow_keeps_its_beats():
    layers = Layer("pulse", 1, "odd", follow="snare"), Layer("pulse", 1, "even", beats=2)
    struck = struck_steps(levels_of(drumming(ticking(5.2, 96), TWO_STEP), *layers), 96)
    assert struck == {0: 1, 4: 0, 8: 1, 12: 0}


@pytest.mark.parametrize(
    "heard",
    [
        ticking(3, 120),
        drumming(ticking(3, 120), TWO_STEP, confidence=0.3),
        drumming(ticking(3, 120), (SILENT,) * 3),
        [
            replace(m, rhythm=replace(m.rhythm, period_s=0.6))
            for m in drumming(ticking(3, 120), TWO_STEP)
        ],
    ],
    ids=["no pattern", "unsure", "no drums", "another tempo"],
)
@pytest.mark.parametrize("follow", ["drums", "melody"])
def test_with_nothing_to_follow_a_layer_plays_as_written(heard, follow):
    written = Layer("chase", 1, beats=2, delay=1)
    assert np.array_equal(
        levels_of(heard, replace(written, follow=follow)), levels_of(heard, written)
    )


def test_a_look_that_follows_nothing_is_deaf_to_pattern_and_melody():
    plain, layers = ticking(3, 120), (Layer("chase", 1), Layer("wave", 0.3, beats=8))
    rich = singing(drumming(plain, TWO_STEP, style="garage"), [0, 1])
    assert np.array_equal(levels_of(rich, *layers), levels_of(plain, *layers))


def test_a_drop_is_prepared_for_and_landed_whatever_the_pattern():
    heard = arranged(("verse", 1, 0), ("build", 2, 0), ("drop", 1, 3))
    played = play(drumming(heard, TWO_STEP, style="breaks"), guarded=True)
    assert played.between(5.8, 5.98).max() < 10 < 200 < played.between(5.99, 6.02).max()
    assert played.altered.mean() < 0.01


@pytest.mark.parametrize("rows", [TWO_STEP, BUSY], ids=["two-step", "busy"])
@pytest.mark.parametrize(("bpm", "style"), [(100, "electro"), (132, "breaks"), (174, "dubstep")])
@pytest.mark.parametrize("energy", [0.5, 1.0])
def test_any_pattern_fits_the_flash_rule_before_the_limiter(rows, bpm, style, energy):
    played = play(drumming(ticking(7, bpm), rows, style=style), at={0: {"energy": energy}})
    assert style in next(x.when for x in load_preset("club").looks if x.name == played.look_at(1))
    assert 2 < most_swings(played.times, par_signals(played.slots, range(1, 19, 3))) <= 6
    beats = played.sharp_rises_s * bpm / 60
    assert np.abs(beats - np.rint(beats)).max() < 0.05


def test_a_style_gets_its_own_look_every_other_phrase_and_other_music_never():
    def looks(style):
        return play(drumming(ticking(1.1, 150), TWO_STEP, style=style), "techno").look_at(1)

    assert looks("garage") == "broken"
    assert looks("house") == looks("") == "scanner"
    preset = replace(load_preset("club"), bars_a_look=2)
    show, names = Show(PARS, preset), []
    for music in drumming(ticking(15, 120), TWO_STEP, style="house")[::2]:
        show.looks(music, music.time_s, FlashRule())
        names.append(show.showing.look)
    assert [name in ("jack", "hands up") for name in names[50::100]] == [True, False, True, False]


def palettes_for(styles, palettes=None, **controls):
    """The palette after each of some styles has been heard for a while, all in one track."""
    electronic = Character(genres=tuple(float(genre == "electronic") for genre in GENRES))
    colourist, names = Colourist(palettes or shipped_palettes()), []
    for style in styles:
        music = replace(ticking(0, 120)[0], character=electronic, rhythm=Rhythm(style=style))
        colourist.choose(music, Style(), Controls(**controls), 1)
        names.append(colourist.name)
    return names


def test_each_style_brings_its_own_palette_which_outlasts_a_breakdown():
    heard = [palettes_for(["", style, ""]) for style in DANCE_STYLES]
    assert all(before == "neon" != during == after for before, during, after in heard)
    assert len({during for _, during, _ in heard}) == len(DANCE_STYLES)


def test_the_owners_taste_comes_before_the_style(beatbeam_home):
    assert palettes_for(["house"], likes=(("laser", 1),)) == ["laser"]
    assert palettes_for(["house"], palette="blush") == ["blush"]
    own = '[[palette]]\nname = "mine"\ncolours = ["red"]\n'
    (beatbeam_home / "palettes.toml").write_text(own + 'genre = "electronic"')
    assert palettes_for(["", "house"], load_palettes()) == ["mine", "mine"]
    (beatbeam_home / "palettes.toml").write_text(own + 'style = "Techno"')
    assert palettes_for(["", "techno"], load_palettes()) == ["neon", "mine"]


SCALE = [0.0, 0.3, 0.7, 1.0]


def test_a_higher_note_is_struck_further_along_the_rig():
    heard = singing(ticking(4, 120), SCALE)
    pools = levels_of(heard, Layer("chase", 1, follow="melody"))[20::40]
    assert pools.argmax(axis=1).tolist() == [0, 2, 5, 7]
    bars = levels_of(heard, Layer("build", 1, follow="melody"))[20::40]
    assert (bars > 0.8 * bars.max(axis=1, keepdims=True)).sum(axis=1).tolist() == [1, 3, 6, 8]


def test_without_a_beat_a_pool_of_light_goes_with_the_pitch():
    heard = singing(ticking(8, 120, confidence=0), SCALE)
    levels = levels_of(heard, Layer("wave", 0.6, beats=8, follow="melody"))
    assert levels[195::40].argmax(axis=1).tolist() == [0, 2, 5, 7]


def test_the_heads_tilt_with_the_pitch_and_go_back_to_their_figure_when_the_melody_is_shed():
    figure = Movement("nod", size=0.8)
    sung = singing(ticking(12, 120), SCALE)
    shed = sung[:400] + [replace(music, melody=Tune()) for music in sung[400:]]
    following, written = (
        np.array([x.tilt for x in frames_of(shed, Layer("glow", 1), rig=HEADS, movement=each)])
        for each in (replace(figure, follow="melody"), figure)
    )
    assert (np.diff(following[195:320:40, 0]) > 0.1).all()
    assert following[-40:] == pytest.approx(written[-40:], abs=0.01)
    assert np.abs(np.diff(following, axis=0)).max() <= 0.061


@pytest.mark.parametrize(
    ("preset", "confidence", "strobe", "limit"),
    [
        ("club", 1, StrobeLevel.SAFE, 6),
        ("wedding", 1, StrobeLevel.SAFE, 6),
        ("party", 0, StrobeLevel.SAFE, 6),
        ("party", 1, StrobeLevel.OFF, 2),
    ],
)
def test_a_trill_from_end_to_end_fits_the_flash_rule_before_the_limiter(
    preset, confidence, strobe, limit
):
    plain = ticking(6, 150, confidence=confidence)
    played = play(singing(plain, [0, 1, 0.1], 0.14), preset, strobe=strobe)
    assert not np.array_equal(played.slots, play(plain, preset, strobe=strobe).slots)
    assert most_swings(played.times, par_signals(played.slots, range(1, 19, 3))) <= limit
