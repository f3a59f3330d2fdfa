"""A file's frames: through the box's own decoder, and failing that through ffmpeg."""

from __future__ import annotations

import re
import shutil
import subprocess
import tempfile

from appliance.audio.decoder import open_decoder
from appliance.errors import BadInput
from appliance.hearing.frontend import Floats
from appliance.library.study.frames import hear_file

_MARKS = (
    *((4, b"ftyp"), (0, b"\x30\x26\xb2\x75"), (0, b"\x1a\x45\xdf\xa3"), (0, b"caff")),
    *((0, b"\xff\xf1"), (0, b"\xff\xf9"), (0, b"wvpk"), (0, b"MAC ")),
)
# None of these containers can make ffmpeg open another file or an address.
_CONTAINERS = "mov,asf,matroska,caf,aac,wv,ape"


def frames_of(path: str) -> Floats:
    """`BadInput`, which starts with the path, for a file that is not sound from end to end."""
    try:
        open_decoder(path).close()
    except BadInput:
        if not _needs_ffmpeg(path):
            raise
        return _through_ffmpeg(path)
    return hear_file(path)


def _needs_ffmpeg(path: str) -> bool:
    try:
        with open(path, "rb") as file:
            head = file.read(12)
    except OSError:
        return False
    tagged_aac = head.startswith(b"ID3") and path.lower().endswith(".aac")
    return tagged_aac or any(head.startswith(mark, offset) for offset, mark in _MARKS)


def _through_ffmpeg(path: str) -> Floats:
    if (ffmpeg := shutil.which("ffmpeg")) is None:
        raise BadInput(
            f"{path}: this format needs ffmpeg; install it, or add the file on a computer that "
            "has it and merge that library"
        )
    command = [ffmpeg, "-nostdin", "-v", "error", "-xerror", "-threads", "1"]
    command += ["-protocol_whitelist", "file", "-format_whitelist", _CONTAINERS]
    command += ["-i", f"file:{path}", "-map", "0:a:0", "-c:a", "pcm_f32be", "-f", "au", "pipe:1"]
    with tempfile.TemporaryFile() as remarks:
        # Should this process die, ffmpeg dies of the broken pipe.
        with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=remarks) as decoder:
            assert decoder.stdout is not None
            pipe = f"/dev/fd/{decoder.stdout.fileno()}"
            try:
                frames, fault = hear_file(pipe), ""
            except BadInput as error:
                fault = str(error).removeprefix(f"{pipe}: ")
                decoder.kill()
        remarks.seek(0)
        said = remarks.read(4096).decode(errors="replace").strip().partition("\n")[0]
    if fault or decoder.returncode:
        said = re.sub(r"^\[.*?\] ", "", said).removeprefix(f"file:{path}: ")
        why = said or fault or f"ffmpeg ended with code {decoder.returncode}"
        raise BadInput(f"{path}: cut off, damaged or copy-protected ({why})")
    return frames
