// Set-up: the fixtures of the config, their slots and their places.

import { Box } from "./box.js";
import { FixtureForm } from "./fixture-form.js";
import { $, complain, furnish, make, pair, press, rate, say, write } from "./page.js";
import { Places } from "./places.js";
import { Scene } from "./scene.js";
import { SLOTS, coloured, dip, drawMap, owners } from "./slots.js";

const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
const NUDGE = 0.02;
const SLIP_PIXELS = 4;

const box = new Box({ hz: rate(20) });
furnish(box);
const scene = new Scene($("stage"), box);
const form = new FixtureForm(box, () => patch, save);
let patch = { fixtures: [], sent: [1] };
let places;
let universe = 1;
let placing = Promise.resolve();

async function load() {
  try {
    take(await box.ask("patch"));
  } catch (error) {
    if (!box.online) return;
    patch.revision = null;
    say($("broken"), `Set-up waits until this is mended over SSH: ${error.message}`);
    document.querySelector("main").hidden = true;
  }
}

async function save(edits, revision) {
  try {
    take(await box.ask("patch", { edits, revision }));
  } catch (error) {
    patch.revision = null;
    await load();
    throw error;
  }
}

function take(described) {
  if (described.revision === patch.revision) return;
  patch = described;
  patch.fixtures.forEach((fixture, index) => (fixture.index = index));
  places = new Places(patch.fixtures);
  say($("broken"), "");
  say($("remark"), remark());
  document.querySelector("main").hidden = $("add").disabled = false;
  $("fixtures").replaceChildren(...patch.fixtures.map(row));
  const focused = [...$("handles").children].indexOf(document.activeElement);
  scene.moved.clear();
  $("handles").replaceChildren(...patch.fixtures.map(handle));
  $("handles").children[focused]?.focus();
  showMap();
}

function remark() {
  if (patch.is_demo) return "This is the demo's rig. Changes last until the demo ends.";
  if (patch.is_factory) return "This is the factory patch. Your first change writes a config.";
  const unsent = patch.fixtures.find((fixture) => !patch.sent.includes(fixture.universe));
  return unsent && `Universe ${unsent.universe} has no port; give it an [[output]] over SSH.`;
}

function row(fixture) {
  const { name, address } = fixture;
  const about = [fixture.universe > 1 && `universe ${fixture.universe}`, fixture.model, fixture.mode, fixture.group];
  const open = make(
    "button",
    { className: "open", onclick: () => form.open(fixture) },
    coloured(make("span", { className: "number" }, address), fixture.index),
    pair("words", name, about.filter(Boolean).join(" · ")),
    dip(address),
  );
  const identify = make("button", { className: "small", ariaLabel: `Identify ${name}` }, "Identify");
  identify.onclick = () => box.ask("identify", { fixture: name }).catch(complain);
  return make("li", {}, open, identify);
}

function showMap() {
  const numbers = [...new Set(patch.fixtures.map((fixture) => fixture.universe))].sort((a, b) => a - b);
  if (!numbers.includes(universe)) universe = numbers[0];
  const tab = (number) => {
    const button = make("button", { className: "small" }, `Universe ${number}`);
    button.onclick = () => {
      universe = number;
      showMap();
    };
    press(button, number === universe);
    return button;
  };
  $("universes").replaceChildren(...(numbers.length > 1 ? numbers.map(tab) : []));
  const taken = owners(patch.fixtures, universe);
  write($("free"), `${SLOTS - taken.filter(Boolean).length} of ${SLOTS} free`);
  drawMap($("map"), taken, (address, fixture) => form.open(fixture, { universe, address }));
}

function handle(fixture) {
  const button = make("button", { className: "handle", ariaLabel: `Place ${fixture.name}` }, make("span", {}, fixture.name));
  let position = places.positions[fixture.index];
  let grabbed = null;
  const show = () => {
    const shares = places.shares(position);
    [button.style.left, button.style.top] = shares.map((share) => `${100 * share}%`);
    scene.moved.set(fixture.name, shares);
    scene.redraw();
  };
  const drop = () => {
    if (position === places.positions[fixture.index]) return;
    placing = placing.then(() => place(fixture.name, position)).catch(complain);
  };
  button.onpointerdown = (event) => {
    grabbed = [event.clientX, event.clientY];
    button.setPointerCapture(event.pointerId);
  };
  button.onpointermove = ({ clientX, clientY }) => {
    if (!grabbed || Math.hypot(clientX - grabbed[0], clientY - grabbed[1]) < SLIP_PIXELS) return;
    const area = $("stage").getBoundingClientRect();
    position = places.position([(clientX - area.left) / area.width, (clientY - area.top) / area.height]);
    show();
  };
  button.onpointerup = button.onpointercancel = () => {
    grabbed = null;
    drop();
  };
  button.onkeydown = (event) => {
    if (!ARROWS[event.key]) return;
    event.preventDefault();
    position = places.position(places.shares(position).map((share, axis) => share + NUDGE * ARROWS[event.key][axis]));
    show();
  };
  button.onkeyup = (event) => ARROWS[event.key] && drop();
  show();
  return coloured(button, fixture.index);
}

/** The others are written where they are shown, or they would shift when this one does. */
function place(name, position) {
  const edits = patch.fixtures
    .map((fixture) => [fixture, fixture.name === name ? position : places.positions[fixture.index]])
    .filter(([fixture, at]) => String(fixture.position) !== String(at))
    .map(([fixture, at]) => ({ name: fixture.name, values: { position: at } }));
  return edits.length ? save(edits, patch.revision) : null;
}

$("add").onclick = () => form.open(null, { universe });
box.on("edition", load);
let faults = "";
box.on("frame", ({ status }) => {
  const now = status.problems.filter((text) => text.startsWith("config: ")).join();
  if (faults !== (faults = now)) load();
});
