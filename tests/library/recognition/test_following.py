"""A known track leads `Music`, through all that a DJ does to it."""

import itertools

import numpy as np
import pytest

from appliance.hearing.beat.steering import TempoRange
from appliance.library.corrections import SectionFix
from appliance.library.recognition import follower
from appliance.library.store import Library
from appliance.show import drops
from tests.library.recognition.booth import (
    BAR_S,
    DISCO,
    DROP_S,
    decked,
    hear,
    shelve,
    stranger,
    stretch,
)


def assert_unbroken(night):
    """No count runs backwards, and no beat is told twice."""
    for before, after in itertools.pairwise(night.musics):
        assert 0 <= after.clock.beat_count - before.clock.beat_count <= 2
        assert after.form.section_count >= before.form.section_count
        assert after.form.track_count >= before.form.track_count
    assert np.diff([beat.t for beat in night.told("beat")]).min() > 0.14
    assert all(a.t <= b.t for a, b in itertools.pairwise(night.told("section")))


@pytest.mark.parametrize(
    ("speed", "key_lock", "eq"), [(1.08, "off", "bass kill"), (0.92, "atempo", "shelves")]
)
def test_grid_sections_and_character_are_the_stored_ones(speed, key_lock, eq):
    shelve()
    night = hear(decked(stretch(10, 24), speed, key_lock, eq))
    drop_s = (DROP_S - 10) / speed
    for music in night.between(6, drop_s - 0.3):
        assert (music.known.title, music.known.artist) == ("Night Bus", "The Lamps")
        assert music.known.position_s == pytest.approx(10 + music.time_s * speed, abs=0.05)
        assert music.clock.bpm == pytest.approx(120 * speed, rel=0.02)
        assert music.form.section == "build"
        assert music.form.drop_due_s == pytest.approx(drop_s, abs=0.06)
        assert music.character.genres == DISCO
    assert night.between(drop_s - 0.4)[0].form.tension > 0.9
    after = night.between(drop_s + 0.2)[0]
    assert (after.form.section, after.form.tension, after.form.drop_due_s) == ("drop", 0, None)
    assert (after.character.valence, after.character.arousal) == (0.5, -0.5)
    downbeat = min(night.told("beat"), key=lambda beat: abs(beat.t - drop_s))
    assert downbeat.bar_position == 1
    for event in (downbeat, night.told("section")[-1], night.told("hit")[-1]):
        assert event.known <= event.t == pytest.approx(drop_s, abs=0.05)
    assert_unbroken(night)


def test_the_fader_is_followed_without_a_break():
    shelve()
    samples, speeds = stretch(8, 28), np.interp(np.arange(288_000), [80e3, 160e3], [1.0, 1.08])
    places = np.cumsum(speeds)
    night = hear(np.interp(places, np.arange(len(samples)), samples).astype(np.float32))
    for music in night.between(5, 17.9):
        true_s = 8 + places[round(music.time_s * 16_000)] / 16_000
        assert music.known.position_s == pytest.approx(true_s, abs=0.04)
    assert night.musics[-1].known.speed == pytest.approx(1.08, abs=0.004)


def test_a_jump_is_followed_and_the_drop_moves_with_it():
    shelve()
    night = hear(stretch(2, 9.3), stretch(15, 22))
    for music in night.between(10.5, 12):
        assert music.known.position_s == pytest.approx(music.time_s + 7.7, abs=0.04)
        assert music.form.drop_due_s == pytest.approx(12.3, abs=0.04)
    assert len({music.form.track_count for music in night.between(6)}) == 1
    assert_unbroken(night)


def test_a_loop_up_to_the_drop_fools_it_once_at_most():
    shelve()
    loop = stretch(DROP_S - 2 * BAR_S, DROP_S)
    night = hear(stretch(12, DROP_S), loop, loop, stretch(DROP_S, DROP_S + 3))
    for music in night.between(10.5, 16):
        assert (music.form.section, music.form.drop_due_s) == ("build", None)
    assert night.between(17.2)[0].form.section == "drop"
    assert_unbroken(night)


def test_no_drop_is_promised_from_a_place_that_the_track_has_twice():
    twice = (("intro", 4), ("build", 4), ("breakdown", 4), ("build", 4), ("drop", 4))
    shelve(arrangement=twice)
    blind = hear(stretch(25, 32, arrangement=twice))
    assert all(not music.known.placed for music in blind.between(6))
    assert all(music.form.drop_due_s is None for music in blind.between(4))
    followed = hear(stretch(17, 32, arrangement=twice))
    for music in followed.between(12, 14.9):
        assert music.form.drop_due_s == pytest.approx(15, abs=0.04)


@pytest.mark.parametrize("after", [stranger(4), np.zeros(64_000, np.float32)])
def test_it_hands_back_within_a_second_and_no_drop_lands(after):
    shelve()
    night = hear(stretch(11, DROP_S - 1.5), after)
    assert night.between(7.3)[0].form.drop_due_s == pytest.approx(9, abs=0.04)
    for music in night.between(8.3):
        assert music.known is None
        assert (music.form.drop_due_s or np.inf) > 11
    assert not any(music.form.tension for music in night.between(8.7))
    assert [event.track for event in night.told("recognised")][-1] == 0
    assert_unbroken(night)


def test_a_hand_back_brings_nothing_that_live_hearing_made_of_the_track_that_has_gone():
    track = shelve()
    with Library.open() as library:  # Live hearing takes it for a build.
        library.fix(track, section=[SectionFix(13, "verse"), SectionFix(21, "verse")])
    night = hear(stretch(11, DROP_S - 1.5), stranger(3))
    forms = [music.form for music in night.between(7)]
    assert [name for name, _ in itertools.groupby(x.section for x in forms)] == ["verse", "track"]
    assert not any(form.tension for form in forms)


def test_taking_over_within_a_drop_gives_the_show_nothing_to_strike_for():
    shelve(arrangement=(long_drop := (("build", 4), ("drop", 8))))
    night = hear(stretch(8, 15, arrangement=long_drop))
    named = next(music for music in night.musics if music.known and music.form.section == "drop")
    assert named.time_s - named.form.section_start_s > drops.LATE_DROP_S
    assert named.time_s - named.form.hit_s > drops.FRESH_HIT_S


def test_a_mix_ends_on_the_next_track_which_counts_once():
    shelve()
    shelve("Day Tram", seed=4)
    old, new = stretch(12, 28), stretch(10, 26, seed=4)
    fade = np.clip(np.linspace(-1.5, 2.5, len(old), dtype=np.float32), 0, 1)
    night = hear(old * (1 - fade) + new * fade)
    titles = [music.known.title for music in night.musics if music.known]
    assert [title for title, _ in itertools.groupby(titles)] == ["Night Bus", "Day Tram"]
    assert night.musics[-1].form.track_count == night.between(5)[0].form.track_count + 1
    assert_unbroken(night)


def test_a_long_recording_is_followed_a_stretch_at_a_time(monkeypatch):
    monkeypatch.setattr(follower, "BEFORE_S", 3)
    monkeypatch.setattr(follower, "LONGEST_S", 9)
    shelve()
    night = hear(stretch(6, 23))
    known = [music for music in night.between(3) if music.known]
    assert len(known) > 0.7 * len(night.between(3))
    assert known[-1].time_s > 16
    for music in known:
        assert music.known.position_s == pytest.approx(6 + music.time_s, abs=0.04)


def test_taps_win_over_the_stored_grid():
    shelve()
    night = hear(stretch(12, 24), at={6.6: lambda listener: listener.tap(6.5)})
    assert night.between(6)[0].clock.beats_into_bar_at(6.5) == pytest.approx(1, abs=0.1)
    last = night.musics[-1]
    assert last.known
    assert last.clock.beats_into_bar_at(11.5) == pytest.approx(2, abs=0.2)


def test_the_tempo_range_counts_a_stored_grid_in_half_time():
    shelve()
    last = hear(stretch(12, 19), tempo_range=TempoRange(55, 100)).musics[-1]
    assert last.known
    assert last.clock.bpm == pytest.approx(60, rel=0.01)


def test_a_correction_counts_while_the_track_plays_and_so_does_its_removal():
    track = shelve()

    def fix(_):
        with Library.open() as library:
            library.fix(track, genre="reggae", section=SectionFix(21, start_s=22.3))

    def remove(_):
        with Library.open() as library:
            library.remove(track)

    night = hear(stretch(10, 27), at={6: fix, 13: remove})
    assert night.between(5.9)[0].form.drop_due_s == pytest.approx(10, abs=0.04)
    assert all(music.known for music in night.between(5, 13))
    fixed = night.between(9)[0]
    assert fixed.form.drop_due_s == pytest.approx(12, abs=0.04)
    assert fixed.character.genres != DISCO
    assert night.musics[-1].known is None


def test_a_known_track_that_is_not_electronic_gets_no_dance_style_from_live_hearing():
    house = (("drop", 7),)
    track, music = shelve(arrangement=house), stretch(0, 13, arrangement=house)
    as_disco = hear(music).musics[-1]
    with Library.open() as library:
        library.fix(track, genre="electronic")
    as_electronic = hear(music).musics[-1]
    assert as_disco.known and as_electronic.known
    assert (as_disco.rhythm.style, as_electronic.rhythm.style) == ("", "house")


def test_music_that_is_not_stored_is_heard_as_with_no_library():
    samples = np.concatenate([stranger(3), stretch(12, 26, seed=4)])
    without = hear(samples)
    shelve()
    assert hear(samples) == without
