"""Bytes from a desk or a controller, as far as the box's settings."""

import random

import pytest

from appliance.config.desk import Midi
from appliance.desk.midi.framing import Framer
from appliance.desk.midi.inbox import Inbox
from appliance.strobe import StrobeLevel
from tests.desk.alsa_parser import parse
from tests.desk.bench import Bench, msc

GO, STOP, RESUME, TIMED_GO, LOAD, SET, FIRE, ALL_OFF, RESTORE, RESET, GO_OFF = range(1, 12)


def playing(bench, home=None, mappings=""):
    inbox = Inbox(Midi(device_group=2), bench.relay, bench.tally)
    framer = Framer(lambda why: bench.tally.count("malformed", why))
    if home:
        (home / "midi.toml").write_text(mappings)
        assert inbox.surface.tend() == []

    def play(data):
        for message in framer.feed(bytes.fromhex(data) if isinstance(data, str) else data):
            inbox.take(message)
        return bench.settle()

    play.inbox = inbox
    return play


@pytest.mark.parametrize(
    ("data", "asked"),
    [
        (msc(GO), "cue go"),
        (msc(GO, "2"), "cue first dance"),
        (msc(GO, "003.000", 0, "1", 0), "cue candles"),
        (msc(TIMED_GO, 0, 0, 5, 0, 0, "1"), "cue speech"),
        (msc(STOP), "cue hold"),
        (msc(RESUME), "cue resume"),
        (msc(GO_OFF), "cue off"),
        (msc(RESET), "cue off"),
        (msc(ALL_OFF, device=0x7F), "blackout on"),
        (msc(ALL_OFF, device=0x71, kind=0x7F), "blackout on"),
        (msc(RESTORE), "blackout off"),
    ],
)
def test_show_control_works_the_box(bench, data, asked):
    assert playing(bench)(data) == [asked] and bench.counts == {"accepted": 1}


@pytest.mark.parametrize(
    ("data", "kind"),
    [
        (msc(ALL_OFF, device=2), "ignored"),
        (msc(ALL_OFF, device=0x70), "ignored"),
        (msc(ALL_OFF, kind=0x10), "ignored"),
        (msc(SET, 0, 0, 0, 0), "ignored"),
        ("f0 7e 7f 06 01 f7", "ignored"),
        (msc(GO, "99"), "refused"),
        (msc(FIRE, 99), "refused"),
        (msc(), "malformed"),
        (msc(GO, "1x"), "malformed"),
        (msc(GO, "1", 0, "1", 0, "1", 0, "1"), "malformed"),
        (msc(FIRE), "malformed"),
        (msc(LOAD), "malformed"),
        (msc(LOAD, "99"), "refused"),
        (msc(TIMED_GO, 0), "malformed"),
        (msc(ALL_OFF)[:-1], "malformed"),
        (msc(GO, "1" * 5000), "malformed"),
        ("01 02 03", "malformed"),
        ("f7", "malformed"),
        ("f4 01", "malformed"),
        ("90 24", "malformed"),
    ],
    ids=lambda value: value if isinstance(value, str) else value[:12].hex(),
)
def test_anything_else_is_counted_once_and_the_next_message_works(bench, data, kind):
    play = playing(bench)
    assert play(data) == [] and play(msc(GO)) == ["cue go"]
    assert bench.counts == {kind: 1, "accepted": 1}


def test_resume_ends_the_desks_all_off_but_not_the_djs_blackout(bench):
    play = playing(bench)
    play(msc(ALL_OFF)), play(msc(RESUME))
    assert not bench.desk.settings.blackout
    bench.desk.set_blackout(True)
    play(msc(RESUME))
    assert bench.desk.settings.blackout


@pytest.mark.parametrize(("verb", "word"), [(STOP, "hold"), (RESUME, "resume"), (GO_OFF, "off")])
def test_a_command_with_a_cue_number_leaves_every_other_cue_alone(bench, verb, word):
    play = playing(bench)
    assert play(msc(GO, "2") + msc(verb, "1")) == ["cue first dance"]
    assert play(msc(verb, "2")) == [f"cue {word}"]


def test_the_last_cue_may_be_taken_off_after_the_next_has_gone(beatbeam_home):
    (beatbeam_home / "cues.toml").write_text(
        '[[list]]\nname = "evening"\ncues = ["candles", "speech", "first dance"]\n'
    )
    play = playing(Bench())
    desk = msc(GO, "1", 0, "1") + msc(GO) + msc(GO_OFF, "1", 0, "1") + msc(GO)
    assert play(desk) == ["cue candles", "cue speech", "cue first dance"]


def test_a_loaded_cue_stands_by_for_one_go_or_until_a_reset(bench):
    play = playing(bench)
    assert play(msc(LOAD, "3")) == [] and bench.counts == {"accepted": 1}
    assert play(msc(GO) * 2) == ["cue candles", "cue go"]
    assert play(msc(LOAD, "3") + msc(RESET) + msc(GO)) == ["cue off", "cue go"]


@pytest.mark.parametrize("ending", [RESTORE, RESUME, RESET])
def test_the_end_of_an_all_off_brings_back_what_was_before_it(bench, ending):
    play = playing(bench)
    for dark_before in (True, False, True):
        bench.desk.set_blackout(dark_before)
        play(msc(ALL_OFF)), play(msc(ALL_OFF))
        assert bench.desk.settings.blackout
        play(msc(ending) + msc(ALL_OFF)), play(msc(ending))
        assert bench.desk.settings.blackout == dark_before


def test_cues_go_by_their_own_numbers_and_a_bare_go_stays_in_its_list(beatbeam_home):
    (beatbeam_home / "cues.toml").write_text(
        '[[cue]]\nname = "10 cake"\n[[cue]]\nname = "2.5 toast"\n'
        '[[list]]\nname = "evening"\ncues = ["candles", "speech"]\n'
    )
    play = playing(Bench())
    assert play(msc(GO, "2.50") + msc(GO, "10") + msc(GO, "1")) == ["cue 2.5 toast", "cue 10 cake"]
    assert play(msc(GO, "1", 0, "1") + msc(GO) * 2) == ["cue candles", "cue speech", "cue off"]


def test_fire_runs_its_mapping_or_else_the_preset_of_that_number(bench, beatbeam_home):
    play = playing(bench, beatbeam_home, '"fire 1" = "strobe off"')
    assert play(msc(FIRE, 2)) == [f"preset {bench.desk.choices.presets[1]}"]
    assert play(msc(FIRE, 1)) == ["strobe off"]


def test_pads_buttons_knobs_and_faders_do_what_they_are_mapped_to(bench, beatbeam_home):
    play = playing(
        bench,
        beatbeam_home,
        '"note 36 channel 10" = "cue go"\n"note 37" = "blackout"\n"controller 7" = "brightness"\n'
        '"controller 8" = "tap"\n"controller 9" = "speed"\n"program 0" = "preset party"\n'
        '"bend channel 1" = "energy"\n"controller 64" = "blackout"\n',
    )
    assert play("99 24 40  24 00  24 f8 7f  89 24 00  90 24 40") == ["cue go"] * 2
    assert play("95 25 01") == ["blackout toggle"]
    assert play("b0 08 7f 08 00 08 7f 08 7f 08 00 08 3f 08 40 08 41") == ["tap"] * 4
    assert play("b0 09 00") + play("09 7f") == ["speed half", "speed double"]
    assert play("b0 40 40") + play("40 3f") == ["blackout on", "blackout off"]
    assert play("c3 00 e0 7f 7f") == ["preset party", "energy 1.0000"]
    sweep = b"\xb0" + b"".join(bytes([7, value]) for value in range(127, -1, -1))
    assert play(sweep) == ["brightness 0.0000"] and bench.desk.settings.controls.brightness == 0


def test_no_mapping_raises_the_strobe_level(bench, beatbeam_home):
    lines = (f'"note {n}" = "strobe {word}"\n' for n, word in enumerate(["off", "safe", "full"]))
    play = playing(bench, beatbeam_home, "".join(lines))
    play("90 00 40 01 40 02 40"), play("01 40")
    assert bench.desk.settings.rule.level is StrobeLevel.OFF and bench.counts["refused"] >= 2


def test_a_mistake_in_the_file_is_named_and_the_old_mappings_stay(bench, beatbeam_home):
    play = playing(bench, beatbeam_home, '"note 1" = "tap"')
    (beatbeam_home / "midi.toml").write_text('"note 1" = "cue go"\n"note 200" = "tap"')
    (fault,) = play.inbox.surface.tend()
    assert 'line 2: "note 200"' in fault and play("90 01 01") == ["tap"]


def test_the_stream_is_cut_where_libasound_cuts_it():
    dice = random.Random(1)
    pieces = ["90 24 40", "90 24 40 25 f8 41", "b1 07 f8 10", "c0 05 06", "e0 00 40", "f0 01 f8 f7"]
    stream = bytes.fromhex(" ".join(dice.choices(pieces, k=300)))
    framer, names = Framer(pytest.fail), {"note_on": "note on", "control_change": "controller"}
    names |= {"program_change": "program", "pitchwheel": "bend", "sysex": "sysex"}
    ours = [names[message.type] for byte in stream for message in framer.feed(bytes([byte]))]
    assert ours == [name for _, name, _ in parse([(0, stream)]) if name != "clock"]


def test_noise_is_survived(bench):
    play = playing(bench)
    play(random.Random(2).randbytes(20_000))
    assert bench.counts["malformed"] > 1000 and play(msc(GO)) == ["cue go"]
