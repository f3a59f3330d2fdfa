"""A spoilt file of the owner's is refused in one line, or the show plays with it."""

import itertools
import json

import pytest
import tomlkit

from appliance.box import memory
from appliance.box.desk import Desk
from appliance.box.engine import Engine
from appliance.box.report import settings_report
from appliance.config.load import load_config
from appliance.config.model import Config
from appliance.desk.midi import mappings
from appliance.reading.table import parse_toml
from appliance.remote.protocol import encode
from appliance.show import cues, palettes, presets
from appliance.show.choices import find_choices
from appliance.show.controls import Controls
from appliance.strobe import StrobeLevel
from tests.fuzz import mutation, trials
from tests.show.playing import arranged, patch_of

CONFIG = {
    "audio": {"input": "file:set.wav", "min_bpm": 100, "max_bpm": 140},
    "output": [{"universe": 1, "port": "null:"}, {"universe": 2, "port": "sacn:127.0.0.1:9/3"}],
    "dmx": {"rate_hz": 30, "break_us": 200, "mark_us": 20},
    "fixture": [
        {"name": "par", "profile": "generic/rgb-par", "address": 1, "group": "front"}
        | {"position": [1.5, 2], "role": "wash", "delay_ms": 20, "max_brightness": 0.8},
        {"name": "head", "profile": "generic/wash-head", "mode": "13-channel", "address": 4}
        | {"universe": 2, "position": 3, "invert_pan": True, "swap_axes": False}
        | {"pan_window": [-30, 45], "tilt_window": [0, 10], "max_speed": 90},
    ],
    "show": {"preset": "party", "latency_ms": 20},
    "safety": {"strobe": "full", "allow_full": True, "max_hz": 5},
    "panel": {"tap_pin": 4, "led_pin": "none", "display": "sh1106", "i2c_address": 0x3D},
    "web": {"listen": "local", "port": 0, "names": ["box.test"], "origins": ["http://box.test"]},
    "midi": {"output": ["desk"], "device_id": 3, "cue_list": 1, "go": {"drop": "12.5"}},
    "osc": {"port": 9000, "allow": ["127.0.0.0/8"], "send": ["127.0.0.1:9"], "lead_ms": -5},
    "zone": [{"group": "front", "zones": [1, 5], "colour": True, "gain": 2, "amount": 0.5}],
}
STATE = {
    "strobe": "off",
    "blackout_in_boot": None,
    "controls": {"preset": "party", "brightness": 0.5, "palette": "auto", "speed": "half"}
    | {"energy": 0.7, "likes": {"ember": 2}},
}
MAPPINGS = {"note 36 channel 10": "preset party", "controller 7": "brightness", "fire 1": "tap"}


def shipped(path):
    return tomlkit.parse(path.read_text()).unwrap()


@pytest.fixture(scope="module")
def rig():
    return patch_of(rgb_par=3, spot_head=1)


@pytest.fixture(scope="module")
def music():
    return arranged(("intro", 2, -9), ("build", 2, -3), ("drop", 4, 0))[::67]


def play(music, config, **controls):
    engine = Engine(config)
    engine.controls = Controls(**controls)
    for heard in music:
        assert engine.frame(heard, heard.time_s).shape == (len(config.patch.universes), 512)
    return "played"


def both_ways(trial, count):
    assert trials.run(trial, count).keys() == {"refused", "played"}


def test_config(tmp_path, music):
    def trial(dice):
        (tmp_path / "box.toml").write_bytes(mutation.as_toml(dice, CONFIG))
        return play(music[::3], load_config(tmp_path / "box.toml"))

    both_ways(trial, 80)


def test_presets(rig, music):
    seeds = [shipped(path) for path in presets.preset_files()]
    presets.own_presets_dir().mkdir()

    def trial(dice):
        seed = dice.choice(seeds)
        few = {key: [dice.choice(seed[key])] for key in ("look", "flow") if key in seed}
        (presets.own_presets_dir() / "own.toml").write_bytes(mutation.as_toml(dice, seed | few))
        return play(music, Config(rig, preset="own"))

    both_ways(trial, 100)


def test_cues(rig, music, beatbeam_home):
    seed = shipped(cues.SHIPPED)
    seed["cue"][0]["lights"] = [
        {"name": "spot_head 0", "level": 1, "colour": "#ff8000", "pan": 0.5, "tilt": -1}
        | {"zoom": 1, "gobo": 3, "prism": True}
    ]
    seed["list"] = [{"name": "evening", "cues": [cue["name"] for cue in seed["cue"]]}]

    def trial(dice):
        (beatbeam_home / "cues.toml").write_bytes(mutation.as_toml(dice, seed))
        return play(music[:4], Config(rig), cue=next(iter(cues.load_cues().cues)))

    both_ways(trial, 60)


def test_palettes(rig, music, beatbeam_home):
    seeds = shipped(palettes.SHIPPED)["palette"]

    def trial(dice):
        text = mutation.as_toml(dice, {"palette": dice.sample(seeds, 2)})
        (beatbeam_home / "palettes.toml").write_bytes(text)
        return play(music[:4], Config(rig), palette=palettes.load_palettes()[0].name)

    both_ways(trial, 60)


def test_midi_mappings():
    def trial(dice):
        mappings.path().write_bytes(mutation.as_toml(dice, MAPPINGS))
        mappings.load()
        return "played"

    both_ways(trial, 150)


def test_whatever_is_remembered_the_box_comes_up_and_never_at_full(rig, beatbeam_home, monkeypatch):
    choices = find_choices()
    monkeypatch.setattr(
        "appliance.box.desk.find_choices", lambda: choices
    )  # It reads every preset.

    def trial(dice):
        (beatbeam_home / memory.SETTINGS).write_bytes(mutation.as_json(dice, STATE))
        recalled, problem = memory.recall()
        assert recalled.strobe is not StrobeLevel.FULL
        desk = Desk(Config(rig), recalled)
        desk.open()
        for reason in filter(None, [problem, desk.problem]):
            trials.check_reason(reason)
        json.loads(encode(settings_report(desk.settings)))
        memory.remember(desk.memory)
        assert memory.recall()[1] is None
        (beatbeam_home / memory.STROBE_OFF).unlink(missing_ok=True)
        return "damaged" if problem else "whole"

    assert trials.run(trial, 60).keys() == {"damaged", "whole"}


def test_a_long_run_of_any_syntax_takes_neither_time_nor_memory():
    units = ['\\"', '"""\\', "a.", "'", "[", "{a=", "0", "= ", '"a\u201d\\', "\u2018'", "1-"]
    cases = itertools.cycle(itertools.product(['a = "', "a = ", "[", ""], units))

    def trial(_):
        start, unit = next(cases)
        parse_toml(start + unit * 30_000 + ("b]" if start == "[" else "b = 1"), "file").allow()

    assert trials.run(trial, 4 * len(units), times=1).keys() == {"refused"}
