// The library page's list. It asks for one page of tracks at a time, as they scroll into view.

import { Box } from "../box.js";
import { $, clock, furnish, make, pair, press, say, write } from "../page.js";
import { Editor } from "./editor.js";
import { drawTrack, penFor } from "./picture.js";

const TYPING_MS = 150;
const THUMBNAIL = [360, 30];
const LOOK_AGAIN_MS = 5000;

const box = new Box({ hz: 1 });
furnish(box);
const editor = new Editor(box, (track) => $(`track-${track.id}`)?.replaceWith(row(track)));
const chosen = () => Number(/^#(\d+)$/.exec(location.hash)?.[1] ?? 0);

function row(track) {
  const canvas = make("canvas", { ariaHidden: "true" });
  drawTrack(penFor(canvas, ...THUMBNAIL), track);
  const byline = [track.artist, track.style || track.genre].filter(Boolean).join(" · ");
  const tempo = track.bpm ? track.bpm.toFixed(1) : "no beat";
  const button = make(
    "button",
    { value: track.id, onclick: () => (location.hash = track.id) },
    pair("words", track.title, byline),
    pair(`words figures${track.corrected ? " corrected" : ""}`, tempo, clock(track.seconds)),
    canvas,
  );
  press(button, track.id === chosen());
  return make("li", { id: `track-${track.id}` }, button);
}

let asked = 0;
let listed = 0;
let timer;
async function list(start) {
  const mine = ++asked;
  clearTimeout(timer);
  $("more").disabled = true;
  const answer = await box
    .ask("tracks", { words: $("words").value, order: $("order").value, start })
    .catch((error) => error);
  if (mine !== asked) return;
  $("more").disabled = false;
  say($("list-problem"), answer.message);
  if (answer instanceof Error) return;
  const { tracks, found, count } = answer;
  if (!start) $("tracks").replaceChildren();
  $("tracks").append(...tracks.filter(({ id }) => !$(`track-${id}`)).map(row));
  listed = start + tracks.length;
  write($("count"), found === count ? `${count}` : `${found} of ${count}`);
  $("empty").hidden = count > 0;
  $("more").hidden = listed >= found;
  nearEnd.unobserve($("more"));
  nearEnd.observe($("more"));
  if (!start) watch(count, mine);
}

/** Tracks come in while a stick is studied. A list that was scrolled past its first page holds still. */
function watch(count, mine) {
  timer = setTimeout(async () => {
    const answer = await box.ask("tracks", { start: count }).catch(() => ({ count }));
    if (mine !== asked) return;
    if (answer.count === count) watch(count, mine);
    else list(0);
  }, LOOK_AGAIN_MS);
}

const nearEnd = new IntersectionObserver(
  (seen) => seen.at(-1).isIntersecting && $("more").click(),
  { rootMargin: "400px" },
);

let listScroll = 0;
function follow() {
  const id = chosen();
  const shelf = document.querySelector(".shelf");
  const wasShown = shelf.offsetParent !== null;
  if (wasShown) listScroll = scrollY;
  document.querySelector("main").classList.toggle("editing", id > 0);
  $("editor").hidden = !id;
  $("unchosen").hidden = id > 0;
  if (wasShown !== (shelf.offsetParent !== null)) scrollTo(0, wasShown ? 0 : listScroll);
  for (const button of $("tracks").querySelectorAll("button")) press(button, Number(button.value) === id);
  editor.open(id);
}

$("words").oninput = () => {
  asked++;
  clearTimeout(timer);
  timer = setTimeout(() => list(0), TYPING_MS);
};
$("order").onchange = () => list(0);
$("more").onclick = () => list(listed);
$("back").onclick = () => (location.hash = "list");
addEventListener("hashchange", follow);
box.on("online", (online) => {
  if (!online) return;
  if (!listed) list(0);
  follow();
});
