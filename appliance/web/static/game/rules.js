// The rules of one game. Times are seconds of the track and are passed in; nothing here draws.

const GRADES = [
  { word: "perfect", withinS: 0.05, points: 100, bar: 5, strength: 1 },
  { word: "great", withinS: 0.09, points: 70, bar: 3, strength: 0.8 },
  { word: "ok", withinS: 0.135, points: 40, bar: 1, strength: 0.6 },
];
const LEVELS = { easy: { leeway: 1.3, miss: 7 }, medium: { leeway: 1.1, miss: 8 }, hard: { leeway: 1, miss: 9 } };
export const FULL_BAR = 100;
const STRAY = 3;
const STRAY_NEAR_S = 0.6;
// A held note earns by the tick, and may be let go a little early.
const TICK_S = 0.1;
const TICK_POINTS = 10;
const LET_GO_S = 0.12;
const STARS_FROM = [0, 0.5, 0.7, 0.85, 0.95];

const ticksIn = (seconds) => Math.floor(seconds / TICK_S + 1e-6);

export class Game {
  points = 0;
  bar = FULL_BAR / 2;
  streak = 0;
  longestStreak = 0;
  counts = { perfect: 0, great: 0, ok: 0, miss: 0 };
  errorsS = [];
  #undoubled = 0;
  #level;
  #next = 0;
  #held = new Map();
  #tell;

  /** `tell(what, note, grade)` hears of each "hit", "miss", "stray", "held" and "dropped". */
  constructor({ name, lanes, notes }, tell = () => {}) {
    this.lanes = lanes;
    /** A note's `state` is "waiting", "holding", "done", "dropped" or "missed". */
    this.notes = notes.map(([timeS, lane, holdS]) => ({ timeS, lane, holdS, state: "waiting", ticks: 0 }));
    this.endS = Math.max(0, ...this.notes.slice(-1).map((note) => note.timeS + note.holdS));
    this.#level = LEVELS[name];
    this.#tell = tell;
  }

  get doubled() {
    return this.bar === FULL_BAR;
  }

  get failed() {
    return this.bar === 0;
  }

  get finished() {
    return this.#next === this.notes.length && !this.#held.size;
  }

  /** The share of a faultless game's points on the notes so far, leaving the doubling aside. */
  get accuracy() {
    const came = this.notes.filter((note) => note.state !== "waiting");
    const most = came.reduce((sum, note) => sum + GRADES[0].points + TICK_POINTS * ticksIn(note.holdS), 0);
    return this.#undoubled / (most || 1);
  }

  get stars() {
    return this.failed || !this.points ? 0 : STARS_FROM.filter((least) => this.accuracy >= least).length;
  }

  get #widestS() {
    return GRADES.at(-1).withinS * this.#level.leeway;
  }

  press(lane, timeS) {
    this.advance(timeS);
    if (this.failed) return;
    const note = this.#aimedAt(lane, timeS);
    if (!note) return this.#stray(lane, timeS);
    this.release(lane, timeS);
    const grade = GRADES.find(({ withinS }) => Math.abs(timeS - note.timeS) <= withinS * this.#level.leeway);
    this.#earn(grade.points);
    this.#moveBar(grade.bar);
    this.counts[grade.word]++;
    this.errorsS.push(timeS - note.timeS);
    this.longestStreak = Math.max(this.longestStreak, ++this.streak);
    note.state = note.holdS ? "holding" : "done";
    if (note.holdS) this.#held.set(lane, note);
    this.#tell("hit", note, grade);
  }

  release(lane, timeS) {
    const note = this.#held.get(lane);
    if (!note) return;
    this.#hold(note, timeS + LET_GO_S >= note.timeS + note.holdS ? Infinity : timeS);
    if (!this.#held.delete(lane)) return;
    note.state = "dropped";
    this.#tell("dropped", note);
  }

  /** A note that was being held at a pause waits to be taken up again when play reaches `timeS`. */
  loosen(lane, timeS) {
    if (this.#held.has(lane)) this.#held.get(lane).regripByS = timeS + this.#widestS;
  }

  /** True if the press only took up a held note again. */
  regrip(lane) {
    const note = this.#held.get(lane);
    return note?.regripByS !== undefined && delete note.regripByS;
  }

  advance(timeS) {
    for (const note of this.#held.values()) {
      if (note.regripByS === undefined) this.#hold(note, timeS);
      else if (timeS > note.regripByS) this.release(note.lane, note.regripByS - this.#widestS);
    }
    for (; this.#next < this.notes.length && !this.failed; this.#next++) {
      const note = this.notes[this.#next];
      if (note.state !== "waiting") continue;
      if (timeS - note.timeS <= this.#widestS) break;
      note.state = "missed";
      this.counts.miss++;
      this.streak = 0;
      this.#moveBar(-this.#level.miss);
      this.#tell("miss", note);
    }
  }

  /** The earliest within reach, unless the press is on the dot of a later one. */
  #aimedAt(lane, timeS) {
    const near = this.notes
      .slice(this.#next, this.#next + 8)
      .filter((note) => note.state === "waiting" && note.lane === lane)
      .filter((note) => Math.abs(timeS - note.timeS) <= this.#widestS);
    return near.find((note) => Math.abs(timeS - note.timeS) <= GRADES[0].withinS) ?? near[0];
  }

  /** Drumming in a rest is free, but pressing everything in hope is not. */
  #stray(lane, timeS) {
    const around = this.notes.slice(Math.max(0, this.#next - 1), this.#next + 2);
    if (!around.some((note) => Math.abs(note.timeS - timeS) < STRAY_NEAR_S)) return;
    this.streak = 0;
    this.#moveBar(-STRAY);
    this.#tell("stray", { lane });
  }

  #hold(note, timeS) {
    const ticks = ticksIn(Math.min(timeS - note.timeS, note.holdS));
    if (ticks > note.ticks && !this.failed) {
      this.#earn(TICK_POINTS * (ticks - note.ticks));
      note.ticks = ticks;
    }
    if (timeS < note.timeS + note.holdS) return;
    note.state = "done";
    this.#held.delete(note.lane);
    this.#tell("held", note);
  }

  #earn(points) {
    this.#undoubled += points;
    this.points += this.doubled ? 2 * points : points;
  }

  #moveBar(by) {
    this.bar = Math.max(0, Math.min(this.bar + by, FULL_BAR));
  }
}
