import json
from dataclasses import replace

import numpy as np
import pytest
import soundfile

from appliance.cli.main import main
from appliance.library.rhythm import Fingerprint, fingerprint_of, onsets_of, stored_form
from appliance.library.rhythm_listing import described, drawn
from appliance.library.similar import rhythm_distances, similar_to
from appliance.library.store import Heard, Library
from appliance.library.track import Copy, Study, Tags
from tests.drum_machine import (
    BACKBEAT,
    FILL,
    HOUSE,
    PADS_ONLY,
    RATE_HZ,
    TWO_STEP,
    drums,
    frames_of,
    genre,
    written,
)

SIXTEENTHS = "x" * 16
DEMBOW = (HOUSE[0], "...x..x....x..x.", "." * 16)


def heard(bars, bpm, *, grid_bpm=None, first_beat=0, kind="electronic"):
    """Real onsets under an even grid, which is the true one unless told otherwise."""
    frames, grid_bpm = frames_of(bars, bpm), grid_bpm or bpm
    beats_s = np.arange(0, len(frames) / 50, 60 / grid_bpm)
    positions = (np.arange(len(beats_s)) - first_beat) % (len(bars[0][0]) // 4) + 1
    grid = tuple(beats_s.tolist()), tuple(positions.tolist())
    return Heard(Study(len(frames) / 50, grid_bpm, *grid, genres=genre(kind)), onsets_of(frames))


def fingerprint(*args, **options):
    track = heard(*args, **options)
    return fingerprint_of(track.study, track.onsets)


def store(library, name, track):
    return library.add(Copy(f"/music/{name}.wav", name, tags=Tags(name)), track)


@pytest.fixture
def library():
    with Library.open(create=True) as opened:
        yield opened


def test_the_typical_bar_outvotes_the_intro_and_the_fills_and_is_shown_by_one_of_its_own():
    found = fingerprint((PADS_ONLY,) * 4 + (FILL, TWO_STEP, TWO_STEP, TWO_STEP, FILL), 120)
    assert written(found.pattern[0]) == TWO_STEP[0]
    assert sorted(np.argsort(found.pattern[1])[-2:]) == [4, 12]
    assert found.best_bar_s in (10, 12, 14)


def test_it_is_the_same_at_any_gain():
    track = heard((TWO_STEP,) * 4, 120)
    quiet = fingerprint_of(track.study, onsets_of(frames_of((TWO_STEP,) * 4, 120) / 100))
    assert quiet.pattern == pytest.approx(fingerprint((TWO_STEP,) * 4, 120).pattern, abs=0.04)


def test_a_waltz_is_drawn_in_three_beats():
    found = fingerprint((("x...........", "....x...x...", "." * 12),) * 5, 150)
    assert drawn(found.pack())[2] == "low  |X...|....|....|"
    assert not found.pattern[:, 12:].any()


def test_low_mid_and_high_weigh_three_one_and_one():
    plain = np.tile(np.eye(16, dtype=np.float32)[0], (3, 1))
    own, others = Fingerprint(plain, 4, 8, 0, 1), []
    for band in range(3):
        changed = plain.copy()
        changed[band, 3] = 1
        others.append(replace(own, pattern=changed))
    low, mid, high = rhythm_distances(own, others, np.ones(3))
    assert (low / high, mid / high) == pytest.approx((3, 1), rel=0.02)


@pytest.mark.parametrize("first_beat", [1, 2, 3])
def test_a_misplaced_downbeat_is_forgiven(first_beat):
    own = fingerprint((TWO_STEP,) * 5, 130)
    others = [
        fingerprint((TWO_STEP,) * 5, 130, first_beat=first_beat),
        fingerprint((HOUSE,) * 5, 130),
    ]
    misplaced, house = rhythm_distances(own, others, np.ones(2))
    assert misplaced < 0.1 < 0.3 < house


@pytest.mark.parametrize(
    ("bar", "bpm", "grid_bpm", "style"),
    [
        (HOUSE, 123, None, "house"),
        ((HOUSE[0], "." * 16, SIXTEENTHS), 138, None, "techno"),
        (("x.....x.........", BACKBEAT, SIXTEENTHS), 122, None, "electro"),
        (("x.x.......x.....", "....x..x.x..x...", TWO_STEP[2]), 132, None, "breaks"),
        (("x......x..x.....", BACKBEAT, "..xx..xx..xx..xx"), 134, None, "garage"),
        (("x...............", "........x.......", TWO_STEP[2]), 140, None, "dubstep"),
        (("x...............", "........x.......", TWO_STEP[2]), 140, 70, "dubstep"),
        (TWO_STEP, 174, None, "drum and bass"),
        (TWO_STEP, 174, 87, "drum and bass"),
        (TWO_STEP, 92, None, ""),
        (DEMBOW, 96, None, ""),
    ],
)
def test_pattern_and_tempo_name_the_style(bar, bpm, grid_bpm, style):
    track = heard((bar,) * 7, bpm, grid_bpm=grid_bpm, first_beat=1)
    assert stored_form(track.study, track.onsets)[1] == style


def test_fingerprint_and_style_follow_the_owners_corrections(library):
    track_id = store(library, "wrong", heard((TWO_STEP,) * 6, 174, grid_bpm=116, kind="rock"))

    def kicks():
        return written(described(library.fingerprint(track_id))["low"])

    assert kicks() != TWO_STEP[0]
    library.fix(track_id, bpm=174, downbeat_s=0)
    assert (kicks(), library.entry(track_id).style) == (TWO_STEP[0], "")
    library.fix(track_id, genre="electronic", downbeat_s=120 / 174)
    assert (kicks(), library.entry(track_id).style) == ("..x.....x.......", "drum and bass")
    library.reset(track_id)
    assert library.entry(track_id).style == ""


@pytest.mark.parametrize("onsets", [b"", b"not compressed", b"x\x9cc\x00\x00\x00\x01\x00\x01"])
def test_onsets_that_are_missing_or_damaged_give_no_fingerprint(onsets):
    assert stored_form(heard((HOUSE,) * 5, 130).study, onsets) == (b"", "")
    assert (drawn(onsets), described(onsets)) == ([], None)


def test_matches_go_by_rhythm_and_tempo_and_take_in_half_and_double_time(library):
    own = store(library, "own", heard((TWO_STEP,) * 7, 174))
    store(library, "far slower", heard((TWO_STEP,) * 5, 130))
    store(library, "other drums", heard((DEMBOW,) * 5, 174))
    half = store(library, "half time", heard((TWO_STEP,) * 7, 174, grid_bpm=87))
    store(library, "close", heard((TWO_STEP,) * 5, 173))
    store(library, "no beat", Heard(Study(10, 0)))
    found = {match.entry.tags.title: match for match in similar_to(library, own)}
    assert list(found)[2:] == ["other drums", "far slower"]
    assert (found["half time"].time, found["half time"].tempo_change) == ("half", 0)
    assert found["close"].tempo_change == pytest.approx(1 / 173)
    (back,) = similar_to(library, half, 1)
    assert (back.entry.id, back.time) == (own, "double")


def test_the_command_draws_the_patterns_and_needs_no_audio_file(library, capsys):
    store(library, "own", heard((HOUSE,) * 5, 130))
    store(library, "other\x1b[2J", heard((TWO_STEP,) * 5, 130))
    assert main(["library", "similar", "own"]) == 0
    out = capsys.readouterr().out
    assert "low  |X...|X...|X...|X...|" in out.split("\n\n")[0]
    assert "low  |X...|....|..X.|....|" in out.split("\n\n")[1]
    assert "pitch +0.0%" in out
    assert "\x1b" not in out


def test_a_file_that_is_not_stored_is_studied_and_stays_out_of_the_library(
    library, tmp_path, capsys
):
    store(library, "two-step", heard((TWO_STEP,) * 5, 130))
    store(library, "house", heard((HOUSE,) * 5, 130))
    soundfile.write(tmp_path / "new.wav", drums((HOUSE,) * 6, 127), RATE_HZ)
    assert main(["library", "similar", str(tmp_path / "new.wav"), "--json", "--count", "1"]) == 0
    (match,) = json.loads(capsys.readouterr().out)
    assert (match["file"], match["bpm"], library.count()) == ("/music/house.wav", 130, 2)
    assert match["tempo_change"] == pytest.approx(127 / 130 - 1, abs=0.005)
    assert written(match["rhythm"]["low"]) == HOUSE[0]


@pytest.mark.parametrize(
    ("words", "reason"),
    [
        (["nowhere.wav"], "no such file"),
        (["silent.wav"], "no steady beat"),
        (["text.wav"], "text.wav"),
        (["old"], "library refresh"),
        (["old", "--count", "0"], '"0" must be a whole number'),
    ],
)
def test_what_cannot_be_compared_is_refused_in_one_line(
    library, tmp_path, monkeypatch, capsys, words, reason
):
    monkeypatch.chdir(tmp_path)
    soundfile.write("silent.wav", np.zeros(3 * RATE_HZ), RATE_HZ)
    (tmp_path / "text.wav").write_text("no sound")
    store(library, "old", Heard(heard((HOUSE,) * 5, 130).study))
    assert main(["library", "similar", *words]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert reason in line
