// Stars, the table of scores, and the result of a game.

import { $, make, write } from "../page.js";
import { median, setDelay } from "./calibration.js";
import { settings } from "./settings.js";

const MOST_STARS = 5;
const VERDICTS = ["Out of steam", "You made it", "Not bad", "Good set", "Great set", "Superb"];
const DRIFT_MS = 25;
const FEWEST_HITS = 12;

export const playerName = () => settings.player.trim().replace(/\s+/g, " ") || "Guest";
export const isOwn = ({ player }) => player.toLowerCase() === playerName().toLowerCase();
const figure = (points) => points.toLocaleString("en");

export function stars(count, element = make("span", { className: "stars", role: "img" })) {
  const star = (_, place) => {
    const span = make("span", { className: place < count ? "won" : "" }, "★");
    span.style.setProperty("--place", place);
    return span;
  };
  element.ariaLabel = `${count} of ${MOST_STARS} stars`;
  element.replaceChildren(...Array.from({ length: MOST_STARS }, star));
  return element;
}

/** The first few, and the player's own wherever it stands. */
export function showScores(list, scores, most) {
  const row = (score, index) =>
    make(
      "li",
      { className: isOwn(score) ? "own" : "", hidden: index >= most && !isOwn(score) },
      make("span", { className: "faint" }, index + 1),
      make("span", { className: "name", dir: "auto" }, score.player),
      stars(score.stars),
      make("b", {}, figure(score.points)),
    );
  list.replaceChildren(...scores.map(row));
}

export function showResult(game) {
  const faultless = game.counts.perfect === game.notes.length && game.stars === MOST_STARS;
  const unbroken = game.longestStreak === game.notes.length;
  write($("verdict"), faultless ? "Flawless" : unbroken ? "Every note" : VERDICTS[game.stars]);
  stars(game.stars, $("stars"));
  write($("final"), figure(game.points));
  const { perfect, great, ok, miss } = game.counts;
  const accuracy = `${Math.floor(100 * game.accuracy)}%`;
  const tally = { perfect, great, ok, missed: miss, streak: game.longestStreak, accuracy };
  const cell = ([word, value]) => make("div", {}, make("dt", {}, word), make("dd", {}, value));
  $("tally").replaceChildren(...Object.entries(tally).map(cell));
  offerDelay(game.errorsS);
  $("result").showModal();
}

function offerDelay(errorsS) {
  const driftMs = errorsS.length < FEWEST_HITS ? 0 : Math.round(1000 * median(errorsS));
  const [words, button] = $("drift").children;
  $("drift").hidden = Math.abs(driftMs) < DRIFT_MS;
  write(words, `Your hits were mostly ${Math.abs(driftMs)} ms ${driftMs > 0 ? "late" : "early"}.`);
  button.onclick = () => {
    setDelay(settings.delayMs + driftMs);
    $("drift").hidden = true;
  };
}
