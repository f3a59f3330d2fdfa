import numpy as np
import pytest
from numpy.lib.stride_tricks import sliding_window_view

from appliance.demo.music import STEADY, synthesise
from appliance.hearing.frontend import MEL, SEMITONES, Analyser, FrontEnd, mel_edges_hz
from appliance.hearing.spectrum import LowSpectrum


def frames_of(sound, rate_hz, count=30):
    front_end, done, frames = FrontEnd(rate_hz), 0, []
    for _ in range(count):
        time_s = (done + np.arange(front_end.next_hop)) / rate_hz
        done += len(time_s)
        frames.append(front_end.process(sound(time_s).astype(np.float32)))
    return np.array(frames), done


def chord(time_s):
    return sum(0.2 * np.sin(2 * np.pi * hz * time_s) for hz in (110, 440, 1234, 3000))


@pytest.mark.parametrize("rate_hz", [8000, 11025, 22050, 44100, 48000, 96000, 192000])
def test_every_rate_gives_the_frames_that_the_models_were_trained_on(rate_hz):
    expected = frames_of(chord, 16000)[0][-1]
    assert frames_of(chord, rate_hz)[0][-1] == pytest.approx(
        expected, abs=0.03 * float(expected.max())
    )


@pytest.mark.parametrize("rate_hz", [44100, 48000, 96000])
def test_thinning_the_samples_moves_no_band_by_more_than_a_per_cent(rate_hz):
    music = synthesise(1, rate_hz=rate_hz, arrangement=STEADY).samples[:, 0]
    thinned = frames_of(lambda time_s: music[np.rint(time_s * rate_hz).astype(int)], rate_hz, 50)[0]
    analyser = Analyser(rate_hz)
    windows = sliding_window_view(np.pad(music, (analyser.size, 0)), analyser.size)
    whole = analyser.frames(windows[:: rate_hz // 50][4:51])
    assert thinned[3:] == pytest.approx(whole, rel=0.01, abs=0.002 * float(whole[:, MEL].mean()))


@pytest.mark.parametrize("hz", [14_500, 17_000, 21_000])
def test_a_tone_above_the_thinned_rates_half_does_not_fold_back(hz):
    loud, folded = (
        frames_of(lambda time_s, each=each: np.sin(2 * np.pi * each * time_s), 44100)[0][-1]
        for each in (22_050 - hz, hz)
    )
    assert folded.max() < 0.005 * loud.max()


def test_a_rate_that_fifty_does_not_divide_keeps_time():
    assert frames_of(chord, 11025, count=500)[1] == 110250


def test_a_tone_lands_in_its_mel_band_and_on_its_note():
    frame = frames_of(lambda time_s: np.sin(2 * np.pi * 880 * time_s), 44100)[0][-1]
    assert mel_edges_hz()[1 + frame[MEL].argmax()] == pytest.approx(880, rel=0.04)
    assert frame[SEMITONES].argmax() == 33  # A5, counted from C3


def test_a_dc_offset_changes_nothing():
    offset = frames_of(lambda time_s: chord(time_s) + 0.4, 44100)[0]
    assert offset == pytest.approx(frames_of(chord, 44100)[0], abs=1e-4)


@pytest.mark.parametrize(
    ("size", "highest"), [(512, 0.95), (1024, 0.475), (2822, 0.17), (12288, 0.04)]
)
def test_the_low_spectrum_is_numpys(size, highest):
    spectrum = LowSpectrum(size, highest)
    samples = np.random.default_rng(0).standard_normal(spectrum.size).astype(np.float32)
    bins = spectrum.bins[spectrum.wanted]
    assert sorted(bins) == list(np.arange(min(highest, 0.5) * spectrum.size))
    spectrum.samples[:] = samples
    found = np.abs(spectrum.transform())[spectrum.wanted]
    assert found == pytest.approx(np.abs(np.fft.rfft(samples))[bins], abs=1e-3)
