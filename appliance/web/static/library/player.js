// Plays the player's own file, and keeps the clock that everything is timed on: the audio's.

import { readAiff } from "./aiff.js";

// The whole track is held as samples, which a phone has no room for if it is a long mix.
export const LONGEST_S = 20 * 60;
const START_S = 0.08;
const CLICKS_AHEAD_S = 1.5;
const CLICKS_MS = 300;
const OPEN_HZ = 20000;
const MUFFLED_HZ = 700;

export class Player {
  playing = false;
  /** What `decode` gave. */
  buffer = null;
  #context = new AudioContext({ latencyHint: "interactive" });
  #source = null;
  #filter = null;
  #out = null;
  #zeroS = 0;
  #clickTimer;

  /** `onInterrupted` is called when the device takes the sound away, as for a phone call. */
  constructor(onInterrupted = () => {}) {
    // Or else an iPhone's silent switch mutes the game.
    if (navigator.audioSession) navigator.audioSession.type = "playback";
    this.#context.onstatechange = () => this.playing && this.#context.state !== "running" && onInterrupted();
  }

  async decode(file) {
    const bytes = await file.arrayBuffer();
    try {
      return readAiff(bytes, this.#context) ?? (await this.#context.decodeAudioData(bytes));
    } catch {
      throw new Error("That file is damaged, or of a kind that this browser cannot play. All play MP3, WAV, FLAC and AIFF.");
    }
  }

  /** From that second of the track, which may be before its start. A click is `[second, strong]`. */
  start(fromS, clicks = [], { music = true } = {}) {
    this.stop();
    const context = this.#context;
    context.resume();
    const nowS = context.currentTime + START_S;
    this.#zeroS = nowS - fromS;
    this.#out = new GainNode(context, { gain: 0.85 });
    this.#filter = new BiquadFilterNode(context, { frequency: this.#openHz, Q: 0 });
    this.#filter.connect(this.#out).connect(context.destination);
    if (music) {
      this.#source = new AudioBufferSourceNode(context, { buffer: this.buffer });
      this.#source.connect(this.#filter);
      this.#source.start(Math.max(nowS, this.#zeroS), Math.max(0, fromS));
    }
    const due = clicks.filter(([timeS]) => timeS >= fromS);
    const schedule = () => {
      const untilS = context.currentTime + CLICKS_AHEAD_S - this.#zeroS;
      while (due.length && due[0][0] < untilS) this.#click(...due.shift());
    };
    schedule();
    this.#clickTimer = setInterval(schedule, CLICKS_MS);
    this.playing = true;
  }

  /** With `windDown`, as a turntable that has been switched off. */
  stop({ fadeS = 0.03, windDown = false } = {}) {
    if (!this.playing) return;
    const [out, nowS] = [this.#out, this.#context.currentTime];
    clearInterval(this.#clickTimer);
    out.gain.setTargetAtTime(0, nowS, fadeS / 3);
    if (windDown) this.#source?.playbackRate.setTargetAtTime(0.1, nowS, fadeS / 3);
    this.#source?.stop(nowS + 2 * fadeS);
    setTimeout(() => out.disconnect(), 2000 * fadeS + 100);
    [this.#source, this.playing] = [null, false];
  }

  /** The second of the track that is leaving the speaker at a time of `performance.now()`. */
  timeAt(atMs) {
    const context = this.#context;
    const { contextTime, performanceTime } = context.getOutputTimestamp?.() ?? {};
    const heardS =
      performanceTime && context.state === "running"
        ? contextTime + (atMs - performanceTime) / 1000
        : context.currentTime - (context.outputLatency ?? 0) + (atMs - performance.now()) / 1000;
    return Math.min(heardS, context.currentTime + 0.05) - this.#zeroS;
  }

  /** A miss is heard: the music goes dull for a moment. */
  muffle() {
    const [{ frequency }, nowS] = [this.#filter, this.#context.currentTime];
    frequency.cancelScheduledValues(nowS);
    frequency.setTargetAtTime(MUFFLED_HZ, nowS, 0.01);
    frequency.setTargetAtTime(this.#openHz, nowS + 0.22, 0.4);
  }

  get #openHz() {
    return Math.min(OPEN_HZ, this.#context.sampleRate / 2);
  }

  #click(timeS, strong) {
    const atS = Math.max(0, this.#zeroS + timeS);
    const tone = new OscillatorNode(this.#context, { frequency: strong ? 1760 : 1175 });
    const level = new GainNode(this.#context, { gain: 0.5 });
    level.gain.setTargetAtTime(0, atS, 0.015);
    tone.connect(level).connect(this.#out);
    tone.start(atS);
    tone.stop(atS + 0.1);
  }
}
