// What belongs to this device and stays in its browser: the player's name, level, delay and switch.

const KEY = "beatbeam-tap-along";
const USUAL = { player: "", level: "easy", delayMs: 0, lights: true };

function recalled() {
  try {
    const kept = Object.entries(JSON.parse(localStorage.getItem(KEY)));
    return Object.fromEntries(kept.filter(([key, value]) => typeof value === typeof USUAL[key]));
  } catch {
    return {};
  }
}

export const settings = { ...USUAL, ...recalled() };

export function remember(changes) {
  Object.assign(settings, changes);
  try {
    localStorage.setItem(KEY, JSON.stringify(settings));
  } catch {
    // A private window may keep nothing, and the game goes on without.
  }
}
