import functools
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from appliance.hearing.music import Band, Character, Form, Music
from appliance.show.director import Director
from appliance.show.metronome import Hit, Moment
from appliance.show.presets import load_preset
from tests.show.playing import arranged, patch_of, play, ticking

CLUB = load_preset("club")
TIER = {look.name: look.tiers[0] for look in CLUB.looks}
DANCE = (("intro", 4, -2), ("build", 4, -1), ("drop", 4, 3), ("breakdown", 4, -6))


@functools.cache
def dance():
    return play(arranged(*DANCE))


def busy(slots):
    return np.abs(np.diff(slots, axis=0)).mean()


def test_each_section_gets_its_kind_of_look():
    assert [TIER[dance().look_at(t)] for t in (4, 12, 16, 22, 28)] == [
        *("groove", "build", "peak", "peak", "calm")
    ]


def test_a_build_rises_goes_dark_for_a_beat_and_the_drop_lands_on_time():
    played = dance()
    assert played.between(14, 15.5).mean() > 1.2 * played.between(10, 11.5).mean()
    assert played.between(15.65, 15.99).max() <= 1
    assert played.between(15.99, 16.01).min() > 150
    assert played.between(16, 24).mean() > 2 * played.between(8, 16).mean()


def test_a_breakdown_is_calm():
    drop, breakdown = dance().between(17, 24), dance().between(27, 32)
    assert breakdown.mean() < drop.mean() / 4
    assert busy(breakdown) < busy(drop) / 4


def test_a_breakdown_is_calm_before_the_level_has_had_time_to_fall():
    played = play(arranged(("verse", 4, 0), ("drop", 4, 4), ("breakdown", 4, 2)))
    assert TIER[played.look_at(15.9)] == "peak"
    assert TIER[played.look_at(16.7)] == "calm"


def test_a_build_that_leads_nowhere_lets_go():
    played = play(arranged(("verse", 2, 0), ("build", 2, 0), ("verse", 5, 0)))
    assert TIER[played.look_at(8.1)] == "peak"
    assert TIER[played.look_at(16.1)] == "groove"


@pytest.mark.parametrize("preset", ["club", "gentle", "wedding"])
def test_with_no_models_loudness_alone_makes_a_peak_brighter_and_busier(preset):
    played = play(arranged(("verse", 5, 0), ("chorus", 6, 3), labelled=False), preset)
    before, peak = played.between(2, 10), played.between(10, 22)
    assert peak.mean() > 1.1 * before.mean()
    assert busy(peak) > busy(before)


def test_a_quiet_passage_stays_quiet_though_it_is_called_a_chorus():
    played = play(arranged(("verse", 4, 0), ("chorus", 14, -9)))
    assert played.between(30, 36).mean() < played.between(2, 8).mean() / 2


def test_a_returning_chorus_gets_its_look_back_and_a_new_track_does_not():
    verse, chorus = ("verse", 3, 0), ("chorus", 3, 1)
    heard = arranged(verse, chorus, verse, chorus, verse, chorus)
    heard = [replace(m, form=replace(m.form, track_count=int(m.time_s > 24.4))) for m in heard]
    first, second, next_track = map(play(heard).look_at, (10, 22, 34))
    assert TIER[first] == "peak"
    assert first == second != next_track


def test_an_hour_of_steady_music_wears_out_no_look():
    director, scenes = Director(CLUB), []
    for bar in range(1800):
        moment = Moment(2.0, bar, 4, 0.5, True, Hit(bar, 0, 4, 2.0))
        scenes.append(director.choose(Music(playing=True), moment, 0.55, landed=False, calm=False))
    assert max(Counter(scene.look.name for scene in scenes).values()) < 0.13 * len(scenes)
    assert len({(scene.look, scene.first_colour % 4) for scene in scenes}) >= 30


def test_happy_music_is_brighter_than_sad():
    sad, happy = (
        play([replace(m, character=Character(valence=v)) for m in ticking(4, 120)]).slots
        for v in (-0.8, 0.8)
    )
    assert happy.max() > 1.15 * sad.max()


def test_excited_music_moves_the_heads_further_and_faster():
    calm, excited = (
        play(
            [replace(m, character=Character(arousal=a)) for m in ticking(10, 120)],
            patch=patch_of(wash_head=2),
        ).between(2, 10)[:, 0]
        for a in (-0.3, 0.3)
    )
    assert np.ptp(excited) > 1.2 * np.ptp(calm)
    assert busy(excited) > 2 * busy(calm)


def test_a_sudden_change_flares_on_the_next_beat():
    form = Form(hit_s=2.1, hit_confidence=0.9)
    played = play([replace(m, form=form) if m.time_s > 2.2 else m for m in ticking(4, 120)])
    assert played.between(2.49, 2.51).sum() > 2 * played.between(3.49, 3.51).sum()


def test_hits_hold_back_while_the_band_stops():
    bands = [Band(0.05 if 2.1 < m.time_s < 4 else 1.0) for m in ticking(5, 120)]
    played = play([replace(m, low=b) for m, b in zip(ticking(5, 120), bands, strict=True)])
    assert played.between(3.4, 3.6).max() < played.between(1.4, 1.6).max() / 2
    assert played.between(3.9, 4.1).max() > played.between(1.4, 1.6).max()
