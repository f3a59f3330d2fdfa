import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from appliance.hearing.music import GENRES, Character, Form, Music
from appliance.show.choices import find_choices
from appliance.show.colourist import Colourist
from appliance.show.controls import Controls
from appliance.show.palette import NAMED, colour_of, hue_gap, to_polar
from appliance.show.palettes import shipped_palettes
from appliance.show.plan import Style
from tests.show.playing import play, ticking

MANUAL = (Path(__file__).parents[2] / "docs" / "presets.md").read_text()
EXAMPLE = re.search(r"```toml\n(\[\[palette\]\].*?)```", MANUAL, re.DOTALL)[1]


def heard(mood=None, **chances):
    genres = tuple(chances.get(genre, 0.0) for genre in GENRES)
    return Music(playing=True, character=Character(genres=genres, **(mood or {})))


def colours(music):
    return np.array(Colourist(shipped_palettes()).choose(music, Style(), Controls(), 1).colours)


def night(music, likes, tracks):
    """The palette of each track of 70 s."""
    colourist, names = Colourist(shipped_palettes()), []
    for second in range(70 * tracks):
        now = replace(music, form=Form(track_count=second // 70))
        colourist.choose(now, Style(), Controls(likes=likes), 1)
        names.append(colourist.name)
    return names[35::70]


def test_every_genre_has_colours_of_its_own():
    assert len({colours(heard(**{genre: 1})).round(1).tobytes() for genre in GENRES}) == 11
    assert (colours(heard(blues=1)).argmax(axis=1) == 2).all()
    assert (colours(heard(rock=1)).argmax(axis=1) == 0).all()
    assert colours(heard(classical=1)).min() > 0.3


def test_genres_blend_by_probability_and_stay_vivid():
    pure, leaning, torn = (colours(heard(rock=1 - p, disco=p)) for p in (0, 0.3, 0.48))
    assert 0 < np.abs(leaning - pure).sum() < np.abs(torn - pure).sum()
    assert colours(heard(rock=0.51, blues=0.49)).min(axis=1).max() < 0.1


def test_a_wavering_guess_does_not_swap_the_palette_to_and_fro():
    colourist, names = Colourist(shipped_palettes()), set()
    for second in range(30):
        lean = 0.03 * (-1) ** second
        colourist.choose(heard(rock=0.5 + lean, blues=0.5 - lean), Style(), Controls(), 1)
        names.add(colourist.name)
    assert names == {"fire"}


def test_consonance_draws_hues_together_and_dissonance_opposes_them():
    def widest(consonance):
        hues = to_polar(colours(heard({"consonance": consonance}, blues=1)))[:, 2]
        return np.degrees(np.abs(hue_gap(hues[:1], hues)).max())

    assert widest(1.0) < 0.8 * widest(0.3) < 40
    assert widest(0.0) > 150


def test_a_slight_change_in_what_is_heard_is_a_slight_change_of_colour():
    one = colours(heard({"valence": 0.3, "consonance": 0.65}, pop=0.6, disco=0.3))
    other = colours(heard({"valence": 0.35, "consonance": 0.68}, pop=0.56, disco=0.33))
    assert 0 < np.abs(one - other).mean() < 0.04


def test_tracks_of_one_genre_take_its_palettes_in_turn():
    assert night(heard(electronic=1), (), 4) == ["neon", "laser", "ultraviolet", "neon"]


def test_likes_and_dislikes_shift_later_choices():
    assert "neon" not in night(heard(electronic=1), (("neon", -1),), 3)
    assert night(heard(electronic=1), (("laser", 1),), 3) == ["laser"] * 3
    assert "blush" in night(heard(rock=1), (("blush", 3),), 6)


def test_a_dislike_shows_within_a_bar():
    played = play(ticking(5, 120), at={2.5: {"likes": (("neon", -1),)}})
    assert played.showing[-1].palette == "laser"
    assert not np.array_equal(played.between(4, 5), play(ticking(5, 120)).between(4, 5))


@pytest.mark.parametrize("preset", ["club", "lounge", "techno"])
def test_the_owners_palette_is_shown_as_written_when_locked(beatbeam_home, preset):
    (beatbeam_home / "palettes.toml").write_text(EXAMPLE)
    assert "anna and tom" in find_choices().palettes
    light = play(ticking(1, 120), preset, at={0: {"palette": "anna and tom"}}).slots[1, :3]
    assert light / light.max() == pytest.approx(colour_of("gold"), abs=0.05)


def test_a_broken_palette_file_is_named_and_the_show_goes_on(beatbeam_home):
    (beatbeam_home / "palettes.toml").write_text(EXAMPLE.replace("gold", "gould"))
    assert re.search(r"palettes\.toml, line 3.*gould", dict(find_choices().problems)["palette"])
    assert play(ticking(1, 120)).showing[-1].palette == "neon"


def test_the_manual_names_every_colour_and_palette():
    for word in (*NAMED, *(each.name for each in shipped_palettes())):
        assert f"`{word}`" in MANUAL
