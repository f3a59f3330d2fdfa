import re
from pathlib import Path

import numpy as np
import pytest

from appliance.box.engine import Engine
from appliance.config.model import factory_config
from appliance.errors import BadInput
from appliance.show.choices import find_choices
from appliance.show.controls import Controls, Showing, apply
from appliance.show.cues import load_cues
from tests.show.playing import patch_of, play, ticking

MANUAL = (Path(__file__).parents[2] / "docs" / "presets.md").read_text()
EXAMPLE = re.search(r"```toml\n(\[\[cue\]\].*?)```", MANUAL, re.DOTALL)[1]
STEADY = ticking(8, 120)


@pytest.fixture
def own(beatbeam_home):
    return (beatbeam_home / "cues.toml").write_text


def test_a_speech_fades_to_steady_light_and_back_to_the_show():
    played = play(STEADY, guarded=True, at={1: {"cue": "speech"}, 4.5: {}})
    steady = played.between(3.1, 4.5)
    assert np.ptp(steady, axis=0).max() == 0
    assert steady[0, 6:9].tolist() == pytest.approx([178, 111, 54], abs=1)
    assert played.showing[150].cue == "speech"
    assert np.array_equal(played.between(6.6, 8), play(STEADY).between(6.6, 8))
    assert played.altered.mean() < 0.01


def test_the_higher_of_cue_and_show_has_the_intensity(own):
    own('[[cue]]\nname = "up"\nfade_s = 0\nlights = [{ level = 0.3 }, { level = 0.1 }]')
    plain, merged = (
        play(STEADY[:150], at={0: {"cue": cue}}).slots.reshape(-1, 3).max(axis=1)
        for cue in ("", "up")
    )
    assert merged == pytest.approx(np.maximum(plain, 0.3 * 255), abs=1)


def test_the_latest_has_the_colour_and_the_aim(own):
    own("""[[cue]]
        name = "1"
        fade_s = 0
        lights = [{ colour = "red", pan = 1 }, { name = "WASH_HEAD 1", colour = "blue", pan = -1 }]
    """)
    heads = play(STEADY, patch=patch_of(wash_head=2), at={0: {"cue": "1"}}).between(3, 8)
    first, second = heads[:, :13], heads[:, 13:]
    assert first[:, 7:10].any(axis=0).tolist() == [True, False, False]
    assert second[:, 7:10].any(axis=0).tolist() == [False, False, True]
    assert first[:, 0].min() == first[:, 0].max() > 128 > second[:, 0].max()
    assert np.ptp(first[:, 2]) > 5


def test_a_fade_that_is_cut_short_goes_on_from_where_it_was():
    quiet = ticking(8, 120, confidence=0.0)
    played = play(quiet, at={0.5: {"cue": "house lights"}, 2: {"cue": "candles"}, 3.5: {}})
    assert np.abs(np.diff(played.slots, axis=0)).max() <= 8


def test_brightness_is_the_master_of_cues_too():
    played = play(STEADY[:200], at={0: {"cue": "house lights", "brightness": 0.2}})
    assert set(played.slots[-1]) == {51}


def test_the_example_in_the_manual_runs_as_a_list(own):
    own(EXAMPLE)
    controls, engine = Controls(), Engine(factory_config())
    for word in ("Evening", "go"):
        engine.controls = controls = apply(controls, "cue", word, find_choices(), Showing())
    assert (engine.showing.cue, engine.problems) == ("cake", [])


def test_a_light_that_the_rig_lacks_is_reported(own):
    own(EXAMPLE.replace("par 2", "par 9"))
    engine = Engine(factory_config())
    engine.controls = Controls(cue="cake")
    assert '"par 9"' in engine.problems[0]


@pytest.mark.parametrize(
    ("right", "wrong", "reason"),
    [
        ('"cake"', '"go"', '"go" is taken'),
        ("fade_s = 3", "fade_s = -1", "from 0 to 600"),
        ("pan = -0.5", "pan = 90", "from -1 to 1"),
        ('"speech"', '"speach"', 'did you mean "speech"'),
        ('["speech", "cake", "first dance"]', "[]", "one or more"),
    ],
)
def test_a_mistake_is_named_and_the_shipped_cues_still_run(own, right, wrong, reason):
    own(EXAMPLE.replace(right, wrong, 1))
    with pytest.raises(BadInput, match=r"cues\.toml, line \d+.*" + reason):
        load_cues()
    with pytest.raises(BadInput, match=r"left out: .*cues\.toml"):
        apply(Controls(), "cue", "cake", find_choices(), Showing())
    engine = Engine(factory_config())
    engine.controls = Controls(cue="speech")
    assert engine.showing.cue == "speech"
