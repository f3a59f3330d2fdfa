"""A file's frames, as the live front end would give them."""

from __future__ import annotations

import os
from array import array

import numpy as np

from appliance.audio.channels import ChannelMixer
from appliance.audio.files import FileSource
from appliance.hearing.frontend import FRAME_SIZE, FRAMES_A_STEP, Floats, FrontEnd

HOPS_A_CHANNEL_CHECK = 25


def hear_file(path: str | os.PathLike[str]) -> Floats:
    """Shaped (count, FRAME_SIZE). Raises `BadInput` for a file that is damaged anywhere."""
    values = array("f")  # It grows in place, so a long mix is never held twice.
    with FileSource(path) as source:
        front_end, mixer = FrontEnd(source.rate_hz), ChannelMixer(source.channels)
        rest = np.zeros((0, source.channels), np.float32)
        for block in source:
            rest = np.concatenate([rest, block]) if len(rest) else block
            while len(rest) >= front_end.next_hop:
                hop, rest = rest[: front_end.next_hop], rest[front_end.next_hop :]
                if front_end.frame_count % HOPS_A_CHANNEL_CHECK == 0:
                    mixer.study(hop)
                if front_end.frame_count == 0:
                    front_end.hold(mixer.mix(hop))
                mixer.mix_into(hop, front_end.room())
                if front_end.waiting == FRAMES_A_STEP:
                    values.frombytes(front_end.frames().tobytes())
    if waiting := front_end.waiting:
        values.frombytes(front_end.frames()[:waiting].tobytes())
    return np.frombuffer(values, np.float32).reshape(-1, FRAME_SIZE)
