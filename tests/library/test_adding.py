import os
import shutil
import signal
import subprocess
import sys
from collections import Counter
from pathlib import Path

import numpy as np
import pytest
import soundfile

from appliance.cli.library_add import figures
from appliance.cli.main import main
from appliance.library import adding, news, schema
from appliance.library.adding import Adding, Outcome
from appliance.library.finding import find_audio
from appliance.library.recognition import index
from appliance.library.store import Library
from appliance.library.track import ANALYSIS
from appliance.library.workers import Workers, usable_cores
from tests.box.running import BEATBEAM, NO_CARD, ROOT, Running, children_of, is_alive, status_when
from tests.dmx.pty_line import wait_for
from tests.library import stand_ins
from tests.library.stored import listed, refusal, write_track

PATIENCE_S = 120


def add(*words):
    return main(["library", "add", "--jobs", "1", *map(str, words)])


def add_by_name(*paths, jobs=1):
    """Each outcome with its track's file or its problem."""
    files = find_audio(map(str, paths), pytest.fail)
    with Library.open(create=True) as library:
        run = Adding(library, analyse=stand_ins.by_name).run(files, jobs)
        return [(n.outcome, n.entry.file if n.entry else n.problem) for n in run if n]


def write(folder, *names):
    folder.mkdir(exist_ok=True)
    for name in names:
        (folder / f"{name}.mp3").write_text(name)
    return folder


def test_the_last_line_counts_what_a_playlist_lacks(tmp_path, capsys):
    add_by_name(write(tmp_path, "a"))
    (tmp_path / "set.m3u").write_text("gone.mp3\na.mp3\nD:\\gone too.mp3\n")
    assert add(tmp_path / "set.m3u") == 2
    assert capsys.readouterr().out == "1 known already, 2 failed. The library has 1 track.\n"


def test_a_collection_is_studied_once_and_followed_as_it_is_moved_and_retagged(tmp_path, capsys):
    music = tmp_path / "music"
    house = write_track(music / "house.flac", 124.0, title="Déjà", artist="Zoë")
    odd = write_track(music / os.fsdecode(b"in/-\xff 'x\n.wav"), 100.0)
    (music / "empty.mp3").touch()
    (music / "cut.flac").write_bytes(house.read_bytes()[:50_000])
    soundfile.write(music / "blip.wav", np.zeros(800), 8000)
    soundfile.write(music / "silence.wav", np.zeros(24_000), 8000)

    assert add(music) == 2
    out, err = capsys.readouterr()
    assert out.splitlines()[-1] == "3 added, 3 failed. The library has 3 tracks."
    named = [line.split(": ")[1] for line in err.splitlines() if line.startswith("beatbeam")]
    assert named == [str(music / name) for name in ("blip.wav", "cut.flac", "empty.mp3")]
    assert {each["file"]: each["bpm"] for each in listed(capsys)} == {
        str(house): pytest.approx(124, abs=1),
        str(music / "silence.wav"): 0,
        str(odd): pytest.approx(100, abs=1),
    }
    with Library.open() as library:
        assert library.fingerprint(1)
        assert index.read(library.connection, 1) is not None
        studied = library.rows("SELECT sum(length(study) + length(onsets)) FROM studies")[0][0]
    assert studied < house.stat().st_size / 20

    assert main(["library", "fix", str(house), "--genre", "metal"]) == 0
    house.unlink()
    moved = write_track(tmp_path / "new/other name.flac", 124.0, title="Vu")
    shutil.copy(odd, moved.parent / "copy.wav")
    assert add(moved.parent) == 0
    assert capsys.readouterr().out.endswith("\n2 known already. The library has 3 tracks.\n")
    first, _, third = listed(capsys)
    assert (first["file"], first["title"], first["genre"]) == (str(moved), "Vu", "metal")
    assert third["file"] == str(odd)

    (music / "silence.wav").unlink()
    with Library.open() as library:
        library.rows("UPDATE tracks SET analysis = 0")
    assert main(["library", "refresh", "--jobs", "1"]) == 0
    out = capsys.readouterr().out
    assert "2 studied again" in out
    assert "silence.wav" in out.splitlines()[-1]
    after = listed(capsys)
    assert [each["analysis"] for each in after] == [ANALYSIS, 0, ANALYSIS]
    assert after[0] == first


def test_a_worker_that_crashes_or_fails_costs_only_its_file(tmp_path):
    music = write(tmp_path, "bug", "crash", "good", "growing")
    bug, crash, good, growing = add_by_name(music)
    assert bug[1].endswith("bug.mp3: could not be studied (IndexError: off the end)")
    assert crash[1].endswith("crash.mp3: the process that read it crashed (segmentation fault)")
    assert good == (Outcome.ADDED, str(music / "good.mp3"))
    assert "changed while it was read" in growing[1]


def test_a_stick_that_is_pulled_out_gets_one_line_and_keeps_what_was_stored(tmp_path):
    stick = write(tmp_path / "stick", "a", "pull", "x", "y")
    stored, (outcome, problem) = add_by_name(stick)
    assert (stored[0], outcome) == (Outcome.ADDED, Outcome.FAILED)
    assert "has gone, with 3 of its files unread" in problem


def test_twins_are_studied_once_and_a_known_file_is_not_opened(tmp_path, monkeypatch):
    music = write(tmp_path, "a")
    shutil.copy(music / "a.mp3", music / "b.mp3")
    assert [outcome for outcome, _ in add_by_name(music, jobs=2)] == [Outcome.ADDED, Outcome.KNOWN]
    monkeypatch.delattr(Workers, "start")
    assert [outcome for outcome, _ in add_by_name(music)] == [Outcome.KNOWN] * 2


def test_a_file_with_new_sound_displaces_its_track_unless_that_moved_or_was_corrected(tmp_path):
    music = write(tmp_path, "a", "b", "c")
    add_by_name(music)
    (music / "b.mp3").rename(music / "z.mp3")
    for name in "abc":
        (music / f"{name}.mp3").write_text(f"a new edit of {name}")
    with Library.open() as library:
        library.fix(3, genre="jazz")
        assert add_by_name(music)[-1] == (Outcome.DROPPED, str(music / "a.mp3"))
        files = {entry.id: Path(entry.file).stem for entry in library.entries()}
    assert files == {2: "z", 3: "c", 4: "a", 5: "b", 6: "c"}


def test_the_library_leaves_the_last_of_the_disk_to_the_settings(tmp_path, monkeypatch):
    monkeypatch.setattr(schema, "RESERVE_BYTES", 1 << 60)
    with pytest.raises(schema.Full, match="nearly full"):
        add_by_name(write(tmp_path, "a"))


def test_beside_a_show_workers_take_only_idle_time():
    with Workers(1, idle=True) as workers:
        workers.start("ticket", stand_ins.priority, "")
        ((_, (niceness, policy)),) = workers.finished(PATIENCE_S)
    assert niceness >= 10
    assert policy == os.SCHED_IDLE


def test_a_running_box_is_noticed_and_told_how_it_goes(tmp_path, monkeypatch):
    asked = []

    def noting(most, *, idle):
        asked.append((most, idle))
        return Workers(most, idle=False)  # Idle ones would starve on a busy test machine.

    monkeypatch.setattr(adding, "Workers", noting)
    words = ["library", "add", str(write(tmp_path, "no sound"))]
    with Running("--input", NO_CARD, "--output", "null:"):
        status_when()
        assert main(words) == 2
        status_when(lambda status: (status["library_news"] or "").startswith("Studying"))
    assert asked == [(max(1, usable_cores() - 1), True)]


def test_options_may_stand_between_paths_and_slips_get_advice(tmp_path, capsys):
    assert main(["library", "add", "first", "--again", "second"]) == 2
    assert capsys.readouterr().err.count("no such file") == 2
    assert "unrecognized arguments: b" in refusal(capsys, "library", "show", "a", "b")
    assert "unrecognized arguments: b" in refusal(capsys, "fixtures", "show", "a", "b")
    assert 'did you mean "--json"' in refusal(capsys, "library", "list", "--jsno")
    assert 'did you mean "list"' in refusal(capsys, "library", "lsit")


@pytest.mark.parametrize("jobs", ["0", "two", "1000"])
def test_a_wrong_number_of_jobs_is_refused(jobs, tmp_path, capsys):
    assert f'"{jobs}"' in refusal(capsys, "library", "add", tmp_path, "--jobs", jobs)


def test_progress_counts_files_and_soon_knows_the_time_left():
    assert figures(Counter({Outcome.KNOWN: 50}), 200, 1.0) == "50 of 200 files (25%)"
    tally = Counter({Outcome.KNOWN: 50, Outcome.ADDED: 30})
    assert figures(tally, 200, 90.0) == "80 of 200 files (40%), about 6 min left"


def test_news_for_the_display_is_sparing_and_lapses():
    herald = news.Herald(lambda: 1000.0)
    assert news.latest() == ""
    herald.working("one")
    herald.working("two")
    assert [news.latest(lambda t=t: t) for t in (1009, 1011, 0)] == ["one", "", ""]
    herald.result("done")
    assert [news.latest(lambda t=t: t) for t in (1059, 1061)] == ["done", ""]


@pytest.mark.parametrize("sign", [signal.SIGKILL, signal.SIGINT])
def test_killing_it_loses_no_track_and_leaves_no_worker_and_it_resumes(sign, tmp_path, capsys):
    for number, seconds in enumerate([2, 2, 12, 12, 12]):
        write_track(tmp_path / f"{number}.wav", seconds=seconds, gain=1 - number / 10)
    with subprocess.Popen(
        [*BEATBEAM, "library", "add", "--jobs", "1", tmp_path],
        cwd=ROOT,
        stdout=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        told = [process.stdout.readline().split()[-1]]
        (worker,) = children_of(process.pid)
        told += [process.stdout.readline().split()[-1]]
        os.kill(worker, signal.SIGSTOP)  # Now it cannot even notice that it is alone.
        process.send_signal(sign)
        rest = process.stdout.read()
    wait_for(lambda: not is_alive(worker))
    assert process.returncode == (130 if sign == signal.SIGINT else -sign)
    assert ("Run it again" in rest) == (sign == signal.SIGINT)
    before = listed(capsys)
    assert told == [Path(each["file"]).stem for each in before[:2]]
    if sign == signal.SIGKILL:
        assert add(tmp_path) == 0
        after = listed(capsys)
        assert (after[: len(before)], len(after)) == (before, 5)


KILLED_IN_A_WRITE = """
import os, signal
from appliance.library.store import Library
from tests.library.stored import put

with Library.open(create=True) as library:
    put(library, "kept")
    library.rows("PRAGMA cache_size = 1")
    print(library.path.stat().st_size, flush=True)
    with library.transaction():
        library.remove(1)
        for number in range(40):
            put(library, str(number))
        os.kill(os.getpid(), signal.SIGKILL)
"""


def test_a_kill_with_half_a_change_in_the_file_is_rolled_back_by_the_next_reader(capsys):
    command = [sys.executable, "-c", KILLED_IN_A_WRITE]
    size = int(subprocess.run(command, cwd=ROOT, stdout=subprocess.PIPE).stdout)
    assert schema.default_path().stat().st_size > size
    assert [each["file"] for each in listed(capsys)] == ["/music/kept.mp3"]
    with Library.open() as library:
        library.check()
        assert library.track(1).study.bpm == 120
