from appliance.cli.timeline import Timeline
from appliance.hearing.events import Beat, Genre, Hit, Melody, Mood, Section, Tension
from appliance.library.recognition.news import Recognised


def test_the_timeline_has_a_line_for_each_section():
    events = [Beat(n / 2, n / 2, n % 4 + 1, 120, 1) for n in range(160)]
    events += [
        Section(0, 1, "intro"),
        Mood(5, 5, 0.3, -0.4),
        Genre(5, 5, {"pop": 0.5, "disco": 0.3, "rock": 0.2}),
        Section(16, 17, "verse"),
        Section(16, 19, "build"),
        Tension(30, 30, 0.9),
        Hit(63.9, 64.1, 0.9),
        Section(64, 64.1, "drop"),
        Mood(70, 70, -0.3, 0.6),
        Genre(70, 70, {"pop": 0.1, "electronic": 0.9}),
    ]
    assert list(Timeline(events).lines()) == [
        "tempo  120.0 BPM",
        "beats  160 in 40 bars, from 0:00 to 1:19",
        "",
        "time  section       BPM  mood               genre               hits",
        "0:00  intro         120  calm    +0.3 -0.4  pop 50%, disco 30%",
        "0:16  build to 90%  120                     pop 50%, disco 30%",
        "1:04  drop          120  angry   -0.3 +0.6  electronic 90%      1:03",
    ]


def test_mood_is_still_told_where_no_section_was_heard():
    assert list(Timeline([Mood(5, 5, 0.5, 0.5)]).lines())[-1].split()[:2] == ["0:00", "happy"]


def test_the_melody_takes_one_line_that_leaves_out_rests_and_stray_notes():
    tune = [(0, 220), (0.4, 277.5), (0.8, 1200), (0.825, 0)]
    events = [Melody(n + at, n + at + 0.1, hz) for n in range(100) for at, hz in tune]
    lines = list(Timeline(events).lines())
    assert lines == ["no beat heard", "melody for 1:22, mostly from A3 to C#4"]
    assert list(Timeline(events[:4]).lines()) == ["no beat heard"]


def test_a_recognised_track_is_named_once_however_often_it_jumps_or_is_lost():
    events = [
        Recognised(5, 5, 7, "First", "", 65, 1.02),
        Recognised(20, 20, 7, "First", "", 30, 1.02),
        Recognised(40, 40),
        Recognised(45, 45, 7, "First", "", 55, 1.02),
        Recognised(70, 70, 3, "Second", "", 4, 1.0),
    ]
    assert list(Timeline(events).lines())[1:] == [
        "track  0:05  First, from 1:05 at speed 102.0%",
        "track  1:10  Second, from 0:04 at speed 100.0%",
    ]
