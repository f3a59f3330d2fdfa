import itertools
import json
import re
from pathlib import Path

import numpy as np
import pytest

from appliance.box.engine import Engine
from appliance.cli.main import main
from appliance.config.model import Config
from appliance.errors import BadInput
from appliance.hearing.music import DANCE_STYLES
from appliance.show.effects import HITS, WASHES
from appliance.show.movement import FIGURES
from appliance.show.palette import NAMED, Palette, colour_of
from appliance.show.plan import DRUMS, MELODY, TIERS
from appliance.show.presets import load_preset, preset_names
from appliance.show.stage import PARTS, SHAPES, SPREADS
from appliance.strobe import FlashRule, StrobeLevel
from tests.show.playing import patch_of, play, ticking

SHIPPED = ["arena", "band", "club", "gentle", "lounge", "party", "retro", "techno", "wedding"]
MANUAL = (Path(__file__).parents[2] / "docs" / "presets.md").read_text()
EXAMPLE = re.search(r"```toml\n(.*?)```", MANUAL, re.DOTALL)[1]


@pytest.fixture
def own(beatbeam_home):
    def write(name, text):
        (beatbeam_home / "presets").mkdir(exist_ok=True)
        (beatbeam_home / "presets" / f"{name}.toml").write_text(text)

    return write


def test_a_preset_is_found_in_any_letter_case():
    assert preset_names() == SHIPPED
    assert load_preset(" LOUNGE").name == "lounge"


@pytest.mark.parametrize("name", ["disco", "", "../preset_files/club"])
def test_an_unknown_preset_is_quoted_with_the_choices(name):
    with pytest.raises(BadInput, match=f'"{name}".*club, gentle, lounge'):
        load_preset(name)


def test_the_example_in_the_manual_plays_as_a_preset_of_ones_own(own):
    own("Ours", EXAMPLE)
    assert len(play(ticking(5, 120), "ours").sharp_rises_s) == 9


def test_the_manual_names_every_word_that_a_preset_may_use():
    for word in (*HITS, *WASHES, *FIGURES, *TIERS, *SHIPPED, *PARTS, *SHAPES, *SPREADS):
        assert f"`{word}`" in MANUAL
    assert all(f"`{word}`" in MANUAL for word in (*DRUMS, MELODY, *DANCE_STYLES))


def test_the_manuals_look_that_follows_can_be_added_to_a_preset(own):
    own("ours", EXAMPLE + re.findall(r"```toml\n(.*?)```", MANUAL, re.DOTALL)[1])
    look = load_preset("ours").looks[-1]
    assert [layer.follow for layer in look.layers] == ["melody", "drums", "hats"]
    assert (look.when, look.movement.follow) == (("melody",), "melody")


@pytest.mark.parametrize(
    ("right", "wrong", "reason"),
    [
        ("level = 0.8", "level = 80", r"line \d+: level = 80.*from 0 to 1"),
        ("level = 0.8", "level = nan", "level = nan"),
        ("level = 0.8", "levle = 0.8", 'unknown key "levle".*did you mean "level"'),
        ('"chase"', '"strobe"', 'unknown effect "strobe".*pulse'),
        ('"gold"', '"golden"', 'unknown colour "golden".*did you mean "gold"'),
        ('"gold"', '"#000000"', "not black"),
        ('["gold", "#ff5080"]', "[]", "list of 1 to 16 colours"),
        ("beats = 16", "beats = 0.25", "beats = 0.25.*from 4"),
        ('"wave"', '"pulse"', "needs a beat"),
        ('"safe"', '"wild"', "off, safe, full"),
        ('"groove"', '"grove"', 'did you mean "groove"'),
        ("decay = 0.7", "beats = 0.75", "0.25, 0.5 or a whole number"),
        ("decay = 0.7", "beats = 2, bars = 1", "not both"),
        ("bars_a_look = 8", 'palettes = ["neom"]', 'did you mean "neon"'),
        ("decay = 0.7", 'follow = "kik"', 'did you mean "kick"'),
        ("beats = 16", 'follow = "kick"', "is not for wave; only for pulse"),
        ("level = 0.15", 'follow = "melody"', "is not for glow; only for chase, build, wave"),
        ("size = 0.5", 'follow = "drums"', '"drums".*melody'),
        ('name = "first dance"', 'when = "tekno"', 'did you mean "techno"'),
        ("[idle]", '[idle]\nwhen = "house"', 'unknown key "when"'),
        ("[idle]", "[idel]", 'did you mean "idle"'),
    ],
)
def test_a_mistake_in_a_preset_is_named_with_its_file(own, right, wrong, reason):
    own("mine", EXAMPLE.replace(right, wrong, 1))
    with pytest.raises(BadInput, match=r"mine\.toml.*" + reason):
        load_preset("mine")


@pytest.mark.parametrize(
    ("config", "preset", "winner"),
    [("safe", "off", "off"), ("off", "safe", "off"), ("safe", "full", "safe")],
)
def test_the_stricter_strobe_level_of_config_and_preset_wins(own, config, preset, winner):
    own("mine", EXAMPLE.replace('"safe"', f'"{preset}"'))
    rule = FlashRule(StrobeLevel[config.upper()])
    assert str(Engine(Config(patch_of(rgb_par=1), preset="mine", rule=rule)).rule.level) == winner


def test_the_command_lists_good_presets_and_names_the_files_that_it_cannot_use(own, capsys):
    own("ours", EXAMPLE)
    own("broken", "description = ")
    own("Club", EXAMPLE)
    assert main(["presets", "--json"]) == 0
    out, err = capsys.readouterr()
    assert [preset["name"] for preset in json.loads(out)] == [*SHIPPED, "ours"]
    assert "broken.toml" in err
    assert '"club" is taken' in err
    assert load_preset("club").description.startswith("Dark")


def test_the_plain_list_has_a_line_for_each_preset(capsys):
    assert main(["presets"]) == 0
    lines = capsys.readouterr().out.splitlines()
    assert [line.split()[0] for line in lines] == preset_names()


def test_the_shipped_presets_differ_at_a_glance():
    glances = []
    for name in SHIPPED:
        light = np.sqrt(play(ticking(6, 120), name).slots / 255)
        glances.append([*light.mean(axis=0), *light.std(axis=0)])
    for one, other in itertools.combinations(np.array(glances), 2):
        assert np.abs(one - other).mean() > 0.04


def test_a_palette_gives_its_own_colours_at_whole_positions():
    colours = list(NAMED.values())
    assert Palette(colours).at(np.arange(len(colours), dtype=float)) == pytest.approx(
        np.array(colours), abs=1e-6
    )


def test_a_blend_of_opposite_colours_never_turns_grey():
    blend = Palette([NAMED["red"], NAMED["cyan"]]).at(np.linspace(0, 2, 100))
    assert np.ptp(blend, axis=1).min() > 0.7


def test_a_screen_colour_becomes_linear_light():
    assert colour_of("#FF8000") == pytest.approx((1, 0.216, 0), abs=0.001)
