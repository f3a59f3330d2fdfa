"""Tunes and backing that share no code with the training material."""

import numpy as np

from appliance.hearing.frontend import FRAMES_A_SECOND, Analyser

BEAT_S = 0.48
TUNE = (0, 4, 7, None, 9, 7, 4, 2, None, 0, 12, 11, 7, None, 5, 2)
"""A note or a rest on each beat, in semitones above the key."""
SECONDS = len(TUNE) * BEAT_S
TIMBRES = {
    "sine": [1],
    "saw": [1 / n for n in range(1, 13)],
    "square": [n % 2 / n for n in range(1, 13)],
    "voice": [0.4, 1, 0.8, 0.3, 0.15, 0.1, 0.2, 0.1],
}


def hz(pitch):
    return 440 * 2 ** ((pitch - 69) / 12)


def tone(pitch, seconds, rate_hz, timbre="saw", vibrato=0.0, decay_s=2.0):
    time_s = np.arange(round(seconds * rate_hz)) / rate_hz
    turns = np.cumsum(hz(pitch + vibrato * np.sin(2 * np.pi * 5.5 * time_s))) / rate_hz
    partials = [(n, level) for n, level in enumerate(TIMBRES[timbre], 1) if n * hz(pitch) < 7500]
    sound = sum(level * np.sin(2 * np.pi * n * turns) for n, level in partials)
    return sound * np.minimum(1, np.minimum(time_s, time_s[::-1]) / 0.01) / np.exp(time_s / decay_s)


def laid_out(sounds, rate_hz):
    """Each sound at its second, and the whole at a tenth of full scale."""
    mix = np.zeros(round(SECONDS * rate_hz))
    for at_s, sound in sounds:
        place = mix[round(at_s * rate_hz) :][: len(sound)]
        place += sound[: len(place)]
    return (0.1 * mix / mix.std()).astype(np.float32)


def notes(key):
    """Each one's start and pitch."""
    return [(beat * BEAT_S, key + step) for beat, step in enumerate(TUNE) if step is not None]


def lead(key, rate_hz, timbre="saw", vibrato=0.0):
    sounds = [(at_s, tone(pitch, BEAT_S, rate_hz, timbre, vibrato)) for at_s, pitch in notes(key)]
    return laid_out(sounds, rate_hz)


def drums(rate_hz):
    time_s = np.arange(rate_hz // 4) / rate_hz
    noise = np.random.default_rng(0).standard_normal(len(time_s)) * (rate_hz / 16000) ** 0.5
    kick = np.sin(2 * np.pi * (50 * time_s - 3 * np.exp(-30 * time_s))) * np.exp(-14 * time_s)
    snare = (0.3 * noise + 0.3 * np.sin(2 * np.pi * 190 * time_s)) * np.exp(-28 * time_s)
    hat = 0.1 * np.diff(noise, prepend=0) * np.exp(-70 * time_s)
    sounds = [(n * BEAT_S, kick + n % 2 * snare) for n in range(len(TUNE))]
    return laid_out(sounds + [((n + 0.5) * BEAT_S, hat) for n in range(len(TUNE))], rate_hz)


def band(rate_hz):
    """Drums, bass and chords, as loud together as a lead."""
    sounds = [(0, 8 * drums(rate_hz))]
    for bar, root in enumerate((36, 41, 33, 31)):
        bass = tone(root, BEAT_S / 2, rate_hz)
        sounds += [((4 * bar + beat + 0.5) * BEAT_S, bass) for beat in range(4)]
        for above in (19, 24, 27 if root == 33 else 28):
            sounds.append((4 * bar * BEAT_S, 0.3 * tone(root + above, 4 * BEAT_S, rate_hz)))
    return laid_out(sounds, rate_hz)


def frames_of(samples, rate_hz):
    analyser, hop = Analyser(rate_hz), rate_hz // FRAMES_A_SECOND
    padded = np.pad(samples, (analyser.size - hop, 0))
    return analyser.frames(np.lib.stride_tricks.sliding_window_view(padded, analyser.size)[::hop])
