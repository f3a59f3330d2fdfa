// The game's colours, as red, green and blue from 0 to 255.

const [PINK, AMBER, GREEN, BLUE] = [[255, 63, 164], [255, 190, 77], [75, 224, 160], [53, 190, 255]];
export const GOLD = [255, 205, 96];
export const WHITE = [255, 255, 255];
export const GREY = [74, 78, 98];
export const RED = [255, 107, 107];

export const laneColours = (lanes) => (lanes === 3 ? [PINK, AMBER, BLUE] : [PINK, AMBER, GREEN, BLUE]);

// Sky and glow of each corner of the mood plane.
const SOMBRE = [[30, 40, 150], [90, 120, 255]];
const RELAXED = [[0, 110, 130], [60, 235, 190]];
const FIERCE = [[130, 10, 60], [255, 60, 50]];
const JOYFUL = [[150, 30, 150], [255, 170, 60]];

export const mix = (a, b, share) => a.map((value, index) => value + (b[index] - value) * share);
export const css = (rgb, alpha = 1) => `rgb(${rgb.map(Math.round).join(" ")} / ${alpha})`;

/** Moods lie mostly near the middle, where a fair mix of the corners would be grey. */
export function moodColours({ valence = 0, arousal = 0 } = {}) {
  const [happy, lively] = [valence, arousal].map((value) => 0.5 + Math.tanh(9 * value) / 2);
  const blend = (i) => mix(mix(SOMBRE[i], RELAXED[i], happy), mix(FIERCE[i], JOYFUL[i], happy), lively);
  return { sky: blend(0), glow: blend(1) };
}

/** For the rig: linear, with the strongest of the three at 1. */
export function forLamps(rgb) {
  const most = Math.max(...rgb);
  return rgb.map((value) => Number(((value / most) ** 2.2).toFixed(3)));
}
