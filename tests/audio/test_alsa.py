import errno
import os
import signal
import sys
import time
from contextlib import closing

import alsaaudio
import numpy as np
import pytest

from appliance.audio import cards
from appliance.audio.alsa import AlsaSource
from appliance.audio.formats import FORMATS
from appliance.audio.inputs import first_capture_card, open_input
from appliance.errors import DeviceError
from tests.pulse import PulseSink

SOUND = np.random.default_rng(0).integers(-32768, 32768, (96_000, 2)).astype("<i2")


@pytest.fixture
def file_card(tmp_path, monkeypatch):
    """Real ALSA, capturing 16-bit samples from a file."""
    SOUND.tofile(tmp_path / "in.raw")
    (tmp_path / "asound.conf").write_text(
        f"""pcm.card {{ type file slave.pcm {{ type null }} file "/dev/null"
                        infile "{tmp_path / "in.raw"}" }}
            pcm.telephone {{ type mulaw slave {{ pcm card format S16_LE }} }}"""
    )
    monkeypatch.setenv("ALSA_CONFIG_PATH", str(tmp_path / "asound.conf"))


@pytest.fixture
def sink(monkeypatch):
    with PulseSink() as pulse:
        for name in ("ALSA_CONFIG_PATH", "PULSE_CLIENTCONFIG", "PULSE_COOKIE"):
            monkeypatch.setenv(name, pulse.env[name])
        yield pulse


def read_for(source, seconds):
    return np.concatenate([source.read() for _ in range(round(seconds * 50))])


def test_capture_is_bit_exact(file_card):
    with closing(open_input("alsa:card")) as source:
        assert (source.rate_hz, source.channels, source.read().shape) == (48_000, 2, (960, 2))
        heard = read_for(source, 1)
    assert heard.dtype == np.float32
    assert np.array_equal(heard * 32768, SOUND[960:48_960])


@pytest.mark.parametrize("sample_format", FORMATS, ids=lambda each: each.name)
def test_every_format_decodes_to_what_alsa_converted(tmp_path, monkeypatch, sample_format):
    SOUND.tofile(tmp_path / "in.raw")
    (tmp_path / "asound.conf").write_text(
        f"""pcm.card {{ type plug slave {{ format S16_LE pcm {{
                type file slave.pcm {{ type null }} file "/dev/null"
                infile "{tmp_path / "in.raw"}" }} }} }}"""
    )
    monkeypatch.setenv("ALSA_CONFIG_PATH", str(tmp_path / "asound.conf"))
    code = getattr(alsaaudio, f"PCM_FORMAT_{sample_format.name}")
    pcm = alsaaudio.PCM(alsaaudio.PCM_CAPTURE, device="card", format=code, periodsize=256)
    with closing(pcm):
        assert pcm.info()["format_name"] == sample_format.name
        heard = sample_format.decode(pcm.read()[1], 2)
    assert np.array_equal(heard * 32768, SOUND[:256])


def test_a_card_with_no_usable_format_says_what_to_write(file_card):
    with pytest.raises(DeviceError, match=r"records only MU_LAW.*plughw"):
        open_input("alsa:telephone")


def test_an_unknown_card_is_named_with_no_noise_from_alsa(file_card, capfd):
    with pytest.raises(DeviceError, match='"hw:CARD=Gone" cannot be opened'):
        open_input("alsa:hw:CARD=Gone")
    assert capfd.readouterr().err == ""


def test_a_missing_driver_is_a_missing_device_that_names_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "alsaaudio", None)
    for attempt in (first_capture_card, lambda: open_input("alsa:default")):
        with pytest.raises(DeviceError, match="pyalsaaudio"):
            attempt()


def test_live_sound_arrives_unbroken_and_delay_grows_while_nobody_reads(sink):
    sink.play(0.5 * np.sin(2 * np.pi * 1000 * np.arange(30 * 48_000) / 48_000), 48_000)
    with closing(open_input(sink.input)) as source:
        assert any(np.abs(source.read()).max() > 0.4 for _ in range(500))
        tones, delays = [], []
        for _ in range(50):
            tones.append(np.abs(np.fft.rfft(source.read()[:, 0]))[20] / 480)
            delays.append(source.delay_s())
        time.sleep(0.3)
        source.read()
        late_s = source.delay_s()
    assert np.median(tones) == pytest.approx(0.5, abs=0.01)
    assert 0 <= min(delays) < 0.03
    assert late_s > 0.1


def test_an_unplugged_card_fails_and_opens_again_on_its_return(sink):
    with closing(open_input(sink.input)) as source:
        source.read()
        sink.stop()
        with pytest.raises(DeviceError, match=r'"linein" (was unplugged|has stalled)'):
            read_for(source, 10)
    with pytest.raises(DeviceError, match="cannot be opened"):
        open_input(sink.input)
    sink.start()
    with closing(open_input(sink.input)) as source:
        assert source.read().shape == (960, 2)


def test_a_card_that_stops_giving_sound_is_noticed(sink):
    with closing(open_input(sink.input)) as source:
        source.read()
        os.kill(sink.pid, signal.SIGSTOP)
        try:
            with pytest.raises(DeviceError, match="stalled"):
                read_for(source, 10)
        finally:
            os.kill(sink.pid, signal.SIGCONT)


class Hardware:
    """A 24-bit, four-channel card at 44.1 kHz beneath pyalsaaudio. No software PCM overruns."""

    RATE_HZ = 44_100

    def __init__(self):
        self.now_s = 0.0
        self._taken = None

    def sleep(self, seconds):
        self.now_s += seconds

    def open(self, *, periodsize, periods, **wishes):
        self._period, self._buffer = periodsize, periodsize * periods
        return self

    def info(self):
        return {"rate": self.RATE_HZ, "channels": 4, "format_name": "S32_LE"}

    def getformats(self):
        return {"S32_LE": alsaaudio.PCM_FORMAT_S32_LE}

    def avail(self):
        return int(self.now_s * self.RATE_HZ) - self._taken

    def read(self):
        """Each sample is the time at which it came in, in hundreds of seconds."""
        if self._taken is None:
            self._taken = int(self.now_s * self.RATE_HZ)
        if self.avail() > self._buffer:
            self._taken = None
            return -errno.EPIPE, b""
        frames = min(self.avail(), self._period)
        times = (self._taken + 1 + np.arange(frames)) / self.RATE_HZ
        self._taken += frames
        return frames, np.repeat(times / 100 * 2**31, 4).astype("<i4").tobytes()

    def close(self):
        pass


@pytest.fixture
def hardware(monkeypatch):
    card = Hardware()
    monkeypatch.setattr(alsaaudio, "PCM", card.open)
    return card, AlsaSource("hw:CARD=Desk", clock=lambda: card.now_s, sleep=card.sleep)


def test_a_card_is_taken_at_its_own_rate_depth_and_channels(hardware):
    card, source = hardware
    block = source.read()
    assert (source.rate_hz, source.channels, block.shape) == (44_100, 4, (882, 4))
    assert block[-1, 3] * 100 == pytest.approx(0.02, abs=1e-5)
    assert card.now_s < 0.023


@pytest.mark.parametrize("away_s", [0.0, 0.013, 0.3])
def test_delay_is_the_age_of_the_last_sample(hardware, away_s):
    card, source = hardware
    for _ in range(5):
        card.sleep(away_s / 5)
        came_in_s = source.read()[-1, 0] * 100
        assert source.delay_s() == pytest.approx(card.now_s - came_in_s, abs=1e-4)


def test_after_an_overrun_the_sound_is_still_in_its_place(hardware):
    card, source = hardware
    before = read_for(source, 0.2)
    card.sleep(0.9)
    heard = np.concatenate([before, read_for(source, 1.8)])[:, 0]
    assert source.overruns == 1
    assert np.count_nonzero(heard == 0) / 44_100 == pytest.approx(0.9, abs=0.005)
    assert heard[-1] * 100 == pytest.approx(2.0, abs=1e-3)


@pytest.fixture
def plugged_in(tmp_path, monkeypatch):
    (tmp_path / "cards").write_text(
        " 0 [vc4hdmi0       ]: vc4-hdmi - vc4-hdmi-0\n"
        "                      vc4-hdmi-0\n"
        " 2 [CODEC          ]: USB-Audio - USB Audio CODEC\n"
        "                      Some Maker USB Audio CODEC at usb-1.3, full speed\n"
    )
    (tmp_path / "pcm").write_text(
        "00-00: MAI PCM i2s-hifi-0 : MAI PCM i2s-hifi-0 : playback 1\n"
        "02-00: USB Audio : USB Audio : playback 1\n"
        "02-01: USB Audio : USB Audio #1 : playback 1 : capture 1\n"
    )
    monkeypatch.setattr(cards, "KERNEL_LISTS", tmp_path)


def test_the_first_card_is_the_first_that_records_and_goes_by_name(plugged_in):
    assert first_capture_card() == "alsa:hw:CARD=CODEC,DEV=1"


def test_a_card_may_be_called_by_its_short_name_or_title(plugged_in):
    assert cards.pcm_name("codec") == cards.pcm_name("USB Audio Codec") == "hw:CARD=CODEC,DEV=1"
    assert cards.pcm_name("plughw:1") == "plughw:1"


def test_a_wrong_card_lists_those_that_are_there(plugged_in, file_card):
    with pytest.raises(DeviceError, match=r"alsa:hw:CARD=CODEC,DEV=1 \(USB Audio CODEC\)"):
        open_input("alsa:hw:CARD=Device")


def test_with_no_card_the_owner_is_told_to_plug_one_in(tmp_path, monkeypatch):
    monkeypatch.setattr(cards, "KERNEL_LISTS", tmp_path)
    with pytest.raises(DeviceError, match="plug one in"):
        first_capture_card()


def test_a_jetsons_own_audio_hub_is_taken_only_by_name(tmp_path, monkeypatch):
    monkeypatch.setattr(cards, "KERNEL_LISTS", tmp_path)
    hub = " 1 [APE            ]: tegra-ape - NVIDIA Jetson Orin Nano APE\n"
    (tmp_path / "pcm").write_text(
        "01-00: a :  : playback 1 : capture 1\n02-00: b : b : capture 1\n"
    )
    (tmp_path / "cards").write_text(hub)
    with pytest.raises(DeviceError, match="plug one in"):
        first_capture_card()
    assert cards.pcm_name("APE") == "hw:CARD=APE,DEV=0"
    (tmp_path / "cards").write_text(hub + " 2 [CODEC          ]: USB-Audio - USB Audio CODEC\n")
    assert first_capture_card() == "alsa:hw:CARD=CODEC,DEV=0"
