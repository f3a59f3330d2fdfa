// The remote. It shows only what the box reports, so every page and the panel agree.

import { Box } from "./box.js";
import { $, clock, complain, furnish, make, press, rate, toast, write } from "./page.js";
import { showPalettes } from "./palettes.js";
import { Scene } from "./scene.js";

const FADERS = { brightness: "Brightness", energy: "Energy", background: "Background", movement: "Movement" };
const SPEEDS = { half: "Half time", normal: "Normal", double: "Double" };
const METER_DB = 60;
const SETTLE_MS = 400;
const DROP_SOON_S = 30;

const box = new Box({ hz: rate(20) });
const set = (key, value) => box.ask("set", { key, value }).catch(complain);
furnish(box);
showPalettes(box, set);
new Scene($("stage"), box);

function tiles(parent, key, titles) {
  const tile = ([value, title]) => make("button", { value, onclick: () => choose(key, value) }, title);
  const shown = [...parent.children].map((button) => button.value);
  if (String(shown) !== String(titles.map(([value]) => value))) parent.replaceChildren(...titles.map(tile));
}

function choose(key, value) {
  set(key, key === "cue" && box.frame.status.cue === value ? "off" : value);
}

/** Sends one value at a time, and the newest next. It follows the box unless it is in use. */
function fader(key, title) {
  const input = make("input", { type: "range", id: key, min: 0, max: 100, ariaLabel: title });
  const output = make("output", { ariaHidden: "true" });
  let movedMs = -Infinity;
  let sending = false;
  const draw = () => {
    input.style.setProperty("--level", `${input.value}%`);
    write(output, `${input.value}%`);
  };
  input.oninput = async () => {
    draw();
    if (sending) return;
    sending = true;
    for (let sent; sent !== input.value; ) await set(key, `${(sent = input.value)}%`);
    sending = false;
    movedMs = performance.now();
  };
  box.on("frame", ({ status }) => {
    if (sending || performance.now() - movedMs < SETTLE_MS) return;
    input.value = Math.round(100 * status[key]);
    draw();
  });
  return make("label", { className: "fader" }, input, make("span", {}, title, output));
}

function showMusic(status) {
  write($("bpm"), status.bpm?.toFixed(1) ?? "–");
  const waiting = status.level === "no music" ? "no music" : "finding the beat";
  write($("bpm-unit"), status.bpm ? "BPM" : waiting);
  for (const key of ["section", "mood"]) write($(key), status[key] ?? "–");
  write($("genre-title"), status.style ? "Style" : "Genre");
  write($("genre"), status.style ?? status.genre ?? "–");
  $("tension").style.width = `${100 * status.tension}%`;
  $("meter").style.width = `${100 * Math.min(1, Math.max(0, 1 + status.level_dbfs / METER_DB))}%`;
  $("level").parentElement.dataset.level = status.level;
  write($("level"), status.level);
}

function showTrack({ track, drop_in_s: dropInS }) {
  $("track").hidden = !track;
  if (!track) return;
  $("track-link").href = `/library#${track.id}`;
  write($("track-title"), track.title);
  write($("track-artist"), track.artist);
  const left = track.placed ? `−${clock((track.seconds - track.position_s) / track.speed)}` : "";
  write($("track-left"), dropInS > 0 && dropInS < DROP_SOON_S ? `drop in ${Math.ceil(dropInS)} s` : left);
  $("track-played").style.width = `${track.placed ? Math.min(100, (100 * track.position_s) / track.seconds) : 0}%`;
}

function showSettings(status) {
  for (const key of ["preset", "cue", "speed"]) {
    for (const button of $(`${key}s`).children) press(button, button.value === status[key]);
  }
  $("cue-off").disabled = $("cue-back").disabled = status.cue === "off";
  press($("blackout"), status.blackout);
  press($("party"), status.party);
  const off = status.strobe === "off";
  press($("strobe-off"), off);
  write($("strobe-off").firstChild, off ? "Strobe is off" : "Strobe off");
  write($("strobe-level"), off ? `set by ${status.strobe_limited_by}` : `now: ${status.strobe}`);
}

let beatTimer;
function showBeat() {
  clearTimeout(beatTimer);
  const count = box.frame?.music.clock.beats_per_bar ?? 4;
  if ($("beats").children.length !== count) {
    $("beats").replaceChildren(...Array.from({ length: count }, () => make("i")));
  }
  const beat = box.online && box.frame.status.bpm ? Math.floor(box.beatsIntoBar()) : -1;
  [...$("beats").children].forEach((lamp, index) => lamp.classList.toggle("on", index === beat));
  if (beat < 0) return;
  const leftS = (beat + 1 - box.beatsIntoBar()) * box.frame.music.clock.period_s;
  beatTimer = setTimeout(showBeat, 1000 * Math.min(leftS, 1) + 1);
}

async function loadChoices() {
  const { presets, cues, cue_lists: lists } = await box.ask("choices");
  tiles($("presets"), "preset", presets.map((name) => [name, name]));
  const listed = lists.map(([name]) => [name, `${name} (list)`]);
  tiles($("cues"), "cue", [...cues.map((name) => [name, name]), ...listed]);
}

$("faders").append(...Object.entries(FADERS).map(([key, title]) => fader(key, title)));
tiles($("speeds"), "speed", Object.entries(SPEEDS));
for (const word of ["go", "back", "off"]) $(`cue-${word}`).onclick = () => set("cue", word);
$("blackout").onclick = () => set("blackout", box.frame.status.blackout ? "off" : "on");
$("party").onclick = () => set("party", box.frame.status.party ? "off" : "on");
$("strobe-off").onclick = () => {
  if (box.frame.status.strobe === "off") toast("Only the box's own button or SSH can turn it on.");
  set("strobe", "off");
};

// A tap counts from the touch, on the box's clock, however late the network delivers it.
function tap(event) {
  const at_s = box.now(event.timeStamp);
  box.ask("set", { key: "tap", at_s }).catch(() => at_s > box.now() - 1 && set("tap"));
}
$("tap").onpointerdown = tap;
$("tap").onclick = (event) => event.detail === 0 && tap(event);

box.on("edition", () => loadChoices().catch(complain));
box.on("frame", ({ status }) => {
  showMusic(status);
  showTrack(status);
  showSettings(status);
  showBeat();
});
