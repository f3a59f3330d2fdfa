import json

import numpy as np
import pytest

from appliance.cli.main import main
from appliance.library.store import Library
from appliance.library.track import Tags
from tests.library.stored import a_study, listed, put, refusal


@pytest.fixture(autouse=True)
def library():
    with Library.open(create=True) as library:
        put(library, "one", tags=Tags("Déjà Vu", "Zoë"))
        put(library, "two", a_study(140.0), folder="/music/fast")
        yield library


@pytest.fixture
def fix(library):
    def fix(*words):
        assert main(["library", "fix", "one", *words]) == 0
        return library.track(1).study

    return fix


def sections(study):
    return [(part.start_s, part.label) for part in study.parts]


@pytest.mark.parametrize(
    ("typed", "bpm"),
    [("127.5", 127.5), ("127,5", 127.5), (" 90 BPM", 90), ("Double", 240), ("half", 60)],
)
def test_a_tempo_gives_a_grid_at_that_tempo(typed, bpm, fix, capsys):
    study = fix("--bpm", typed)
    assert np.diff(study.beats_s) == pytest.approx(60 / bpm, abs=2e-4)
    assert study.downbeats_s[0] == 0
    assert study.beats_s[-1] > 64 - 2.01 * 60 / bpm
    assert [each["bpm"] for each in listed(capsys)] == [bpm, 140]


@pytest.mark.parametrize(("typed", "time_s"), [("0.5", 0.5), ("1,2s", 1.2), ("1:01.25", 61.25)])
def test_the_bars_go_through_the_given_downbeat(typed, time_s, fix):
    downbeats_s = fix("--downbeat", typed).downbeats_s
    assert time_s in downbeats_s
    assert np.diff(downbeats_s) == pytest.approx(2.0)


@pytest.mark.parametrize(
    ("words", "wanted"),
    [
        (["--section", "0:20=Drop"], [(0, "intro"), (16, "drop"), (32, "chorus")]),
        (["--section", "15.9=build"], [(0, "intro"), (16, "build"), (32, "chorus")]),
        (["--split", "48.3=outro"], [(0, "intro"), (16, "verse"), (32, "chorus"), (48, "outro")]),
        (["--move", "0:32=0:23.8"], [(0, "intro"), (16, "verse"), (24, "chorus")]),
        (["--move", "16=21"], [(0, "intro"), (21, "verse"), (32, "chorus")]),
        (["--join", "16"], [(0, "intro"), (32, "chorus")]),
        (["--join", "0"], [(0, "verse"), (32, "chorus")]),
        (["--join", "32", "--split", "40=drop"], [(0, "intro"), (16, "verse"), (40, "drop")]),
    ],
)
def test_sections_are_named_split_moved_and_joined(words, wanted, fix):
    assert sections(fix(*words)) == wanted


def test_undo_takes_back_one_command_and_reset_all(fix, capsys):
    first = fix("--genre", "Hip-Hop")
    assert first.genre == "hiphop"
    fix("--bpm", "100", "--section", "0=build")
    assert fix("--undo") == first
    fix("--bpm", "100")
    assert fix("--reset") == a_study()
    assert "no correction" in refusal(capsys, "library", "fix", "one", "--undo")


def test_corrections_outlive_an_analysis_that_finds_another_tempo_and_other_sections(library, fix):
    fix("--bpm", "125", "--downbeat", "0.3", "--genre", "metal", "--section", "20=drop")
    assert put(library, "one", a_study(83.0, (0.0, 8.0, 16.4, 40.0))) == 1
    study = library.track(1).study
    assert (study.bpm, study.downbeats_s[0], study.genre) == (125, 0.3, "metal")
    wanted = [(0, "intro"), (8, "verse"), (16, "drop"), (32, "chorus"), (40, "outro")]
    assert sections(study) == wanted
    assert fix("--reset").bpm == 83


@pytest.mark.parametrize(
    ("words", "why"),
    [
        ([], "nothing to correct"),
        (["--bpm", "nan"], '"nan"'),
        (["--bpm", "0"], "30 to 300"),
        (["--bpm", "1280"], '"1280"'),
        (["--downbeat", "1:75"], '"1:75"'),
        (["--downbeat", "65"], "outside the track"),
        (["--bpm", "100", "--genre", "rok"], 'did you mean "rock"'),
        (["--genre", "House"], 'give "electronic"'),
        (["--section", "drop"], "1:04=drop"),
        (["--section", "20=dorp"], "breakdown"),
        (["--move", "0=4"], "cannot be moved"),
        (["--move", "16=40"], "leaves nothing"),
        (["--undo", "--bpm", "100"], "alone"),
    ],
)
def test_a_wrong_correction_is_refused_and_changes_nothing(words, why, library, capsys):
    assert why in refusal(capsys, "library", "fix", "one", *words)
    assert library.track(1).study == a_study()


@pytest.mark.parametrize("name", ["1", "/music/one.mp3", "ONE.mp3", "deja vu", "Zoë - Déjà Vu"])
def test_a_track_is_named_by_number_path_or_title_without_its_file(name, capsys):
    assert main(["library", "show", name, "--json"]) == 0
    shown = json.loads(capsys.readouterr().out)
    assert (shown["id"], shown["downbeats"][1], shown["sections"][2]["end"]) == (1, 2, 64)


def test_a_name_that_fits_two_tracks_or_none_is_refused(library, capsys):
    put(library, "other", tags=Tags("Déjà Vu"))
    assert "1 (/music/one.mp3), 3 (" in refusal(capsys, "library", "show", "Déjà Vu")
    assert 'did you mean "two.mp3"' in refusal(capsys, "library", "show", "tow.mp3")


def test_a_part_of_a_title_is_answered_with_the_tracks_that_have_it(library, capsys):
    put(library, "a7", tags=Tags("Open Water (Extended Mix)", "Lamps"))
    said = refusal(capsys, "library", "remove", "open water")
    assert said.endswith("give a number: 3 (Lamps - Open Water (Extended Mix))")


@pytest.mark.parametrize(
    ("typed", "found"),
    [
        ("royksopp - don\N{RIGHT SINGLE QUOTATION MARK}t", [3]),
        ("dont", [3]),
        ("140bpm", [2]),
        ("180 BPM", [3]),
        ("80bpm", []),
        ("hip-hop", [1]),
    ],
)
def test_the_list_is_searched_as_people_type(typed, found, library, capsys):
    put(library, "a7", a_study(180.0), tags=Tags("Don't Go", "Røyksopp"))
    library.fix(1, genre="hiphop")
    assert main(["library", "list", "--json", typed]) == 0
    assert [each["id"] for each in json.loads(capsys.readouterr().out)] == found


def test_the_list_is_searched_without_accents_and_tags_cannot_steer_the_terminal(library, capsys):
    put(library, "odd", tags=Tags("\x1b[2J'; DROP TABLE tracks; --", "Zoe"))
    assert main(["library", "list", "ZOE"]) == 0
    _, first, second, footer = capsys.readouterr().out.splitlines()
    assert first.split() == ["1", "120.00", "1:04", "pop", "Zoë", "-", "Déjà", "Vu"]
    assert second.endswith("\\x1b[2J'; DROP TABLE tracks; --")
    assert footer.startswith("2 of 3 tracks")


def test_removing_takes_all_that_belongs_to_a_track_and_one_wrong_name_removes_none(
    library, fix, capsys
):
    fix("--genre", "jazz")
    refusal(capsys, "library", "remove", "one", "three")
    refusal(capsys, "library", "remove", "")
    assert library.count() == 2
    assert main(["library", "remove", "/music/fast"]) == 0
    assert [entry.id for entry in library.entries()] == [1]
    assert main(["library", "remove", "1"]) == 0
    for table in ("studies", "digests", "files", "corrections", "rhythms"):
        assert library.rows(f"SELECT * FROM {table}") == []
