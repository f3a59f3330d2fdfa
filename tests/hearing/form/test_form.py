"""The shipped model, through the Listener, on music whose form is known."""

import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
import soundfile

from appliance.demo.music import SONG, STEADY, synthesise
from appliance.hearing.events import Beat, Genre, Hit, Section, Tension
from appliance.hearing.listener import Listener
from appliance.hearing.model import shipped_models
from tests.hearing.helpers import hear, music_by_block

RATE_HZ = 16_000
BAR_S = 240 / 124
RECORDINGS = Path("/usr/share/games/fretsonfire/data/songs")


def played(arrangement, **options):
    bars = sum(length for _, length in arrangement)
    return synthesise(bars * BAR_S, rate_hz=RATE_HZ, arrangement=arrangement, **options)


def only(kind, events):
    return [event for event in events if isinstance(event, kind)]


def form_at(told, time_s):
    return told[round(time_s * 50)].form


def recording(name, from_s, seconds):
    """Both stems of a real song, at an RMS of 0.1, and their rate."""
    folder = next(RECORDINGS.glob(f"*/{name}*"))
    rate_hz = soundfile.info(folder / "song.ogg").samplerate
    span = {"start": from_s * rate_hz, "frames": seconds * rate_hz, "always_2d": True}
    stems = [soundfile.read(folder / stem, **span)[0] for stem in ("song.ogg", "guitar.ogg")]
    samples = sum(stem.mean(axis=1) for stem in stems)
    return 0.1 * samples / samples.std(), rate_hz


@pytest.fixture(scope="module")
def song():
    return played(SONG)


@pytest.fixture(scope="module")
def events(song):
    return hear(song.samples, RATE_HZ)


@pytest.fixture(scope="module")
def told(song):
    return music_by_block(song.samples, RATE_HZ)


@pytest.fixture(scope="module")
def record():
    """24 s of a real drum break, unchanged."""
    samples, rate_hz = soundfile.read("/usr/share/sonic-pi/samples/loop_amen_full.flac")
    return 0.3 * np.resize(samples.mean(axis=1), 24 * rate_hz), rate_hz


def changes_after(time_s, samples, rate_hz):
    return [each for each in only((Section, Hit), hear(samples, rate_hz)) if each.known > time_s]


@pytest.fixture(scope="module")
def backing():
    unchanged = (("drop", 32),)  # With no crash where STEADY begins again.
    return synthesise(36, rate_hz=RATE_HZ, arrangement=unchanged, seed=1).samples.mean(axis=1)


def test_the_demo_reads_as_it_was_arranged(song, events):
    assert [each.label for each in only(Section, events)] == [label for label, _ in SONG]


def test_a_drop_is_a_hit_and_a_section_on_its_downbeat_at_once(song, events):
    for drop in (each for each in song.sections if each.label == "drop"):
        near = [event for event in events if 0 <= event.known - drop.start_s <= 0.3]
        assert [each.label for each in only(Section, near)] == ["drop"]
        assert only(Section, near)[0].t == pytest.approx(drop.start_s, abs=0.07)
        assert only(Hit, near)[0].confidence > 0.5


def test_tension_rises_through_a_build_and_is_gone_at_the_drop(song, events, told):
    build = song.sections[4]
    rising = [each for each in only(Tension, events) if build.start_s < each.t < build.end_s]
    values = [each.value for each in rising]
    assert len(values) >= 5
    assert values == sorted(values)
    assert values[0] < 0.4 < 0.65 < values[-1]
    assert np.diff([each.t for each in rising]) == pytest.approx(1, abs=0.2)
    assert form_at(told, build.end_s + 0.5).tension == 0


def test_the_drop_is_foreseen_a_bar_ahead(song, told):
    drop_s = song.sections[5].start_s
    for ahead_s in (BAR_S, 0.1):
        assert form_at(told, drop_s - ahead_s).drop_due_s == pytest.approx(drop_s, abs=0.07)
    assert form_at(told, drop_s + 1).drop_due_s is None


def test_a_returning_section_keeps_its_identity(song, told):
    intro, _, drop, breakdown, _, second_drop = (
        form_at(told, each.end_s - 0.5).identity for each in song.sections
    )
    assert drop == second_drop == form_at(told, song.sections[5].start_s + 0.5).identity
    assert len({intro, drop, breakdown}) == 3


def test_a_build_that_leads_nowhere_lets_go():
    track = played((("drop", 8), ("breakdown", 4), ("build", 4), ("breakdown", 6)))
    told, end_s = music_by_block(track.samples, RATE_HZ), track.sections[2].end_s
    after = [each.form for each in told[round(end_s * 50) :]]
    assert after[0].tension > 0.6
    assert np.diff([form.tension for form in after]).min() > -0.1
    assert "drop" not in {form.section for form in after}
    assert (after[300].tension, after[300].drop_due_s) == (0, None)


def test_a_loud_voice_over_unchanged_backing_is_no_boundary(record, tmp_path):
    backing, rate_hz = record
    words = "Hands in the air, everyone. This one goes out to the birthday girl by the window. " * 2
    subprocess.run(["espeak-ng", "-w", tmp_path / "voice.wav", words], check=True)
    voice, voice_hz = soundfile.read(tmp_path / "voice.wav")
    voice = np.interp(np.arange(0, len(voice), voice_hz / rate_hz), np.arange(len(voice)), voice)
    mix = backing.copy()
    voice = voice[: 6 * rate_hz]
    mix[18 * rate_hz :][: len(voice)] += voice * 1.4 * backing.std() / voice.std()
    assert only(Section, changes_after(18, mix, rate_hz)) == []


def test_a_synthesiser_loop_that_never_changes_has_no_boundary(backing):
    assert changes_after(12, backing, RATE_HZ) == []


@pytest.mark.parametrize(("db", "move_s"), [(-12, 0.05), (-18, 2), (9, 0.3)])
def test_a_fader_move_is_no_boundary(record, db, move_s):
    samples, rate_hz = record
    gains = 10 ** (np.interp(np.arange(len(samples)) / rate_hz, [18, 18 + move_s], [0, db]) / 20)
    assert only(Section, changes_after(18, samples * gains, rate_hz)) == []


def test_the_form_does_not_depend_on_the_gain(song, events):
    loud, quiet = only(Section, events), only(Section, hear(song.samples * 0.03, RATE_HZ))
    assert [each.label for each in quiet] == [each.label for each in loud]
    assert [each.t for each in quiet] == pytest.approx([each.t for each in loud], abs=0.2)


def test_a_cut_between_two_records_is_a_new_track_and_begins_genre_afresh():
    first, rate_hz = recording("armygeddon", 60, 20)
    second = synthesise(10, rate_hz=rate_hz, arrangement=STEADY).samples.mean(axis=1)
    listener = Listener(rate_hz)
    heard = listener.process(np.concatenate([first, 0.1 * second / second.std()], dtype="f"))
    (track,) = (each for each in only(Section, heard) if each.label == "track")
    assert 20 < track.known < 23
    assert listener.music.form.track_count == 1
    last = only(Genre, heard)[-1].probabilities
    alone = only(Genre, hear(second, rate_hz))[-1].probabilities
    assert last == pytest.approx(alone, abs=0.25)


def test_a_real_song_is_one_track_of_a_few_sections():
    labels = [each.label for each in only(Section, hear(*recording("armygeddon", 0, 90)))]
    assert "track" not in labels
    assert 2 <= len(labels) <= 8


def test_music_after_a_silence_is_a_new_track(backing):
    some = backing[: 6 * RATE_HZ]
    sections = only(Section, hear(np.concatenate([some, np.zeros(5 * RATE_HZ), some]), RATE_HZ))
    (track,) = (each for each in sections if each.label == "track")
    assert track.t == pytest.approx(11, abs=0.3)


def test_without_its_model_the_form_is_named_and_the_beat_goes_on(backing, tmp_path):
    for path in shipped_models().glob("*.tflite"):
        shutil.copy(path, tmp_path)
    (tmp_path / "form.tflite").write_bytes(b"not a model")
    listener = Listener(RATE_HZ, models=tmp_path)
    heard = listener.process(backing[: 8 * RATE_HZ])
    (problem,) = listener.problems
    assert "form.tflite" in problem
    assert only(Beat, heard)
    assert not only(Section, heard)
