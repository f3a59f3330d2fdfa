import os
import shutil
import subprocess
import sys
import zipfile

import pytest

from appliance import home
from appliance.box.memory import Memory, recall, remember
from appliance.cli.main import main
from appliance.library import analysis, news, schema
from appliance.library.corrections import Correction
from appliance.library.identity import identify
from appliance.library.merging import joined
from appliance.library.recognition import index
from appliance.library.store import Library
from appliance.setup.archive.container import LIBRARY, pack
from tests.box.running import pars
from tests.library.stored import a_study, listed, put, refusal, write_track


def run(*words):
    assert main(list(map(str, words))) == 0


@pytest.fixture(scope="module")
def real(tmp_path_factory):
    path = str(write_track(tmp_path_factory.mktemp("laptop") / "real.flac", title="Real"))
    return identify(path), analysis.analyse(path)


@pytest.fixture
def stick(real, tmp_path, capsys):
    """It has a laptop's library of two tracks, one corrected. The box has none."""
    with Library.open(create=True) as library:
        library.fix(library.add(*real), genre="metal")
        put(library, "both", a_study(100.0))
    (tmp_path / "stick").mkdir()
    run("library", "export", tmp_path / "stick")
    assert os.listdir(tmp_path / "stick") == ["beatbeam-library.sqlite"]
    schema.default_path().unlink()
    return tmp_path / "stick"


def everything(library, sound):
    own = library.by_sound(sound).id
    track, marks = library.track(own), index.read(library.connection, own)
    assert marks is not None
    assert library.by_digest(track.digest).id == own
    return track.study, track.tags, track.corrections, library.fingerprint(own), marks


@pytest.mark.parametrize("way", ["copy", "merge into none", "merge"])
def test_a_laptops_track_arrives_whole(way, stick, real):
    exported = stick / "beatbeam-library.sqlite"
    if way == "merge":
        with Library.open(create=True) as library:
            put(library, "own")
    if way == "copy":
        shutil.copy(exported, schema.default_path())
    else:
        run("library", "merge", stick)
    with Library.open() as library, Library.open(exported) as laptop:
        assert everything(library, real[0].sound) == everything(laptop, real[0].sound)
        assert library.count() == 2 + (way == "merge")


def test_a_merge_takes_the_newer_analysis_keeps_corrections_and_can_be_repeated(stick, capsys):
    with Library.open(create=True) as library:
        library.fix(put(library, "both", a_study(90.0), version=0, folder="/box"), genre="jazz")
    run("library", "merge", stick)
    assert "1 added, 1 updated" in capsys.readouterr().out
    both, _ = merged = listed(capsys)
    assert (both["file"], both["bpm"], both["genre"]) == ("/box/both.mp3", 100, "jazz")
    run("library", "merge", stick)
    assert "2 known already" in capsys.readouterr().out
    assert listed(capsys) == merged


@pytest.mark.parametrize(
    ("ours", "theirs", "wanted"),
    [
        ("", "12", "12"),
        ("12", "1", "12"),
        ("13", "12", "123"),
        ("2", "1", "12"),
        ("1", "121", "121"),
    ],
)
def test_the_corrections_of_both_are_kept_and_ours_come_last(ours, theirs, wanted):
    ours, theirs, wanted = ([Correction(int(n)) for n in each] for each in (ours, theirs, wanted))
    assert joined(ours, theirs) == wanted == joined(wanted, theirs)


def test_export_and_merge_refuse_to_harm_a_file(stick, capsys):
    run("library", "merge", stick)
    own = schema.default_path()
    assert "--force" in refusal(capsys, "library", "export", stick)
    assert "itself" in refusal(capsys, "library", "export", own, "--force")
    assert "itself" in refusal(capsys, "library", "merge", own)
    assert "itself" in refusal(capsys, "backup", own, "--force")
    assert "no such folder" in refusal(capsys, "library", "export", stick / "absent/a")
    run("library", "export", stick, "--force")
    assert len(listed(capsys)) == 2


def test_a_sticks_library_spares_the_study_and_is_merged_only_once(stick, real, capsys):
    shutil.copy(real[0].path, stick / "renamed.flac")
    (stick / "bad.mp3").touch()
    (stick / "mixxxdb.sqlite").write_text("another program's")
    assert main(["library", "stick", str(stick)]) == 2
    assert "1 known already, 1 failed" in capsys.readouterr().out
    assert news.latest() == "USB: 2 new, 1 bad"
    (stick / "bad.mp3").unlink()
    run("library", "remove", "both")
    run("library", "stick", stick)
    assert news.latest() == "USB: nothing new"
    assert [each["genre"] for each in listed(capsys)] == ["metal"]


def test_a_stick_tells_the_display_of_a_damaged_library(stick, capsys):
    schema.default_path().write_text("not a library")
    assert "damaged" in refusal(capsys, "library", "stick", stick)
    assert news.latest() == "Library is damaged"


@pytest.fixture
def backup(stick, tmp_path):
    run("library", "merge", stick)
    home.config_path().write_text(pars([1]))
    run("backup", tmp_path / "all.zip")
    return tmp_path / "all.zip"


def test_a_backup_through_a_pipe_brings_the_library_to_a_new_box(
    backup, tmp_path, monkeypatch, capsys
):
    before = listed(capsys)
    backup.write_bytes(subprocess.check_output([sys.executable, "-m", "appliance", "backup", "-"]))
    monkeypatch.setenv("BEATBEAM_HOME", str(tmp_path / "new"))
    run("restore", backup, "--check")
    assert "the library of 2 tracks" in capsys.readouterr().out
    assert not (tmp_path / "new").exists()
    run("restore", backup, "--no-library")
    assert listed(capsys) == []
    run("restore", backup)
    assert listed(capsys) == before


def test_a_restore_keeps_later_tracks_and_clears_what_a_killed_one_left(backup, capsys):
    (home.state_dir() / ".beatbeam-scratch-old").mkdir()
    with Library.open() as library:
        library.remove(1)
        put(library, "later")
    run("restore", backup)
    assert len(listed(capsys)) == 3
    assert not list(home.state_dir().glob(".*"))


def test_a_damaged_library_is_left_out_of_a_backup_and_set_aside_by_a_restore(
    backup, tmp_path, capsys
):
    schema.default_path().write_text("ruined")
    run("backup", tmp_path / "rest.zip")
    assert "the library is left out" in capsys.readouterr().err
    with zipfile.ZipFile(tmp_path / "rest.zip") as rest:
        assert LIBRARY not in rest.namelist()
    run("restore", backup)
    assert len(listed(capsys)) == 2
    assert (home.state_dir() / "library.sqlite.damaged-1").read_text() == "ruined"


def test_a_backup_with_a_damaged_library_restores_nothing(tmp_path, beatbeam_home, capsys):
    files = {"config/config.toml": pars([1]).encode(), LIBRARY: b"ruined"}
    (tmp_path / "bad.zip").write_bytes(pack(files))
    assert "its library cannot be used" in refusal(capsys, "restore", tmp_path / "bad.zip")
    assert list(beatbeam_home.iterdir()) == []


def test_a_backup_of_a_library_alone_leaves_the_settings(stick, tmp_path):
    run("library", "merge", stick)
    run("backup", tmp_path / "library.zip")
    remember(Memory(controls={"brightness": 0.6}))
    run("restore", tmp_path / "library.zip")
    assert recall()[0].controls == {"brightness": 0.6}
