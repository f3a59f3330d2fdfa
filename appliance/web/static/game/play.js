// One game from count-in to end: it joins keys and touch, the rules, the sound, the picture and the rig.

import { $, write } from "../page.js";
import { css, forLamps, laneColours } from "./colours.js";
import { FULL_BAR, Game } from "./rules.js";
import { Scene } from "./scene.js";

const AHEAD_S = { easy: 2.3, medium: 1.8, hard: 1.4 };
// By place on the keyboard, whatever its language. The first of each is written on the pad.
const KEYS = {
  3: [["KeyD", "KeyA", "ArrowLeft", "Digit1"], ["KeyF", "KeyS", "Space", "ArrowDown", "ArrowUp", "Digit2"], ["KeyJ", "KeyK", "ArrowRight", "Digit3"]],
  4: [["KeyD", "ArrowLeft", "Digit1"], ["KeyF", "ArrowDown", "Digit2"], ["KeyJ", "ArrowUp", "Digit3"], ["KeyK", "ArrowRight", "Digit4"]],
};
const LEAD_S = 3;
const LONGEST_INTRO_S = 8;
const TAIL_S = 1.2;
const LOW_BAR = 25;
const JUMP_S = 0.06;
const stillness = matchMedia("(prefers-reduced-motion: reduce)");

export class Play {
  #box;
  #player;
  #track;
  #level;
  #settings;
  #onEnd;
  #scene;
  #ending = new AbortController();
  #pressing = new Map();
  #frame = 0;
  #reachedS = -Infinity;
  #resumesS = -Infinity;
  #lagS = null;

  constructor({ box, player, track, level, settings, onEnd }) {
    [this.#box, this.#player, this.#track, this.#level] = [box, player, track, level];
    [this.#settings, this.#onEnd] = [settings, onEnd];
    this.game = new Game(level, (...news) => this.#react(...news));
    this.#scene = new Scene($("scene"), track, this.game, AHEAD_S[level.name]);
    if (matchMedia("(hover: hover)").matches) this.#scene.keys = KEYS[level.lanes].map(([code]) => code.at(-1));
    this.#listen();
    this.#fit();
    const firstS = this.game.notes[0].timeS;
    this.#run(firstS > LONGEST_INTRO_S ? firstS - LONGEST_INTRO_S / 2 : Math.min(0, firstS - LEAD_S));
  }

  pause() {
    if (!this.#player.playing || $("calibration").open || this.#ending.signal.aborted) return;
    if (this.game.finished) return this.#end();
    this.#resumesS = Math.max(this.#resumesS, this.#reachedS);
    for (const lane of this.#scene.down) this.game.loosen(lane, this.#resumesS);
    this.#halt();
    $("paused").showModal();
  }

  /** The music comes back a little earlier, so that the player can find the beat again. */
  resume() {
    if (!this.#player.playing && !this.#ending.signal.aborted) this.#run(this.#resumesS - LEAD_S);
  }

  close(how) {
    this.#ending.abort();
    this.#halt(how);
  }

  #halt(how) {
    cancelAnimationFrame(this.#frame);
    this.#player.stop(how);
    this.#pressing.clear();
    this.#scene.down.clear();
    this.#light({ lane: 0 }, 0);
  }

  #run(fromS) {
    const { notes } = this.game;
    const clicks = this.#level.source === "pulse" ? notes.map(({ timeS }) => [timeS, true]) : this.#countIn(fromS);
    this.#player.start(fromS, clicks);
    [this.#reachedS, this.#lagS] = [fromS, null];
    this.#frame = requestAnimationFrame((ms) => this.#tick(ms));
  }

  /** The grid, carried back into the silence before the track. */
  #countIn(fromS) {
    const { beats, bpm } = this.#track;
    const clicks = [];
    for (let timeS = beats[0] - 60 / bpm; bpm && timeS >= fromS; timeS -= 60 / bpm) {
      if (timeS < 0) clicks.unshift([timeS, false]);
    }
    return clicks;
  }

  #timeAt(ms) {
    return this.#player.timeAt(ms) - this.#settings.delayMs / 1000;
  }

  #tick(ms) {
    const [game, timeS] = [this.game, this.#timeAt(ms)];
    this.#reachedS = timeS;
    game.advance(timeS);
    // The audio's clock moves in steps, so the picture follows it softly. Hits use it as it is.
    const lagS = ms / 1000 - timeS;
    const jumped = this.#lagS === null || Math.abs(lagS - this.#lagS) > JUMP_S;
    this.#lagS = jumped ? lagS : this.#lagS + (lagS - this.#lagS) * 0.05;
    this.#scene.calm = stillness.matches || this.#box.frame?.status.strobe === "off";
    this.#scene.draw(ms / 1000 - this.#lagS, ms / 1000);
    this.#showFigures(timeS);
    if (game.failed || (game.finished && timeS > game.endS + TAIL_S)) this.#end();
    else this.#frame = requestAnimationFrame((next) => this.#tick(next));
  }

  #end() {
    this.close({ fadeS: 1.5, windDown: this.game.failed });
    this.#onEnd(this.game);
  }

  #showFigures(timeS) {
    const { points, bar, doubled, endS, notes } = this.game;
    const leftS = Math.max(this.#resumesS, notes[0].timeS) - timeS;
    write($("points"), points.toLocaleString("en"));
    write($("section"), this.#scene.sectionAt(timeS)?.label ?? "");
    write($("count-in"), leftS > 0.3 && leftS <= LEAD_S ? String(Math.ceil(leftS)) : "");
    $("bar").ariaValueNow = bar;
    $("bar").style.setProperty("--share", bar / FULL_BAR);
    $("play").dataset.bar = doubled ? "full" : bar <= LOW_BAR ? "low" : "";
    $("progress").style.scale = `${Math.min(1, Math.max(0, timeS / endS)).toFixed(3)} 1`;
    $("progress").style.background = css(this.#scene.mood.glow);
  }

  #react(what, note, grade) {
    this.#scene.react(what, note, grade);
    if (what === "miss") this.#player.muffle();
    if (what === "hit") this.#light(note, grade.strength);
    if (what === "dropped") this.#light({ lane: note.lane }, 0);
  }

  #light({ lane, holdS = 0 }, strength) {
    if (!this.#settings.lights || (!strength && !this.game.points)) return;
    const { lanes } = this.#level;
    const [colour, scene] = [laneColours(lanes)[lane], this.#scene.mood.glow].map(forLamps);
    this.#box.tell("stroke", { lane, lanes, colour, scene, strength, hold_s: holdS });
  }

  /** `what` is a key or a finger. A lane is held until the last of them lets go. */
  #down(what, lane, event) {
    if (!this.#player.playing || this.#pressing.has(what)) return;
    const timeS = this.#timeAt(event.timeStamp);
    this.#pressing.set(what, lane);
    this.#scene.down.add(lane);
    if (!this.game.regrip(lane) && timeS > this.#resumesS - 0.2) this.game.press(lane, timeS);
  }

  #up(what, event) {
    const lane = this.#pressing.get(what);
    if (!this.#pressing.delete(what) || [...this.#pressing.values()].includes(lane)) return;
    const timeS = this.#timeAt(event.timeStamp);
    this.#scene.down.delete(lane);
    if (timeS > this.#resumesS) this.game.release(lane, timeS);
    else this.game.loosen(lane, this.#resumesS);
  }

  #fit() {
    this.#scene.resize($("play").clientWidth, $("play").clientHeight);
    if (!this.#player.playing && this.#lagS !== null) this.#scene.draw(this.#reachedS, performance.now() / 1000);
  }

  #listen() {
    const on = (target, type, listener) => target.addEventListener(type, listener, { signal: this.#ending.signal });
    on(window, "keydown", (event) => {
      if (!this.#player.playing || $("calibration").open || event.ctrlKey || event.metaKey || event.altKey) return;
      const lane = KEYS[this.#level.lanes].findIndex((codes) => codes.includes(event.code));
      const pauses = ["Escape", "KeyP"].includes(event.code);
      if (lane >= 0 || pauses || event.code === "Space") event.preventDefault();
      if (event.repeat) return;
      if (pauses) this.pause();
      else if (lane >= 0) this.#down(event.code, lane, event);
    });
    on(window, "keyup", (event) => this.#up(event.code, event));
    on($("scene"), "pointerdown", (event) => this.#down(event.pointerId, this.#scene.laneAt(event.clientX), event));
    for (const type of ["pointerup", "pointercancel"]) on(window, type, (event) => this.#up(event.pointerId, event));
    // A long press must not bring up a menu or a magnifier.
    for (const type of ["contextmenu", "touchstart"]) on($("scene"), type, (event) => event.preventDefault());
    on($("pause"), "click", () => this.pause());
    on(window, "blur", () => this.pause());
    on(document, "visibilitychange", () => document.hidden && this.pause());
    on(window, "resize", () => this.#fit());
  }
}
