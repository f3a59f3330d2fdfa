"""`render`, `listen` and `run` with a library."""

import contextlib
import json
import os
import sqlite3
import subprocess
import time

import numpy as np
import pytest
import soundfile

from appliance.box import scout
from appliance.cli.main import main
from appliance.library import schema
from appliance.library.corrections import SectionFix
from appliance.library.news import Herald
from appliance.library.recognition.messages import Question
from appliance.library.store import Library
from tests.box.running import BEATBEAM, ROOT, Running, children_of, says, status_when
from tests.dmx.pty_line import wait_for
from tests.library.recognition.booth import BAR_S, DROP_S, decked, shelve, stretch
from tools.training.clips import RATE_HZ

START_S, SPEED = 11.0, 1.05


@pytest.fixture(scope="module")
def played(tmp_path_factory):
    path = tmp_path_factory.mktemp("played") / "played.wav"
    soundfile.write(path, 3 * decked(stretch(START_S, DROP_S + 1.5), SPEED), RATE_HZ)
    return str(path)


def rendered(capsys, *arguments):
    assert main(["render", *arguments, "--csv", "-"]) == 0
    return capsys.readouterr().out


@pytest.mark.parametrize("drop_s", [DROP_S, DROP_S - BAR_S], ids=["as studied", "as corrected"])
def test_a_known_drop_lands_on_its_frame_after_a_beat_of_dark(played, capsys, drop_s):
    track = shelve()
    if drop_s != DROP_S:
        with Library.open() as library:
            library.fix(track, section=SectionFix(DROP_S + 1, start_s=drop_s + 0.2))
    table = rendered(capsys, played, "--library")
    rows = np.loadtxt(table.splitlines()[1:], delimiter=",")
    times_s, light = rows[:, 0], rows[:, 2:20].mean(axis=1)
    landing = np.abs(times_s - (drop_s - START_S) / SPEED).argmin()
    assert light[landing - 6 : landing].max() < 25
    assert light[landing] > 120
    assert rendered(capsys, played, "--library") == table


def test_the_library_counts_only_when_it_is_asked_for_and_has_tracks(played, capsys):
    plain = rendered(capsys, played)
    assert rendered(capsys, played, "--library") == plain
    assert not schema.default_path().exists()
    shelve()
    assert rendered(capsys, played) == plain


def test_listen_names_the_track_whatever_its_title(played, capsys):
    shelve(title := 'A "B"\n\x1b[2J夜')
    assert main(["listen", played, "--json", "--library"]) == 0
    events = [json.loads(line) for line in capsys.readouterr().out.splitlines()]
    named = [event for event in events if event["type"] == "recognised"]
    assert named[0]["title"] == title
    assert named[-1]["position"] == pytest.approx(START_S + named[-1]["t"] * SPEED, abs=0.05)
    assert main(["listen", played, "--library"]) == 0
    assert "\x1b" not in capsys.readouterr().out


def test_render_refuses_a_damaged_library_and_writes_nothing(played, tmp_path, capsys):
    schema.default_path().write_bytes(b"not a library" * 100)
    assert main(["render", played, "--library", "--csv", str(tmp_path / "out.csv")]) == 2
    assert "damaged" in capsys.readouterr().err
    assert not list(tmp_path.iterdir())


def test_the_box_names_a_damaged_library_and_knows_a_track_added_meanwhile(tmp_path, capsys):
    soundfile.write(music := tmp_path / "music.wav", np.tile(stretch(12, 28), 5), RATE_HZ)
    shelve("Night\x1b[2J Bus", path=tmp_path / "new.sqlite")
    schema.default_path().write_bytes(b"not a library" * 100)
    with Running("--input", f"file:{music}", "--output", "null:"):
        status = status_when(lambda x: says("library is damaged")(x) and x["showing"] == "show")
        assert status["track"] is None
        (tmp_path / "new.sqlite").replace(schema.default_path())
        Herald().result("Stick: 1 new")
        known = status_when(lambda x: x["track"] and x["library_news"] == "Stick: 1 new")
        assert main(["status"]) == 0
    assert known["analysis_pid"] == status["analysis_pid"]
    assert not says("library")(known)
    assert "The Lamps - Night\\x1b[2J Bus" in capsys.readouterr().out


def test_the_demo_names_the_track(tmp_path):
    soundfile.write(music := tmp_path / "music.wav", np.tile(stretch(12, 28), 3), RATE_HZ)
    shelve()
    command = [*BEATBEAM, "demo", music, "--mute"]
    with subprocess.Popen(command, cwd=ROOT, stdout=subprocess.PIPE, text=True) as demo:
        named = next((line for line in demo.stdout if line.startswith("Recognised")), None)
        demo.terminate()
        demo.communicate()
    assert named == "Recognised: The Lamps - Night Bus\n"


def children():
    return set(children_of(os.getpid()))


def test_a_locked_library_is_named_and_keeps_no_one_waiting(monkeypatch):
    monkeypatch.setattr(scout, "SLOW_S", 0.3)
    monkeypatch.setattr(scout, "LOOK_S", 0.05)
    before, path = children(), schema.default_path()
    with contextlib.closing(scout.Scout(path)) as asker:
        time.sleep(0.2)
        assert (asker.ready, asker.problem, children()) == (False, None, before)
        shelve()
        wait_for(lambda: asker.ready)
        with contextlib.closing(sqlite3.connect(path, isolation_level=None)) as holder:
            holder.execute("BEGIN EXCLUSIVE")
            asker.ask(Question(7, None, 0, held=(1,)))
            wait_for(lambda: "another program holds it" in (asker.problem or ""))
            assert asker.take() is None
        assert wait_for(asker.take).charts[1].title == "Night Bus"
        wait_for(lambda: asker.problem is None)
        path.unlink()
        wait_for(lambda: not asker.ready and children() == before)
