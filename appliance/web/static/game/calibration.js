// Finds this device's delay: the player taps to clicks by ear, with nothing to watch.

import { $, make, write } from "../page.js";
import { remember, settings } from "./settings.js";

const PERIOD_S = 0.75;
const CLICKS = 200;
const WARM_UP = 2;
const TAPS = 8;
const STEADY_S = 0.06;
const [LEAST_MS, MOST_MS] = [-150, 500];

export const median = (values) => [...values].sort((a, b) => a - b)[values.length >> 1];

export function setDelay(ms) {
  remember({ delayMs: Math.max(LEAST_MS, Math.min(Math.round(ms), MOST_MS)) });
  $("delay").value = settings.delayMs;
  for (const output of document.querySelectorAll(".delay-now")) write(output, `${settings.delayMs} ms`);
}

export function calibrate(player) {
  let offsetsS = [];
  const show = (words) => {
    write($("calibration-words"), words);
    const lamp = (_, index) => make("i", { className: index < offsetsS.length ? "on" : "" });
    $("taps").replaceChildren(...Array.from({ length: WARM_UP + TAPS }, lamp));
    write($("tap-pad"), player.playing ? "Tap with each click" : "Start the clicks");
  };
  const finish = () => {
    const counted = offsetsS.slice(WARM_UP);
    const delayS = median(counted);
    const steady = median(counted.map((offsetS) => Math.abs(offsetS - delayS))) < STEADY_S;
    player.stop();
    if (steady) setDelay(1000 * delayS);
    show(steady ? `Your delay is ${settings.delayMs} ms.` : "Those taps were too uneven to use. Try again.");
    // One more tap out of habit must not start it all again.
    quietUntilMs = performance.now() + 2000 * PERIOD_S;
  };
  let quietUntilMs = 0;
  const tap = (event) => {
    if (!player.playing) {
      if (performance.now() < quietUntilMs) return;
      offsetsS = [];
      const clicks = Array.from({ length: CLICKS }, (_, index) => [index * PERIOD_S, index % 4 === 0]);
      player.start(-PERIOD_S, clicks, { music: false });
      return show("Go by your ears.");
    }
    const earliestS = LEAST_MS / 1000;
    const timeS = player.timeAt(event.timeStamp) - earliestS;
    if (timeS < 0) return;
    offsetsS.push((timeS % PERIOD_S) + earliestS);
    if (offsetsS.length < WARM_UP + TAPS) show("Go by your ears.");
    else finish();
  };
  $("tap-pad").onpointerdown = tap;
  $("tap-pad").onkeydown = (event) => /^(Key.|Space|Enter)$/.test(event.code) && !event.repeat && tap(event);
  $("calibration").onclose = () => player.stop();
  show("Wireless headphones play late. Tap along to ten clicks, and the game allows for it.");
  $("calibration").showModal();
  $("tap-pad").focus();
}

Object.assign($("delay"), { min: LEAST_MS, max: MOST_MS, oninput: () => setDelay($("delay").valueAsNumber) });
setDelay(settings.delayMs);
