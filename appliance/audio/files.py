"""Audio files as a source, streamed so that memory stays flat."""

from __future__ import annotations

import contextlib
import os
from collections.abc import Generator, Iterator

import numpy as np
import soundfile

from appliance.audio.decoder import open_decoder, quiet_stderr
from appliance.audio.ogg_chain import OggChain
from appliance.audio.source import HIGHEST_RATE_HZ, LOWEST_RATE_HZ, Samples, block_frames
from appliance.audio.truncation import is_cut_off
from appliance.errors import BadInput

CHUNK_SAMPLES = 32_768
"""Decoded at once: enough to spread the cost of a call, too little to make a live block late."""
PLAIN_CHUNK_SAMPLES = 81_920
"""Where there is nothing to decode."""
LOUDEST_SAMPLE = 65_536.0
"""A float file may pass full scale, but squares of its samples must not overflow."""
_UNKNOWN_FRAMES = 1 << 40


class FileSource:
    """Reads a file as fast as it is asked to. The last block may be short.

    A file that is cut off or damaged gives the sound that it has, and then `BadInput`.
    """

    def __init__(self, path: str | os.PathLike[str]) -> None:
        self._path = os.fspath(path)
        self._decoder = open_decoder(self._path)
        self.rate_hz: int = self._decoder.samplerate
        self.channels: int = self._decoder.channels
        frames: int = self._decoder.frames
        self.duration_s = frames / self.rate_hz if 0 < frames < _UNKNOWN_FRAMES else None
        """None where the file does not say."""
        self._subtype, self._noisy = self._decoder.subtype, self._decoder.format == "MP3"
        self._frames_given = 0
        self._blocks = self._cut_into_blocks()
        if not LOWEST_RATE_HZ <= self.rate_hz <= HIGHEST_RATE_HZ:
            self.close()
            raise self._error(
                f"its sample rate of {self.rate_hz} Hz is outside "
                f"{LOWEST_RATE_HZ} to {HIGHEST_RATE_HZ} Hz"
            )
        if frames == 0:
            error = self._fault_at_end(failed=False)
            self.close()
            raise error or self._error("the file is empty")

    @property
    def position_s(self) -> float:
        """How much has been read."""
        return self._frames_given / self.rate_hz

    def read(self) -> Samples | None:
        return next(self._blocks, None)

    def delay_s(self) -> float:
        return 0.0

    def close(self) -> None:
        self._blocks.close()
        self._decoder.close()

    def __iter__(self) -> Iterator[Samples]:
        return self._blocks

    def __enter__(self) -> FileSource:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def _cut_into_blocks(self) -> Generator[Samples, None, None]:
        length = block_frames(self.rate_hz)
        plain = self._subtype == "PCM_16" and self._decoder.format != "FLAC"
        samples = PLAIN_CHUNK_SAMPLES if plain and os.path.isfile(self._path) else CHUNK_SAMPLES
        chunk_frames = length * max(samples // (length * self.channels), 1)
        floats = self._subtype in ("FLOAT", "DOUBLE")
        while True:
            chunk, failed = self._decode(chunk_frames)
            numbers = _leading_numbers(chunk) if floats else chunk
            whole = len(numbers) - len(numbers) % length
            for block in numbers[:whole].reshape(-1, length, self.channels):
                self._frames_given += length
                yield block
            if whole < len(numbers):
                self._frames_given += len(numbers) - whole
                yield numbers[whole:]
            if len(numbers) < len(chunk):
                raise self._error(
                    f"damaged at {self.position_s:.1f} s: a sample is NaN or infinite"
                )
            if failed or len(chunk) < chunk_frames:
                break
        if error := self._fault_at_end(failed=failed):
            raise error

    def _decode(self, frames: int) -> tuple[Samples, bool]:
        """The next chunk, and whether the decoder gave up in it."""
        # libsndfile turns 16 bits into floats one at a time, and reads them in small pieces.
        kind = "int16" if self._subtype == "PCM_16" else "float32"
        chunk = np.empty((frames, self.channels), kind)
        try:
            with quiet_stderr() if self._noisy else contextlib.nullcontext():
                count, failed = self._decoder.buffer_read_into(chunk.data, kind), False
        except soundfile.SoundFileError:
            count, failed = 0, True
        samples = chunk[:count].astype(np.float32, copy=False)
        if kind == "int16":
            samples *= 2.0**-15
        return samples, failed

    def _fault_at_end(self, *, failed: bool) -> BadInput | None:
        where = f"after {self.position_s:.1f} s"
        if self._has_lost_its_end():
            return self._error(f"cut off {where}; the rest of the file is missing")
        if isinstance(self._decoder, OggChain) and self._decoder.obstacle:
            return self._error(f"the Ogg stream that starts {where} {self._decoder.obstacle}")
        short = self._decoder.format == "FLAC" and self.position_s < (self.duration_s or 0.0)
        if failed or short:
            return self._error(f"cut off or damaged {where}; the rest cannot be decoded")
        if not self._frames_given:
            return self._error("the file is empty: it has a header but no sound")
        return None

    def _has_lost_its_end(self) -> bool:
        if not os.path.isfile(self._path):
            return False
        try:
            with open(self._path, "rb") as file:
                return is_cut_off(file, self._decoder.format)
        except OSError:
            return False

    def _error(self, reason: str) -> BadInput:
        return BadInput(f"{self._path}: {reason}")


def _leading_numbers(chunk: Samples) -> Samples:
    """Up to the first sample that is NaN or infinite."""
    if not len(chunk) or np.abs(chunk).max() <= LOUDEST_SAMPLE:
        return chunk
    bad_frames = np.flatnonzero(~np.isfinite(chunk).all(axis=1))
    good = chunk[: bad_frames[0]] if len(bad_frames) else chunk
    return np.clip(good, -LOUDEST_SAMPLE, LOUDEST_SAMPLE)
