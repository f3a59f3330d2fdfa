"""Hears test sound, and scores what was heard."""

import numpy as np

from appliance.hearing.listener import Listener


def hear(samples, rate_hz):
    return Listener(rate_hz).process(np.asarray(samples, np.float32))


def music_by_block(samples, rate_hz):
    """What the show would be told after each block."""
    listener, length = Listener(rate_hz), rate_hz // 50
    told = []
    for start in range(0, len(samples), length):
        listener.process(np.asarray(samples[start : start + length], np.float32))
        told.append(listener.music)
    return told
