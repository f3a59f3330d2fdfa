"""Keeps the input open and hearing fed, in a thread of the analysis process."""

from __future__ import annotations

import collections
import contextlib
import threading
import time
from dataclasses import dataclass, replace

import numpy as np

from appliance.audio.source import Samples, Source, block_frames
from appliance.box.audio_clock import AudioClock
from appliance.box.messages import SourceOpener
from appliance.box.scout import Scout
from appliance.errors import BadInput, BeatbeamError
from appliance.hearing.beat.steering import TempoRange
from appliance.hearing.listener import Listener
from appliance.hearing.music import Music
from appliance.hearing.shedding import Shedder
from appliance.library.recognition.knowing import Knowing

RETRY_S = 0.5
FIRST_OPEN_S = 1.0
"""How long the show waits for the input at start, before it idles without."""
HEARING_HUNG_S = 0.4
INPUT_HUNG_S = 10.0
"""Longer than a slow board takes to open the card and load the models."""
STALE_S = 0.5
"""Music older than this says nothing about now."""
LONGEST_CATCH_UP_S = 2.0
MOST_TAPS = 16
OLDEST_TAP_S = 3.0


@dataclass(frozen=True, slots=True)
class Heard:
    """The newest that the capture thread knows."""

    music: Music
    origin_s: float
    """The monotonic time at which the audio's clock read 0."""
    stream: int = 0
    """Rises whenever the audio's clock starts again."""
    problems: tuple[str, ...] = ()
    ended: bool = False


class _Stream:
    """One run of the audio's clock. It outlives the card, so that the show fades and resumes."""

    def __init__(self, number: int, rate_hz: int, channels: int, tempo_range: TempoRange) -> None:
        self.number = number
        self.shape = (rate_hz, channels)
        self.tempo_range = tempo_range
        self.listener = Listener(rate_hz, tempo_range=tempo_range)
        self.shedder = Shedder(self.listener, rate_hz)
        self.knowing: Knowing | None = None
        self.clock = AudioClock(time.monotonic())
        self.silence: Samples = np.zeros((block_frames(rate_hz), channels), np.float32)
        self.heard_s = 0.0

    def hear(self, samples: Samples) -> None:
        self.shedder.process(samples)
        self.heard_s += len(samples) / self.shape[0]


class Capture:
    def __init__(
        self, open_source: SourceOpener, tempo_range: TempoRange, scout: Scout | None = None
    ) -> None:
        self._wanted = (open_source, tempo_range)
        self._scout = scout
        self._taps: collections.deque[float] = collections.deque(maxlen=MOST_TAPS)
        self._stream: _Stream | None = None
        self._problem: str | None = None
        self._ended = False
        self._heard = Heard(Music(), time.monotonic())
        self._heard_at_s = time.monotonic()
        self._hearing_since_s: float | None = None
        self._first_news = threading.Event()
        self._failure: BaseException | None = None
        threading.Thread(target=self._serve, name="capture", daemon=True).start()
        self._first_news.wait(FIRST_OPEN_S)

    def latest(self, now_s: float) -> Heard | None:
        """None while hearing hangs. Raises what only a new process can mend."""
        if self._failure is not None:
            raise self._failure
        heard, age_s, since_s = self._heard, now_s - self._heard_at_s, self._hearing_since_s
        if since_s is not None and now_s - since_s > HEARING_HUNG_S:
            return None
        if age_s > INPUT_HUNG_S:
            raise TimeoutError("the audio input does not answer")
        if age_s > STALE_S and heard.music.playing:
            return replace(heard, music=Music(time_s=heard.music.time_s))
        return heard

    def change_to(self, open_source: SourceOpener, tempo_range: TempoRange) -> None:
        self._wanted, self._ended = (open_source, tempo_range), False

    def tap(self, monotonic_s: float) -> None:
        self._taps.append(monotonic_s)

    def _serve(self) -> None:
        try:
            while True:
                wanted = self._wanted
                if not self._ended:
                    self._listen(wanted)
                self._publish()
                if wanted is self._wanted:
                    self._hear_silence(until_s=time.monotonic() + RETRY_S)
        except BaseException as error:
            self._failure = error
            self._first_news.set()

    def _listen(self, wanted: tuple[SourceOpener, TempoRange]) -> None:
        """Until the input ends or fails, or another is wanted."""
        open_source, tempo_range = wanted
        stream = None
        try:
            with contextlib.closing(open_source()) as source:
                stream = self._stream_for(source, tempo_range)
                while (samples := source.read()) is not None:
                    arrived_s = time.monotonic() - source.delay_s()
                    self._hear(stream, samples)
                    stream.clock.observe(stream.heard_s, arrived_s)
                    self._problem = None
                    self._publish()
                    if wanted is not self._wanted:
                        return
                self._ended = True
        except (BeatbeamError, OSError) as error:
            self._problem = f"audio input: {error}"
            # A file that breaks off has ended: another try would only play its start for ever.
            self._ended = stream is not None and isinstance(error, BadInput)

    def _stream_for(self, source: Source, tempo_range: TempoRange) -> _Stream:
        stream, shape = self._stream, (source.rate_hz, source.channels)
        if stream is None or (stream.shape, stream.tempo_range) != (shape, tempo_range):
            stream = _Stream(self._heard.stream + 1, *shape, tempo_range)
        else:
            self._hear_silence(until_s=time.monotonic())
            stream.clock = AudioClock(stream.clock.origin_s)
        self._stream = stream
        return stream

    def _hear_silence(self, until_s: float) -> None:
        """A missing input sounds like a silent one."""
        if (stream := self._stream) is not None:
            origin_s = stream.clock.origin_s
            origin_s = max(origin_s, time.monotonic() - stream.heard_s - LONGEST_CATCH_UP_S)
            stream.clock.origin_s = origin_s
            block_s = len(stream.silence) / stream.shape[0]
            while (due_s := origin_s + stream.heard_s + block_s) <= until_s:
                time.sleep(max(due_s - time.monotonic(), 0.0))
                self._hear(stream, stream.silence)
                self._publish()
        time.sleep(max(until_s - time.monotonic(), 0.0))

    def _hear(self, stream: _Stream, samples: Samples) -> None:
        self._hearing_since_s = time.monotonic()
        if stream.knowing is None and self._scout and self._scout.ready:
            stream.knowing = Knowing(stream.listener, self._scout, stream.tempo_range)
        stream.hear(samples)
        while self._taps:
            if time.monotonic() - (tap_s := self._taps.popleft()) < OLDEST_TAP_S:
                stream.listener.tap(tap_s - stream.clock.origin_s)
        self._hearing_since_s = None

    def _publish(self) -> None:
        problems: tuple[str, ...] = (self._problem,) if self._problem else ()
        if self._scout and (problem := self._scout.problem):
            problems += (problem,)
        if (stream := self._stream) is None:
            self._heard = replace(self._heard, problems=problems)
        else:
            problems += tuple(f"hearing: {problem}" for problem in stream.listener.problems)
            music = (stream.knowing or stream.listener).music
            self._heard = Heard(music, stream.clock.origin_s, stream.number, problems, self._ended)
        self._heard_at_s = time.monotonic()
        self._first_news.set()
