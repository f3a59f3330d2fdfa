// The game's picture: a road of notes under a sky in the section's mood.
//
// It keeps to the flash rule by how it is drawn. What is large is dark and changes over seconds,
// and what answers a hit is small. So no eighth of the screen swings, however the player drums.

import { GOLD, GREY, RED, WHITE, css, laneColours, mix, moodColours } from "./colours.js";

const GROUND = [6, 7, 12];
const MOOD_S = 1.2;
const DEPTH = 1.7;
const PAST = -0.12;
const BURST_S = 0.38;
const WORD_S = 0.55;
const SKYLINE_S = 24;
const FLOOR_STEP = 0.3;
const MOST_PIXELS = 2.2e6;
const WORDS = { perfect: GOLD, great: [75, 224, 160], ok: [150, 200, 255], miss: RED };
const FONT = "system-ui, sans-serif";

export class Scene {
  /** With no sparks, beams or pulsing. */
  calm = false;
  /** Lanes that are being pressed. */
  down = new Set();
  /** Written on the pads. */
  keys = [];
  #pen;
  #track;
  #game;
  #aheadS;
  #colours;
  #bursts = [];
  #word = null;
  #beams;
  #gold = 0;
  #lastS = null;
  #size;

  /** A note is on the road for `aheadS` before its time. */
  constructor(canvas, track, game, aheadS) {
    this.#pen = canvas.getContext("2d", { alpha: false });
    [this.#track, this.#game, this.#aheadS] = [track, game, aheadS];
    this.#colours = laneColours(game.lanes);
    this.#beams = this.#colours.map(() => 0);
    this.mood = moodColours(track.sections[0]);
  }

  resize(width, height, density = devicePixelRatio) {
    const scale = Math.min(density, 2, Math.sqrt(MOST_PIXELS / (width * height)));
    Object.assign(this.#pen.canvas, { width: Math.round(width * scale), height: Math.round(height * scale) });
    this.#pen.setTransform(scale, 0, 0, scale, 0, 0);
    const road = Math.min(width * 0.92, Math.max(height * 0.8, width * 0.45));
    const unit = Math.min(road / 4, height / 7, Math.sqrt(width * height) / 6.5);
    this.#size = { width, height, road, unit, horizon: height * 0.27, line: height * 0.82 };
  }

  /** The lane of a touch. The outer lanes reach to the screen's edges. */
  laneAt(x) {
    const { width, road } = this.#size;
    const { lanes } = this.#game;
    return Math.max(0, Math.min(Math.floor(((x - width / 2) / road + 0.5) * lanes), lanes - 1));
  }

  sectionAt(timeS) {
    const { sections } = this.#track;
    return sections.findLast(({ start }) => start <= timeS) ?? sections[0];
  }

  /** What the rules have just told. */
  react(what, note, grade) {
    const atS = this.#lastS ?? 0;
    if (what === "hit" || what === "held") this.#bursts.push({ lane: note.lane, atS, seed: note.timeS });
    if (what === "hit" || what === "miss") this.#word = { text: grade?.word ?? "miss", atS };
  }

  /** `nowS` is any clock that goes on, and `timeS` is the place in the track. */
  draw(timeS, nowS) {
    const elapsedS = Math.min(Math.max(nowS - (this.#lastS ?? nowS), 0), 0.1);
    const towards = (seconds) => 1 - Math.exp(-elapsedS / seconds);
    const wanted = moodColours(this.sectionAt(timeS + 0.5));
    this.#lastS = nowS;
    for (const key of ["sky", "glow"]) this.mood[key] = mix(this.mood[key], wanted[key], towards(MOOD_S));
    this.#gold += (this.#game.doubled - this.#gold) * towards(0.5);
    this.#bursts = this.#bursts.filter(({ atS }) => nowS - atS < BURST_S);
    const notes = this.#game.notes.filter(
      (note) => note.timeS < timeS + this.#aheadS && note.timeS + note.holdS > timeS + PAST * this.#aheadS,
    );
    const holding = new Set(notes.filter(({ state }) => state === "holding").map(({ lane }) => lane));
    this.#beams = this.#beams.map((level, lane) => {
      const lit = !this.calm && (holding.has(lane) || this.#bursts.some((burst) => burst.lane === lane));
      return level + (lit - level) * towards(lit ? 0.08 : 0.5);
    });
    this.#sky(timeS);
    this.#road(timeS);
    this.#pads(holding);
    for (const note of notes.reverse()) this.#note(note, timeS);
    if (!this.calm) this.#sparks(holding, nowS);
    this.#words(nowS);
  }

  /** `across` runs from 0 to 1 over the road, and `ahead` from 0 at the line to 1 at its far end. */
  #at(across, ahead) {
    const { width, road, horizon, line } = this.#size;
    const scale = 1 / (1 + DEPTH * ahead);
    const far = 1 / (1 + DEPTH);
    const y = horizon + ((line - horizon) * (scale - far)) / (1 - far);
    return [width / 2 + (across - 0.5) * road * scale, y, scale];
  }

  #middle(lane) {
    return (lane + 0.5) / this.#game.lanes;
  }

  #strip(left, right, near, far, fill) {
    const pen = this.#pen;
    pen.beginPath();
    for (const corner of [[left, near], [right, near], [right, far], [left, far]]) {
      pen.lineTo(...this.#at(...corner).slice(0, 2));
    }
    pen.fillStyle = fill;
    pen.fill();
  }

  #fade(fromY, toY, ...colours) {
    const gradient = this.#pen.createLinearGradient(0, fromY, 0, toY);
    colours.forEach((colour, index) => gradient.addColorStop(index / (colours.length - 1), colour));
    return gradient;
  }

  #sky(timeS) {
    const [pen, { sky, glow }] = [this.#pen, this.mood];
    const { width, height, horizon, road } = this.#size;
    const shade = (colour, share) => css(mix(GROUND, colour, share));
    pen.fillStyle = this.#fade(0, horizon, shade(sky, 0.12), shade(sky, 0.45), shade(mix(sky, glow, 0.5), 0.62));
    pen.fillRect(0, 0, width, horizon);
    const radius = Math.min(horizon * 0.5, road * 0.24);
    pen.fillStyle = this.#fade(horizon - radius, horizon, shade(mix(glow, WHITE, 0.3), 0.85), shade(glow, 0.55));
    pen.beginPath();
    pen.arc(width / 2, horizon, radius, Math.PI, 0);
    pen.fill();
    this.#skyline(timeS, shade(sky, 0.2));
    pen.fillStyle = this.#fade(horizon, height, shade(sky, 0.34), shade(sky, 0.13), shade(sky, 0.06));
    pen.fillRect(0, horizon, width, height - horizon);
    this.#beams.forEach((level, lane) => {
      const x = width * (0.1 + (0.8 * lane) / (this.#game.lanes - 1));
      const sway = this.calm ? 0 : Math.sin(timeS * 0.7 + lane * 1.9) * width * 0.07;
      const top = x + (width / 2 - x) * 0.25 + sway;
      const colour = this.#colours[lane];
      pen.fillStyle = this.#fade(horizon, 0, css(colour, 0.1 + 0.3 * level), css(colour, 0));
      pen.beginPath();
      for (const point of [[x - 2, horizon], [x + 2, horizon], [top + width * 0.05, 0], [top - width * 0.05, 0]]) {
        pen.lineTo(...point);
      }
      pen.fill();
    });
  }

  /** The track's own outline, passing by as hills. */
  #skyline(timeS, fill) {
    const [pen, { outline, seconds }] = [this.#pen, this.#track];
    const { width, horizon } = this.#size;
    const stepS = Math.max(seconds / (outline.length || 1), 0.5);
    pen.beginPath();
    pen.moveTo(0, horizon + 1);
    for (let step = Math.floor((timeS - SKYLINE_S / 2) / stepS); (step - 1) * stepS < timeS + SKYLINE_S / 2; step++) {
      const [low, mid] = outline[Math.floor(((step * stepS) / seconds) * outline.length)] ?? [0, 0];
      pen.lineTo(width * (0.5 + (step * stepS - timeS) / SKYLINE_S), horizon * (1 - (0.16 * (low + mid)) / 510));
    }
    pen.lineTo(width, horizon + 1);
    pen.fillStyle = fill;
    pen.fill();
  }

  #road(timeS) {
    const [pen, { lanes }, { glow }] = [this.#pen, this.#game, this.mood];
    const { width, height, horizon, line, road, unit } = this.#size;
    const { beats, bar_positions: positions, sections } = this.#track;
    const near = PAST * 1.6;
    const ahead = (atS) => (atS - timeS) / this.#aheadS;
    const lines = beats.map((atS, index) => [ahead(atS), positions[index] === 1]).filter(([at]) => at > near && at < 1);
    for (const [at, down] of this.calm ? [] : lines) {
      pen.fillStyle = css(glow, (down ? 0.4 : 0.25) * (1 - at));
      pen.fillRect(0, this.#at(0, at)[1], width, 1);
    }
    const floor = this.#fade(horizon, height, css(glow, 0.2), css(glow, 0.08));
    for (let out = FLOOR_STEP; out < (1.5 * width) / road; out += FLOOR_STEP) {
      for (const across of [-out, 1 + out]) this.#strip(across - 0.003, across + 0.003, near, 1, floor);
    }
    this.#strip(0, 1, near, 1, this.#fade(horizon, line, css(GROUND, 0.55), css(GROUND, 0.92)));
    for (const [at, down] of lines) {
      this.#strip(0, 1, at, at + (down ? 0.005 : 0.0025), css(WHITE, (down ? 0.3 : 0.12) * (1 - at * 0.7)));
    }
    for (let lane = 0; lane < lanes; lane++) {
      if (lane) this.#strip(lane / lanes - 0.002, lane / lanes + 0.002, near, 1, css(WHITE, 0.11));
      if (!this.down.has(lane)) continue;
      const colour = this.#colours[lane];
      const fill = this.#fade(line, this.#at(0, 0.4)[1], css(colour, this.calm ? 0.12 : 0.24), css(colour, 0));
      this.#strip(lane / lanes, (lane + 1) / lanes, 0, 0.4, fill);
    }
    const rail = mix(glow, GOLD, this.#gold);
    for (const edge of [0, 1]) {
      const fill = (alpha) => this.#fade(horizon, height, css(rail, alpha * 0.4), css(rail, alpha));
      this.#strip(edge - 0.018, edge + 0.018, near, 1, fill(0.14 + 0.12 * this.#gold));
      this.#strip(edge - 0.004, edge + 0.004, near, 1, fill(0.9));
    }
    pen.textAlign = "center";
    for (const { start, label } of sections.slice(1).filter(({ start }) => ahead(start) > 0 && ahead(start) < 1)) {
      const [x, y, scale] = this.#at(0.5, ahead(start));
      pen.fillStyle = css(glow, 0.6 * Math.min(1, 6 * ahead(start), 6 * (1 - ahead(start))));
      pen.font = `800 ${unit * 0.4 * scale}px ${FONT}`;
      pen.fillText(label.toUpperCase(), x, y - 6 * scale);
      this.#strip(0, 1, ahead(start), ahead(start) + 0.008, pen.fillStyle);
    }
  }

  #oval(x, y, radius, { fill, stroke, thick = 2 }) {
    const pen = this.#pen;
    pen.beginPath();
    pen.ellipse(x, y, radius, radius * 0.46, 0, 0, 2 * Math.PI);
    Object.assign(pen, { fillStyle: fill, strokeStyle: stroke, lineWidth: thick });
    if (fill) pen.fill();
    if (stroke) pen.stroke();
  }

  #pads(holding) {
    const [pen, { unit }] = [this.#pen, this.#size];
    this.#strip(0, 1, -0.0015, 0.0015, css(WHITE, 0.35));
    this.#colours.forEach((colour, lane) => {
      const [x, y] = this.#at(this.#middle(lane), 0);
      const down = this.down.has(lane) || holding.has(lane);
      const fill = css(mix(GROUND, colour, down ? 0.5 : 0.12));
      this.#oval(x, y, unit * (down ? 0.39 : 0.42), { fill, stroke: css(colour), thick: unit * 0.032 });
      pen.fillStyle = css(colour, 0.75);
      pen.font = `700 ${unit * 0.18}px ${FONT}`;
      pen.fillText(this.keys[lane] ?? "", x, y + unit * 0.5);
    });
  }

  #note({ timeS: startS, lane, holdS, state }, timeS) {
    if (state === "done") return;
    const [pen, across, { unit, road }] = [this.#pen, this.#middle(lane), this.#size];
    const ahead = state === "holding" ? 0 : (startS - timeS) / this.#aheadS;
    const colour = state === "missed" || state === "dropped" ? GREY : this.#colours[lane];
    pen.globalAlpha = Math.max(0, Math.min(1, (1 - ahead) * 7));
    if (holdS) {
      const near = Math.max(ahead, PAST * 1.6);
      const far = Math.max(near, Math.min((startS + holdS - timeS) / this.#aheadS, 1));
      const tail = (half, fill) => this.#strip(across - (half * unit) / road, across + (half * unit) / road, near, far, fill);
      tail(0.15, css(colour, 0.3));
      tail(0.035, css(state === "holding" ? mix(colour, WHITE, 0.5) : colour));
    }
    if (ahead > PAST && state !== "dropped") {
      const [x, y, scale] = this.#at(across, ahead);
      const radius = unit * 0.33 * scale;
      this.#oval(x, y + radius * 0.1, radius, { fill: css(mix(GROUND, colour, 0.45)) });
      const top = this.#fade(y - radius * 0.6, y + radius * 0.4, css(colour), css(mix(GROUND, colour, 0.75)));
      this.#oval(x, y - radius * 0.12, radius, { fill: top });
      this.#oval(x, y - radius * 0.2, radius * 0.4, { fill: css(mix(colour, WHITE, colour === GREY ? 0.15 : 0.7)) });
    }
    pen.globalAlpha = 1;
  }

  #sparks(holding, nowS) {
    const [pen, { unit }] = [this.#pen, this.#size];
    const spray = (lane, count, seed, ageOf) => {
      const [x, y] = this.#at(this.#middle(lane), 0);
      for (let index = 0; index < count; index++) {
        const age = ageOf(index);
        const angle = Math.sin(seed * 91 + index * 12.9) * 1.1;
        const reach = unit * (0.25 + (1 - (1 - age) ** 2) * (0.5 + (index % 4) * 0.25));
        pen.fillStyle = css(mix(this.#colours[lane], WHITE, 0.45), 1 - age);
        pen.fillRect(x + Math.sin(angle) * reach, y - Math.cos(angle) * reach, unit * 0.04, unit * 0.04);
      }
    };
    for (const { lane, atS, seed } of this.#bursts) {
      const age = (nowS - atS) / BURST_S;
      const [x, y] = this.#at(this.#middle(lane), 0);
      const stroke = css(mix(this.#colours[lane], WHITE, 0.4), 1 - age);
      this.#oval(x, y, unit * (0.42 + 0.4 * Math.sqrt(age)), { stroke, thick: unit * 0.035 * (1 - age) + 0.5 });
      spray(lane, 14, seed, () => age);
    }
    for (const lane of holding) spray(lane, 12, lane, (index) => (nowS * 2.2 + index * 0.37) % 1);
  }

  #words(nowS) {
    const [pen, { streak }] = [this.#pen, this.#game];
    const { width, horizon, line, unit } = this.#size;
    const y = horizon + (line - horizon) * 0.42;
    if (streak >= 5) {
      pen.fillStyle = css(mix(WHITE, GOLD, 0.5 * this.#gold), 0.6);
      pen.font = `800 ${unit * 0.5}px ${FONT}`;
      pen.fillText(streak, width / 2, y);
    }
    const age = this.#word ? (nowS - this.#word.atS) / WORD_S : 1;
    if (age >= 1) return;
    const pop = this.calm ? 1 : 1 + 0.25 * Math.max(0, 1 - age * 5);
    pen.fillStyle = css(WORDS[this.#word.text], Math.min(1, 3 * (1 - age)));
    pen.font = `italic 800 ${unit * 0.27 * pop}px ${FONT}`;
    pen.fillText(this.#word.text.toUpperCase(), width / 2, y + unit * 0.38);
  }
}
