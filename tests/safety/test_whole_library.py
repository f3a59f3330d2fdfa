"""The sweep of the Open Fixture Library."""

import itertools

from appliance.safety.guard import Guard
from tests.safety import libraries
from tests.safety.sweep import faults_of, play_presets, sweep


def test_every_open_fixture_library_mode_is_lit_and_safe_in_every_preset(data_dir):
    profiles, faults = sweep(libraries.ofl_cases(data_dir))
    assert not faults, "\n".join(faults)
    assert profiles >= 627 and len(play_presets()) >= 8


def test_the_sweep_finds_faults_once_the_guard_is_taken_out(data_dir, monkeypatch):
    played = {"club": play_presets()["club"]}
    monkeypatch.setattr(Guard, "check", lambda _, slots, __: slots)
    cases = itertools.islice(libraries.ofl_cases(data_dir), 60)
    plain = [case for case in cases if "switchChannels" not in str(case.document)]
    faults = " ".join(faults_of(plain, played))
    assert "is sent" in faults and "flashes" in faults
