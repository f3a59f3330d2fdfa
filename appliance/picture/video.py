"""Films the stage, with the track's sound, through ffmpeg."""

from __future__ import annotations

import contextlib
import os
import shutil
import subprocess
import tempfile
from collections.abc import Callable
from pathlib import Path

from appliance.errors import BadInput, BeatbeamError
from appliance.picture.lights import Eye, aims_of
from appliance.picture.record import Record
from appliance.picture.scenery import HEIGHT, WIDTH, Scenery
from appliance.reading.words import printable

FRAMES_AT_ONCE = 200


def find_ffmpeg() -> str:
    if (program := shutil.which("ffmpeg")) is None:
        raise BadInput("--video needs ffmpeg, which is not installed; try: sudo apt install ffmpeg")
    return program


def film(record: Record, sound: str, out: Path, progress: Callable[[float], None]) -> None:
    """Writes an MP4 with one picture for each frame. `progress` is told the seconds done."""
    command = [
        *(find_ffmpeg(), "-nostdin", "-y", "-loglevel", "error"),
        *("-f", "rawvideo", "-pix_fmt", "rgb24", "-s", f"{WIDTH}x{HEIGHT}"),
        *("-r", str(record.rate_hz), "-i", "pipe:0"),
        *("-protocol_whitelist", "file", "-i", f"file:{os.path.abspath(sound)}"),
        *("-map", "0:v", "-map", "1:a:0", "-ac", "2", "-ar", "48000", "-c:a", "aac"),
        *("-preset", "veryfast", "-pix_fmt", "yuv420p", "-movflags", "+faststart"),
        *("-f", "mp4", f"file:{out}"),
    ]
    scenery, eye = Scenery(record.patch.rig), Eye(record.patch)
    with tempfile.TemporaryFile() as log:
        ffmpeg = subprocess.Popen(command, stdin=subprocess.PIPE, stderr=log)
        assert ffmpeg.stdin is not None
        try:
            with contextlib.suppress(BrokenPipeError), ffmpeg.stdin as pipe:
                for start in range(0, len(record), FRAMES_AT_ONCE):
                    frames = record.frames[start : start + FRAMES_AT_ONCE]
                    lights, aims = eye.see(frames), aims_of(record.patch, frames)
                    for light, aim in zip(lights, aims, strict=True):
                        pipe.write(scenery.draw(light, aim).tobytes())
                    progress(start / record.rate_hz)
            ffmpeg.wait()
        finally:
            ffmpeg.kill()
            ffmpeg.wait()
        if ffmpeg.returncode:
            log.seek(0)
            reason = log.readline(300).decode(errors="replace").strip() or "it gave no reason"
            raise BeatbeamError(f"ffmpeg could not make the video: {printable(reason)}")
