// What every page has: connection and faults, and ways to make elements in which text stays text.

const TOAST_MS = 5000;

/** Frames a second for a page. A change of preset or strobe level comes at once all the same. */
export const rate = (hz) => (matchMedia("(prefers-reduced-motion: reduce)").matches ? 1 : hz);

export const $ = (id) => document.getElementById(id);

export function make(tag, properties = {}, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

export function write(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

export function press(button, pressed) {
  if (button.getAttribute("aria-pressed") !== String(pressed)) {
    button.setAttribute("aria-pressed", pressed);
  }
}

/** Shows the text, or hides the element if there is none. */
export function say(element, text) {
  element.hidden = !text;
  write(element, text || "");
}

/** A line of text over a smaller one. */
export const pair = (className, first, second) =>
  make("span", { className }, make("b", { dir: "auto" }, first), make("small", {}, second));

/** As minutes and seconds. */
export function clock(seconds, decimals = 0) {
  const units = Math.round(Math.max(0, seconds) * 10 ** decimals) / 10 ** decimals;
  const rest = (units % 60).toFixed(decimals);
  return `${Math.floor(units / 60)}:${rest.padStart(decimals ? 3 + decimals : 2, "0")}`;
}

let toastTimer;
export function toast(text) {
  say($("toast"), text);
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => say($("toast"), ""), TOAST_MS);
}

export const complain = (error) => toast(error.message);

/** A button that acts only when it is pressed a second time. */
export function askTwice(button, words, action) {
  button.textContent = words;
  button.onclick = () => {
    if (button.textContent === words) button.textContent = "Sure?";
    else action();
  };
}

export function furnish(box) {
  box.on("online", (online) => {
    document.body.classList.toggle("offline", !online);
    say($("lost"), online ? "" : "No connection to the box. Trying again…");
  });
  let listed = "";
  box.on("frame", ({ status: { problems } }) => {
    if (listed === (listed = problems.join("\n"))) return;
    $("faults").replaceChildren(...problems.map((text) => make("li", { className: "fault" }, text)));
  });
}
