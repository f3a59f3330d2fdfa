// A track's drum pattern, and the tracks that would mix well with it.

import { $, clock, make, pair, say, write } from "../page.js";

const BANDS = ["high", "mid", "low"];
const FADER = 0.08;
const TIMES = { same: "", half: "half time", double: "double time" };

/** As on a drum machine, with the kick at the bottom. */
function pattern(rhythm, element = make("span", { className: "pattern", ariaHidden: "true" })) {
  const steps = 4 * rhythm.beats_per_bar;
  const pad = (band) => (level, step) => {
    const cell = make("i", { className: step && step % 4 === 0 ? `${band} beat` : band });
    cell.style.setProperty("--level", level);
    return cell;
  };
  element.replaceChildren(...BANDS.map((band) => make("span", {}, ...rhythm[band].slice(0, steps).map(pad(band)))));
  return element;
}

function row(match) {
  const change = `${match.tempo_change < 0 ? "−" : "+"}${Math.abs(100 * match.tempo_change).toFixed(1)}%`;
  const byline = [match.artist, match.style || match.genre, TIMES[match.time]].filter(Boolean).join(" · ");
  const tempo = pair(`words figures${Math.abs(match.tempo_change) > FADER ? " far" : ""}`, match.bpm.toFixed(1), change);
  const parts = [pair("words", match.title, byline), pattern(match.rhythm), tempo];
  return make("li", {}, make("a", { href: `#${match.id}` }, ...parts));
}

let asked = 0;

/** `onBar` is given the second of the bar that shows the pattern best. */
export async function showRhythm(box, { id, rhythm, style }, onBar) {
  const mine = ++asked;
  $("pattern").hidden = $("best-bar").hidden = !rhythm;
  write($("style"), style);
  say($("no-pattern"), rhythm ? "" : "This track has no steady bar.");
  if (rhythm) {
    pattern(rhythm, $("pattern"));
    write($("best-bar"), `Go to the clearest bar, at ${clock(rhythm.best_bar)}`);
    $("best-bar").onclick = () => onBar(rhythm.best_bar);
  }
  const answer = await box.ask("similar", { track: id }).catch((error) => error);
  if (mine !== asked) return;
  $("similar").replaceChildren(...(answer.tracks ?? []).map(row));
  say($("no-similar"), answer.message ?? (answer.tracks.length ? "" : "No other track to compare it with."));
}
