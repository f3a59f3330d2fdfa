// Tap Along's lobby: open a file, choose a level, play it, and save the score.

import { Box } from "../box.js";
import { openCopy } from "../library/copy.js";
import { drawTrack, penFor } from "../library/picture.js";
import { Player } from "../library/player.js";
import { $, clock, furnish, make, press, say, write } from "../page.js";
import { isOwn, playerName, showResult, showScores, stars } from "./board.js";
import { calibrate } from "./calibration.js";
import { Play } from "./play.js";
import { remember, settings } from "./settings.js";

const SOURCES = { melody: "Notes from the melody", beat: "Little melody, so you play the beat", pulse: "No beat, so you play to a click" };
const STILL_DRUMMING_MS = 900;

const box = new Box({ hz: 1 });
furnish(box);
let player = null;
let song = null;
let play = null;
let opening = false;

// A browser lets a page make sound only once it has been touched.
const sound = () => (player ??= new Player(() => play?.pause()));
const chosen = () => song.levels.find(({ name }) => name === settings.level) ?? song.levels[0];
const sentence = (text) => text[0].toUpperCase() + text.slice(1);

async function open(file) {
  if (!file || opening || play) return;
  opening = $("open").disabled = $("start").disabled = true;
  say($("problem"), "");
  try {
    const { digest, buffer } = await openCopy(file, box, sound(), (words) => write($("reading"), words));
    const found = await box.ask("levels", { digest });
    [song, player.buffer] = [{ ...found, digest }, buffer];
    say($("problem"), found.problem);
  } catch (error) {
    say($("problem"), sentence(error.message));
  }
  opening = $("open").disabled = false;
  write($("reading"), "");
  showLobby();
  if (song) $("start").focus({ preventScroll: true });
}

function showLobby() {
  $("lobby").classList.toggle("chosen", Boolean(song));
  $("song").hidden = $("choice").hidden = $("best").hidden = !song;
  $("open").className = song ? "small" : "primary big";
  write($("open"), song ? "Open another track" : "Open your copy of a track");
  if (!song) return;
  const [{ track, levels }, level] = [song, chosen()];
  write($("title"), track.title);
  const tempo = track.bpm && `${Math.round(track.bpm)} BPM`;
  write($("byline"), [track.artist, tempo, clock(track.seconds)].filter(Boolean).join(" · "));
  drawTrack(penFor($("picture")), track, { names: true });
  write($("source"), level.notes.length ? SOURCES[level.source] : "Too short to play");
  $("levels").replaceChildren(...levels.map(tile));
  $("start").disabled = opening || !level.notes.length;
  press($("lights"), settings.lights);
  write($("best-title"), `Best on ${level.name}`);
  showScores($("scores"), level.scores, 10);
  if (!level.scores.length) $("scores").append(make("li", { className: "faint" }, "Nobody yet. Be the first."));
  const names = new Set(levels.flatMap(({ scores }) => scores.map((score) => score.player)));
  $("players").replaceChildren(...[...names].map((value) => make("option", { value })));
}

function tile(level, index) {
  const onclick = () => {
    change({ level: level.name });
    $("levels").children[index].focus();
  };
  const button = make(
    "button",
    { type: "button", value: level.name, onclick },
    make("b", {}, level.name),
    make("small", {}, `${level.notes.length} notes`),
    stars(level.scores.find(isOwn)?.stars ?? 0),
  );
  press(button, level === chosen());
  return button;
}

function change(changes) {
  remember(changes);
  showLobby();
}

function start() {
  const level = chosen();
  play?.close();
  document.activeElement?.blur();
  $("play").hidden = false;
  $("lobby").inert = true;
  play = new Play({ box, player, track: song.track, level, settings, onEnd: (game) => end(level, game) });
}

function leave() {
  play?.close();
  play = null;
  $("play").hidden = true;
  $("lobby").inert = false;
  showLobby();
}

function end(level, game) {
  const harder = song.levels[song.levels.indexOf(level) + 1];
  $("harder").hidden = !harder || !game.stars;
  write($("harder"), `On to ${harder?.name}`);
  showScores($("result-scores"), level.scores, 3);
  write($("standing"), "");
  $("save").hidden = true;
  showResult(game);
  // Fingers that are still playing must not press a button of the result.
  $("result").style.pointerEvents = "none";
  setTimeout(() => ($("result").style.pointerEvents = ""), STILL_DRUMMING_MS);
  if (game.points) save(level, game);
}

async function save(level, game) {
  const { points } = game;
  $("save").hidden = true;
  try {
    const saved = await box.ask("score", { digest: song.digest, level: level.name, player: playerName(), points, stars: game.stars });
    level.scores = saved.scores;
    const own = saved.scores.find(isOwn);
    const praise = saved.place === 1 && game.stars ? "A new record!" : "Your best yet!";
    write($("standing"), saved.is_best ? praise : own ? `Your best is ${own.points.toLocaleString("en")}` : "");
    showScores($("result-scores"), saved.scores, 3);
    if (!play) showLobby();
  } catch (error) {
    write($("standing"), `Not saved: ${error.message}`);
    Object.assign($("save"), { hidden: false, onclick: () => save(level, game) });
  }
}

/** A dialog that is closed by Esc has no value, and keeps that of the last time unless cleared. */
function onAnswer(dialog, otherwise) {
  dialog.onclose = () => {
    const answer = dialog.returnValue;
    dialog.returnValue = "";
    if (answer === "harder") remember({ level: song.levels[song.levels.indexOf(chosen()) + 1].name });
    ({ again: start, harder: start, leave })[answer]?.();
    if (!answer) otherwise();
  };
}

onAnswer($("paused"), () => play?.resume());
$("paused").onkeydown = (event) => {
  if (event.code !== "KeyP" || event.repeat || event.ctrlKey || event.metaKey) return;
  $("paused").close();
};
onAnswer($("result"), leave);
$("open").onclick = () => sound() && $("file").click();
$("file").onchange = () => {
  open($("file").files[0]);
  $("file").value = "";
};
addEventListener("dragover", (event) => event.preventDefault());
addEventListener("drop", (event) => {
  event.preventDefault();
  open(event.dataTransfer.files[0]);
});
$("choice").onsubmit = (event) => {
  event.preventDefault();
  start();
};
$("player").value = settings.player;
$("player").oninput = () => change({ player: $("player").value });
$("lights").onclick = () => change({ lights: !settings.lights });
for (const button of document.querySelectorAll(".calibrate")) button.onclick = () => calibrate(sound());
addEventListener("resize", () => song && drawTrack(penFor($("picture")), song.track, { names: true }));
