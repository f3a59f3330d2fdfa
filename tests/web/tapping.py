"""A small track whose level is known by heart, and two ways to play it in Chromium."""

import numpy as np
import soundfile

from appliance.hearing.music import GENRES
from appliance.library.identity import identify
from appliance.library.store import Heard, Library
from appliance.library.track import Note, Part, Study

SECONDS = 8.0
PITCHES = (60, 64, 67, 72)
TUNE = [
    *((2 + 0.25 * step, lane, 0.0) for step, lane in enumerate([0, 1, 2, 3, 3, 2, 1, 0, 0, 2, 1])),
    (4.75, 3, 0.6),
    *((5.5 + 0.25 * step, lane, 0.0) for step, lane in enumerate([2, 0, 3, 1])),
]
"""The hard level: each note's second, its lane, and how long it is held."""


def study_of(tune=TUNE, seconds=SECONDS, bpm=120.0):
    beats = np.arange(0, seconds, 60 / bpm).tolist()
    return Study(
        seconds,
        bpm,
        tuple(beats),
        tuple(index % 4 + 1 for index in range(len(beats))),
        1.0,
        (Part(0.0, "verse", 0, -0.5, -0.5), Part(4.0, "chorus", 1, 0.5, 0.5)),
        tuple(float(name == "pop") for name in GENRES),
        tuple(
            Note(time_s, hold_s or 0.2, 440 * 2 ** ((PITCHES[lane] - 69) / 12))
            for time_s, lane, hold_s in tune
        ),
        tuple((200, 100 + step % 7 * 20, 60) for step in range(100)),
    )


def stored_song(folder):
    """The file's path. Its study is in this test's library."""
    path = folder / "song.wav"
    soundfile.write(path, np.random.default_rng(0).uniform(-0.1, 0.1, int(SECONDS * 8000)), 8000)
    with Library.open(create=True) as library:
        library.add(identify(str(path)), Heard(study_of()))
    return path


_LISTENING = """
delete Crypto.prototype.subtle;  // As over plain HTTP.
const start = AudioBufferSourceNode.prototype.start;
AudioBufferSourceNode.prototype.start = function (when, offset) {
  if (this.context instanceof AudioContext) window.music = { zeroS: when - offset, node: this };
  return start.apply(this, arguments);
};
// Few frames, as a browser with no GPU on a busy machine cannot draw many.
window.beforeFrame = () => {};
window.requestAnimationFrame = (draw) =>
  setTimeout(() => {
    const ms = performance.now();
    beforeFrame(ms);
    draw(ms);
  }, 120);
window.cancelAnimationFrame = clearTimeout;
"""

ROBOT = (
    _LISTENING
    + """
// Plays `script` to the sound that is really playing. As a browser does on a busy machine, it
// delivers a key late but before the next frame, stamped with the moment at which it was pressed.
window.script = [];
window.beforeFrame = (ms) => {
  while (window.music && script.length) {
    const { contextTime, performanceTime } = music.node.context.getOutputTimestamp();
    const [timeS, type, code] = script[0];
    const dueMs = performanceTime + 1000 * (music.zeroS + timeS - contextTime);
    if (!performanceTime || dueMs > ms || music.zeroS + timeS > contextTime) break;
    script.shift();
    // The stamp is worked out when it is read, since the audio's clock may stall meanwhile.
    const stamp = () => {
      const now = music.node.context.getOutputTimestamp();
      return now.performanceTime + 1000 * (music.zeroS + timeS - now.contextTime);
    };
    const event = new KeyboardEvent(type, { code });
    dispatchEvent(Object.defineProperty(event, "timeStamp", { get: stamp }));
  }
};
"""
)

STILL_CLOCK = (
    _LISTENING
    + """
// The sound card's clock stands still at `audioS`, so that real keys and touches can be exact.
window.audioS = 0;
Object.defineProperty(AudioContext.prototype, "currentTime", { get: () => audioS });
AudioContext.prototype.getOutputTimestamp = () => ({
  contextTime: audioS,
  performanceTime: window.event?.timeStamp ?? performance.now(),
});
"""
)


def keys_for(tune):
    """A script for the robot, which plays every note on the dot."""
    codes = ["KeyD", "KeyF", "KeyJ", "KeyK"]
    return sorted(
        (time_s + after_s, kind, codes[lane])
        for time_s, lane, hold_s in tune
        for kind, after_s in (("keydown", 0), ("keyup", hold_s + 0.05))
    )
