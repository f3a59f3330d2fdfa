"""The beat's features and filters are arranged for speed. Here are the same sums, plainly."""

import numpy as np
import pytest

from appliance.hearing.beat import evidence, features
from appliance.hearing.beat.features import BeatFeatures
from appliance.hearing.beat.filters import PulseFilter
from appliance.hearing.frontend import FRAME_SIZE, MEL, SEMITONES

STEPS = 70


def blurred(values, reach):
    places = range(len(values))
    return np.array([values[max(0, at - reach) : at + reach + 1].mean() for at in places])


def plain_features(steps):
    average, usual, chroma, correlation = np.zeros(64), np.zeros(16), np.zeros(12), np.zeros(200)
    last, fluxes, chromas = np.zeros(64), [np.zeros(16)] * 200, [np.zeros(12)] * 32
    for count, frames in enumerate(steps.astype(float), 1):
        pace = 1 / min(count, features.LEVEL_STEPS)
        average += pace * (frames[:, MEL].mean(0) - average)
        reference = (blurred(average, 1) + average.mean()) / 8 + features.QUIETEST
        levels = np.log1p(frames[:, MEL] / reference)
        rises, last = np.maximum(np.diff([last, *levels], axis=0), 0), levels[-1]
        flux = rises.reshape(4, 16, 4).sum(2)
        usual += pace * (flux.mean(0) - usual)
        correlation *= features.RHYTHM_KEEP
        for each in flux - usual:
            fluxes.insert(0, each)
            correlation += np.dot(fluxes[:200], each) / 4
        notes = np.log1p(frames[:, SEMITONES].mean(0) / reference[16])
        peaks = np.maximum(notes - blurred(notes, 2), 0).reshape(4, 12).sum(0)
        chroma = chroma / 2 + peaks - peaks.mean()
        chromas.insert(0, chroma / np.sqrt(chroma @ chroma + 0.01))
        rhythm = 4 * correlation[features.SHORTEST_LAG :] / (correlation[0] + 1)
        harmony = 2 * np.dot(chromas[1:33], chromas[0])
        yield np.r_[np.hstack([levels, 2 * rises]).ravel(), rhythm, harmony]


@pytest.mark.parametrize("batch", [(), (1,), (2, 3)])
def test_the_features_are_the_plain_sums_alone_and_in_a_batch(batch):
    steps = np.random.default_rng(0).lognormal(-6, 1, (STEPS, *batch, 4, FRAME_SIZE))
    steps[20:30] = 0
    quick = BeatFeatures(batch)
    found = np.array([quick.process(step.astype(np.float32)) for step in steps])
    last = (slice(None), *[-1] * len(batch))
    assert np.abs(found[last] - list(plain_features(steps[last]))).max() < 1e-4


def test_the_pulse_filter_is_the_one_that_the_model_is_trained_through():
    random, quick = np.random.default_rng(0), PulseFilter()
    belief = np.full((evidence.TEMPI, evidence.PHASES), 1 / evidence.TEMPI / evidence.PHASES)
    advance, exchange = evidence.phase_advance(), evidence.tempo_exchange()
    for _ in range(STEPS):
        tempi, phases = (random.lognormal(0, 1, size).astype(np.float32) for size in belief.shape)
        jump, wander = random.uniform(0, [0.01, 0.2])
        belief = np.einsum("tp,tpq->tq", belief, advance)
        belief = (1 - jump) * (belief + wander * exchange @ belief) + jump / belief.size
        belief *= np.outer(tempi, phases)
        likelihood = quick.process(phases, tempi, jump=jump, wander=wander)
        assert likelihood == pytest.approx(belief.sum(), rel=1e-4)
        belief /= belief.sum()
