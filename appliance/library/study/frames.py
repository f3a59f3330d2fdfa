"""A file's frames, as the live front end would give them."""

from __future__ import annotations

import os

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from appliance.audio.channels import ChannelMixer
from appliance.audio.files import FileSource
from appliance.hearing.frontend import FRAME_SIZE, FRAMES_A_SECOND, Analyser, Floats


def hear_file(path: str | os.PathLike[str]) -> Floats:
    """Shaped (count, FRAME_SIZE). Raises `BadInput` for a file that is damaged anywhere."""
    with FileSource(path) as source:
        analyser, mixer = Analyser(source.rate_hz), ChannelMixer(source.channels)
        frames, count, heard, sound = [], 0, 0, np.zeros(analyser.size, np.float32)
        for index, block in enumerate(source):
            if index % 25 == 0:
                mixer.study(block)
            sound = np.concatenate([sound[-analyser.size :], mixer.mix(block)])
            heard += len(block)
            while (end := -(-(count + 1) * source.rate_hz // FRAMES_A_SECOND)) <= heard:
                frames.append(
                    analyser.frame(sliding_window_view(sound, analyser.size)[end - heard - 1])
                )
                count += 1
    return np.array(frames, np.float32).reshape(-1, FRAME_SIZE)
