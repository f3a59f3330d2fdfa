"""Who may set what, and what is remembered."""

import threading
from dataclasses import replace

import pytest

from appliance.box import desk as desks
from appliance.box import memory
from appliance.box.desk import Desk
from appliance.box.memory import Memory, recall, remember
from appliance.cli.main import main
from appliance.config.model import factory_config
from appliance.errors import BadInput
from appliance.remote.protocol import Who
from appliance.show.presets import SHIPPED_DIR
from appliance.strobe import FlashRule, StrobeLevel

OFF, SAFE, FULL = StrobeLevel


def started(ceiling=SAFE):
    desk = Desk(replace(factory_config(), rule=FlashRule(ceiling)), recall()[0])
    desk.open()
    return desk


def restarted(desk):
    remember(desk.memory)
    return started(desk.settings.ceiling.level)


@pytest.mark.parametrize("who", [Who.PANEL, Who.COMMAND_LINE])
def test_a_remote_lowers_the_level_for_good_and_only_the_panel_or_command_line_raises_it(who):
    desk = started()
    desk.set("Strobe", "OFF", Who.REMOTE)
    desk = restarted(desk)
    with pytest.raises(BadInput, match="only the panel"):
        desk.set("strobe", "safe", Who.REMOTE)
    assert desk.settings.rule.level is OFF
    desk.set("strobe", "safe", who)
    assert restarted(desk).settings.rule.level is SAFE


@pytest.mark.parametrize(("ceiling", "asked"), [(OFF, "safe"), (SAFE, "full")])
def test_nobody_raises_it_past_the_config(ceiling, asked):
    desk = started(ceiling)
    with pytest.raises(BadInput, match="config"):
        desk.set("strobe", asked, Who.COMMAND_LINE)
    assert desk.settings.rule.level is ceiling


def test_full_does_not_outlive_a_restart():
    desk = started(FULL)
    for _ in range(2):
        assert desk.settings.chosen is FULL
        desk = restarted(desk)
        assert desk.settings.chosen is SAFE
        desk.set("strobe", "full", Who.COMMAND_LINE)


def test_a_preset_s_level_holds_only_while_it_is_selected():
    desk = started()
    desk.set("preset", "gentle", Who.REMOTE)
    desk.set("strobe", "safe", Who.COMMAND_LINE)
    desk = restarted(desk)
    assert (desk.settings.preset, desk.settings.rule.level) == ("gentle", OFF)
    desk.set("preset", "club", Who.REMOTE)
    assert desk.settings.rule.level is SAFE


def test_a_remembered_preset_that_has_gone_is_named(beatbeam_home):
    (mine := beatbeam_home / "presets/mine.toml").parent.mkdir()
    desk = started()
    mine.write_bytes((SHIPPED_DIR / "club.toml").read_bytes())
    desk.set("preset", "mine", Who.REMOTE)
    mine.unlink()
    desk = restarted(desk)
    assert desk.settings.preset == "club" and '"mine" is gone' in desk.problem


def test_strobe_and_blackout_do_not_wait_for_a_setting_that_is_stuck_on_the_disk(monkeypatch):
    desk, stuck, freed = started(), threading.Event(), threading.Event()
    load = desks.load_preset
    monkeypatch.setattr(desks, "load_preset", lambda x: (stuck.set(), freed.wait(20), load(x))[2])
    slow = threading.Thread(target=desk.set, args=("preset", "party", Who.PANEL))
    slow.start()
    stuck.wait()
    desk.hold_strobe_off(True)
    desk.set_blackout(True)
    assert desk.settings.preset == "club"
    freed.set()
    slow.join()
    settings = desk.settings
    assert (settings.preset, settings.rule.level, settings.blackout) == ("party", OFF, True)


def test_a_blackout_outlives_a_crash_but_not_a_power_cut(tmp_path, monkeypatch):
    remember(Memory(blackout=True))
    assert recall()[0].blackout
    (tmp_path / "boot").write_text("another")
    monkeypatch.setattr(memory, "BOOT_ID", tmp_path / "boot")
    assert not recall()[0].blackout


@pytest.mark.parametrize(
    "content", [b"", b"\xff\0", b"[]", b'{"strobe": []}', b"[" * 99_999], ids=len
)
def test_damage_to_every_state_file_is_named_and_does_not_lose_strobe_off(beatbeam_home, content):
    remember(Memory(OFF))
    for path in beatbeam_home.iterdir():
        path.write_bytes(content)
    kept, problem = recall()
    assert kept.strobe is OFF and "damaged" in problem


def test_with_no_box_status_fails_and_set_is_remembered_for_the_next_start(capsys):
    assert main(["status"]) == main(["set", "tap"]) == 1
    assert capsys.readouterr().err.count("no box is running") == 2
    assert main(["set", "preset", "Party"]) == main(["set", "strobe", "off"]) == 0
    assert (started().settings.preset, started().settings.rule.level) == ("party", OFF)


@pytest.mark.parametrize(
    ("words", "reason"),
    [
        (["strob", "off"], 'did you mean "strobe"'),
        (["strobe", "loud"], "off, safe, full"),
        (["preset", "clubb"], 'did you mean "club"'),
        (["blackout", "maybe"], "on, off, toggle"),
        (["preset"], "preset needs a value; choose from arena, band"),
        (["strobe"], "strobe needs a value; choose from off, safe, full"),
        (["brightness"], "brightness needs a value: from 0 to 1"),
    ],
)
def test_a_wrong_setting_gets_one_line_and_changes_nothing(capsys, beatbeam_home, words, reason):
    assert main(["set", *words]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert reason in line and list(beatbeam_home.iterdir()) == []
