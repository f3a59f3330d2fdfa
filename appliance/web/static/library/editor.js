// One track: its pictures, the marker, and the corrections. It shows only what the box has stored.

import { $, askTwice, clock, make, press, say, write } from "../page.js";
import { openCopy } from "./copy.js";
import { drawTrack, penFor, sectionColour } from "./picture.js";
import { Player } from "./player.js";
import { showRhythm } from "./rhythm.js";

const SPANS_S = [4, 8, 16, 32, 64, 128, 256];
const DRAG_PX = 6;
const INSIDE_S = 0.002;

const nearest = (times, timeS) =>
  times.reduce((a, b) => (Math.abs(b - timeS) < Math.abs(a - timeS) ? b : a), times[0] ?? timeS);
const within = (value, low, high) => Math.max(low, Math.min(value, high));

export class Editor {
  #box;
  #onChange;
  #id = 0;
  #track = null;
  #markS = 0;
  #fromS = 0;
  #zoom = innerWidth < 720 ? 2 : 3;
  #player = null;
  #loadedId = 0;
  #turn = Promise.resolve();

  constructor(box, onChange) {
    this.#box = box;
    this.#onChange = onChange;
    this.#wireFixes();
    this.#wireMarker();
    new ResizeObserver(() => this.#draw()).observe($("close"));
  }

  /** 0 closes it. */
  async open(id) {
    if (id !== this.#id) {
      this.#stop();
      [this.#id, this.#track, this.#markS, this.#fromS] = [id, null, 0, 0];
      $("editor").inert = true;
    }
    say($("problem"), "");
    if (id) await this.#ask("track", { track: id });
    $("editor").inert = false;
  }

  get #spanS() {
    return Math.min(SPANS_S[this.#zoom], this.#track.seconds);
  }

  get #section() {
    const { sections } = this.#track;
    return sections.findLast(({ start }) => start <= this.#markS + INSIDE_S) ?? sections[0];
  }

  async #ask(kind, fields) {
    const answer = await this.#box.ask(kind, fields).catch((error) => error);
    if (fields.track !== this.#id) return;
    if (answer instanceof Error) say($("problem"), answer.message);
    else this.#show(answer);
    $("editor").classList.toggle("unknown", !this.#track);
    return answer;
  }

  /** `change` is asked only once the last one is stored, so that two quick presses both count. */
  #fix(change) {
    const id = this.#id;
    this.#turn = this.#turn.then(async () => {
      if (this.#track?.id !== id) return;
      say($("problem"), "");
      const answer = await this.#ask("fix", { ...change(this.#track), track: id, revision: this.#track.revision });
      if (answer instanceof Error && this.#box.online) await this.#ask("track", { track: id });
    });
  }

  #wireFixes() {
    const inside = (section) => section.start + INSIDE_S;
    const onSubmit = (form, input, key) => {
      $(form).onsubmit = (event) => {
        event.preventDefault();
        const value = $(input).valueAsNumber;
        this.#fix(() => ({ [key]: value }));
      };
    };
    onSubmit("tempo-form", "bpm", "bpm");
    onSubmit("downbeat-form", "downbeat", "downbeat_s");
    $("halve").onclick = () => this.#fix(({ bpm }) => ({ bpm: bpm / 2 }));
    $("double").onclick = () => this.#fix(({ bpm }) => ({ bpm: bpm * 2 }));
    $("downbeat-here").onclick = () => this.#fix(() => ({ downbeat_s: this.#markS }));
    $("genre").onchange = ({ target: { value } }) => this.#fix(() => ({ genre: value }));
    $("label").onchange = ({ target: { value } }) =>
      this.#fix(() => ({ section: { at_s: inside(this.#section), label: value } }));
    $("split").onclick = () => this.#fix(() => ({ section: { at_s: this.#markS, split: true } }));
    $("remove").onclick = () => this.#fix(() => ({ section: { at_s: inside(this.#section), remove: true } }));
    $("move").onclick = () =>
      this.#fix(({ sections }) => {
        const start = nearest(sections.slice(1).map((each) => each.start), this.#markS);
        return { section: { at_s: inside({ start }), start_s: this.#markS } };
      });
    $("undo").onclick = () => this.#fix(() => ({ undo: "last" }));
  }

  #wireMarker() {
    const share = (event, canvas) => (event.clientX - canvas.getBoundingClientRect().left) / canvas.clientWidth;
    const [whole, close] = [$("whole"), $("close")];
    whole.onpointerdown = whole.onpointermove = (event) => {
      if (!event.buttons || !this.#track) return;
      whole.setPointerCapture(event.pointerId);
      this.#mark(share(event, whole) * this.#track.seconds, { centre: true });
    };
    let grip = null;
    close.onpointerdown = (event) => {
      close.setPointerCapture(event.pointerId);
      grip = this.#track && { x: event.clientX, fromS: this.#fromS, dragged: false };
    };
    close.onpointermove = (event) => {
      if (!grip || !(grip.dragged ||= Math.abs(event.clientX - grip.x) > DRAG_PX)) return;
      this.#fromS = grip.fromS - ((event.clientX - grip.x) / close.clientWidth) * this.#spanS;
      this.#draw();
    };
    close.onpointerup = (event) => {
      if (grip && !grip.dragged) this.#mark(this.#fromS + share(event, close) * this.#spanS);
      grip = null;
    };
    close.onpointercancel = () => (grip = null);
    close.onkeydown = (event) => {
      const way = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
      if (!way) return;
      event.preventDefault();
      this.#step(way);
    };
    $("earlier").onclick = () => this.#step(-1);
    $("later").onclick = () => this.#step(1);
    for (const [id, way] of [["wider", 1], ["closer", -1]]) {
      $(id).onclick = () => {
        this.#zoom = within(this.#zoom + way, 0, SPANS_S.length - 1);
        this.#fromS = this.#markS - this.#spanS / 2;
        this.#draw();
      };
    }
    $("listen").onclick = () => {
      this.#player ??= new Player();
      if (this.#player.playing) this.#stop();
      else if (this.#loadedId === this.#id) this.#play(this.#markS);
      else $("copy").click();
    };
    $("copy").onchange = () => this.#load($("copy").files[0]).catch((error) => say($("problem"), error.message));
  }

  #step(way) {
    const { beats } = this.#track;
    const beat = way > 0 ? beats.find((s) => s > this.#markS) : beats.findLast((s) => s < this.#markS);
    this.#mark(beat ?? this.#markS + way);
  }

  /** On the nearest beat, unless `exact`. */
  #mark(timeS, { centre = false, exact = false } = {}) {
    const { beats, seconds } = this.#track;
    this.#markS = within(exact ? timeS : nearest(beats, timeS), 0, seconds - INSIDE_S);
    if (centre || this.#markS < this.#fromS || this.#markS > this.#fromS + this.#spanS) {
      this.#fromS = this.#markS - this.#spanS / 2;
    }
    if (this.#player?.playing) this.#play(this.#markS);
    this.#draw();
  }

  async #load(file) {
    const id = this.#id;
    $("copy").value = "";
    if (!file) return;
    say($("problem"), "");
    const { track, buffer } = await openCopy(file, this.#box, this.#player);
    if (track !== id) throw new Error("That file is another track of the library.");
    [this.#loadedId, this.#player.buffer] = [id, buffer];
    if (id === this.#id) this.#play(this.#markS);
  }

  #play(fromS) {
    const { beats, bar_positions: positions } = this.#track;
    const following = this.#player.playing;
    this.#player.start(fromS, beats.map((timeS, index) => [timeS, positions[index] === 1]));
    press($("listen"), true);
    const follow = () => {
      if (!this.#player.playing) return;
      const nowS = this.#player.timeAt(performance.now());
      if (nowS >= this.#track.seconds) return this.#stop();
      if (nowS > this.#fromS + this.#spanS) this.#fromS = nowS;
      this.#draw(nowS);
      requestAnimationFrame(follow);
    };
    if (!following) follow();
  }

  #stop() {
    this.#player?.stop();
    press($("listen"), false);
    this.#draw();
  }

  #show(track) {
    this.#track = track;
    const options = (words) => words.map((word) => make("option", {}, word));
    write($("title"), track.title);
    write($("byline"), [track.artist, track.album, track.file].filter(Boolean).join(" · "));
    $("bpm").value = track.bpm || "";
    $("downbeat").value = track.first_downbeat ?? "";
    $("halve").disabled = $("double").disabled = $("downbeat-here").disabled = !track.bpm;
    $("genre").replaceChildren(...options(track.choices.genres));
    $("genre").value = track.genre;
    $("label").replaceChildren(...options(track.choices.labels));
    $("sections").replaceChildren(...track.sections.map((section) => this.#chip(section)));
    $("move").disabled = $("remove").disabled = track.sections.length < 2;
    const steps = track.corrections.length ? track.corrections : ["None: this is as the box heard it."];
    $("corrections").replaceChildren(...steps.map((words) => make("li", {}, words)));
    $("undo").disabled = $("reset").hidden = !track.corrections.length;
    askTwice($("reset"), "Undo all", () => this.#fix(() => ({ undo: "all" })));
    if (this.#player?.playing) this.#play(this.#player.timeAt(performance.now()));
    this.#draw();
    showRhythm(this.#box, track, (timeS) => this.#mark(timeS, { centre: true }));
    this.#onChange(track);
  }

  #chip({ start, label }) {
    const onclick = () => this.#mark(start, { centre: true, exact: true });
    const chip = make("button", { className: "small", onclick }, label, make("small", {}, clock(start)));
    chip.style.setProperty("--colour", sectionColour(label));
    return chip;
  }

  #draw(heardS = this.#markS) {
    const track = this.#track;
    if (!track || !$("close").clientWidth) return;
    const fromS = (this.#fromS = within(this.#fromS, 0, track.seconds - this.#spanS));
    const toS = fromS + this.#spanS;
    drawTrack(penFor($("whole")), track, { names: true, frame: [fromS, toS], markS: heardS });
    drawTrack(penFor($("close")), track, { fromS, toS, names: true, grid: true, markS: heardS });
    if (heardS !== this.#markS) return;
    write($("mark"), clock(this.#markS, 2));
    Object.assign($("close"), { ariaValueMax: track.seconds, ariaValueNow: this.#markS });
    $("label").value = this.#section?.label ?? "";
    $("label").disabled = !this.#section;
    track.sections.forEach((each, index) => press($("sections").children[index], each === this.#section));
  }
}
