import numpy as np
import pytest

from appliance.audio.channels import ChannelMixer

TONE = np.sin(np.arange(882) / 5).astype(np.float32)


def mixed(*channels, mixer=None):
    samples = np.stack(channels, axis=1).astype(np.float32)
    mixer = mixer or ChannelMixer(len(channels))
    for _ in range(10):
        mixer.study(samples)
    return mixer.mix(samples)


def test_channels_in_antiphase_add_up_even_over_a_dc_offset():
    assert mixed(TONE + 2, 2 - TONE).std() == pytest.approx(TONE.std(), rel=1e-3)


def test_unrelated_channels_are_both_heard_as_they_are():
    other = np.sin(np.arange(882) / 3)
    assert mixed(TONE, other) == pytest.approx((TONE + other) / 2, abs=1e-6)


def test_a_bare_dc_offset_turns_no_channel_over():
    for offset in np.linspace(0.01, 0.9, 30):
        assert mixed(0 * TONE + offset, 0 * TONE + offset) == pytest.approx(offset)


def test_a_mended_cable_is_followed():
    mixer = ChannelMixer(2)
    mixed(TONE, -TONE, mixer=mixer)
    assert mixed(TONE, TONE, mixer=mixer).std() == pytest.approx(TONE.std(), rel=1e-3)
