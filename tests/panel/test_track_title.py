"""A known track's title on the main page."""

from dataclasses import replace

import numpy as np
import pytest

from appliance.panel.reading import Reading
from appliance.panel.screens import draw

PLAYING = Reading("club", bpm=124, level="good", track="Night Bus", track_left_s=151)
TITLE_ROWS = slice(8, 16)


def pixels(**changes):
    return np.array(draw(replace(PLAYING, **changes)))


@pytest.mark.parametrize(
    ("title", "shown"),
    [
        ("Ночь", "Noch'"),
        ("Björk Ἀθῆναι", "Bjork Athinai"),
        ("北京", "BeiJing"),
        ("a\n\tb\x1b[2J\x00\u202e", "a b[2J"),
        ("\u200b\udcff", "?"),
    ],
)
def test_any_title_is_spelt_in_the_letters_of_the_font(title, shown):
    assert np.array_equal(pixels(track=title), pixels(track=shown))
    assert not np.array_equal(pixels(track=title), pixels())


def test_presets_and_fixtures_in_another_script_are_spelt_too():
    assert np.array_equal(pixels(preset="Свадьба"), pixels(preset="Svad'ba"))
    own, plain = ({"page": "patch", "patch": (("1", name),)} for name in ("舞台 1", "WuTai 1"))
    assert np.array_equal(pixels(**own), pixels(**plain))


def test_a_long_title_scrolls_to_its_end_and_touches_nothing_else():
    title = "The Longest Night of the Year (Extended Mix)"
    frames = [pixels(track=title, track_quarters=quarters) for quarters in range(45)]
    assert np.array_equal(frames[0], pixels(track=title[:21]))
    assert any(np.array_equal(frame, pixels(track=title[-21:])) for frame in frames)
    for frame in (*frames, pixels(track="\ufdfa" * 10_000)):
        frame[TITLE_ROWS] = pixels()[TITLE_ROWS]
        assert np.array_equal(frame, pixels())


def test_a_blackout_keeps_its_large_letters():
    assert np.array_equal(pixels(blackout=True), pixels(blackout=True, track=""))


def test_news_of_the_library_gives_way_to_a_fault():
    assert not np.array_equal(pixels(library_news="Studying 1/9"), pixels())
    fault = {"problems": ("port: gone",)}
    assert np.array_equal(pixels(library_news="Studying 1/9", **fault), pixels(**fault))
