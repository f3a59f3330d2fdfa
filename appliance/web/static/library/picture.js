// Draws a stretch of a track: its outline, its sections and, where there is room, its grid.

const SECTION_HUES = {
  intro: 205, verse: 165, chorus: 325, bridge: 265, breakdown: 230, build: 38, drop: 355, outro: 195,
};
const BANDS = [["#2f6bff", 1], ["#35d6ff", 0.68], ["#e9f7ff", 0.3]];
const BEAT_PX = 7;
const BAR_PX = 9;
const NUMBER_PX = 30;

export const sectionColour = (label, light = 60, alpha = 1) =>
  `hsl(${SECTION_HUES[label] ?? 0} 75% ${light}% / ${alpha})`;

/** Sizes the canvas for the screen, and gives a pen that draws in CSS pixels. */
export function penFor(canvas, width = canvas.clientWidth, height = canvas.clientHeight) {
  const scale = Math.min(devicePixelRatio, 2);
  Object.assign(canvas, { width: Math.round(width * scale), height: Math.round(height * scale) });
  const pen = canvas.getContext("2d");
  pen.scale(scale, scale);
  return { pen, width, height };
}

/** `view` may have `fromS` and `toS`, `grid`, `names`, `markS`, and a `frame` of two times. */
export function drawTrack({ pen, width, height }, track, view = {}) {
  const { fromS = 0, toS = track.seconds, grid = false, names = false, markS, frame } = view;
  const x = (timeS) => ((timeS - fromS) / (toS - fromS || 1)) * width;
  const top = names ? 20 : 5;
  const bottom = grid ? height - 16 : height;
  pen.font = "600 11px system-ui, sans-serif";
  track.sections.forEach(({ start, label }, index) => {
    const left = Math.max(x(start), 0);
    const wide = Math.min(x(track.sections[index + 1]?.start ?? track.seconds), width + 1) - left - 1;
    if (wide <= 0) return;
    pen.fillStyle = sectionColour(label, 50, 0.13);
    pen.fillRect(left, top, wide, bottom - top);
    pen.fillStyle = sectionColour(label, names ? 30 : 58);
    pen.fillRect(left, 0, wide, top - 2);
    pen.fillStyle = "#fff";
    if (names && pen.measureText(label).width + 6 < wide) pen.fillText(label, left + 4, 13);
  });
  drawOutline(pen, track, x, width, (top + bottom) / 2, (bottom - top) / 2 - 2, grid ? 0.6 : 0.9);
  if (grid) drawGrid(pen, track, x, width, top, bottom);
  if (frame) {
    pen.fillStyle = "#08090e99";
    pen.fillRect(0, top, x(frame[0]), height);
    pen.fillRect(x(frame[1]), top, width, height);
    pen.strokeStyle = "#dfe2ee";
    pen.strokeRect(x(frame[0]) + 0.5, top + 0.5, x(frame[1]) - x(frame[0]) - 1, height - top - 1);
  }
  if (markS === undefined) return;
  pen.fillStyle = "#ffbe4d";
  pen.fillRect(x(markS) - 1, top, 2, bottom - top);
}

function drawOutline(pen, { outline, seconds }, x, width, middle, reach, alpha) {
  const points = outline
    .map((levels, index) => [x(((index + 0.5) / outline.length) * seconds), levels])
    .filter((_, i, all) => (all[i + 1] ?? all[i])[0] >= 0 && (all[i - 1] ?? all[i])[0] <= width);
  pen.globalAlpha = alpha;
  BANDS.forEach(([colour, share], band) => {
    const half = (levels) => 0.4 + (levels[band] / 255) * share * reach;
    pen.beginPath();
    for (const [left, levels] of points) pen.lineTo(left, middle - half(levels));
    for (const [left, levels] of [...points].reverse()) pen.lineTo(left, middle + half(levels));
    pen.fillStyle = colour;
    pen.fill();
  });
  pen.globalAlpha = 1;
}

/** Beats give way to bars, and bars to every fourth or sixteenth, as they crowd together. */
function drawGrid(pen, track, x, width, top, bottom) {
  const beatPx = x(60 / (track.bpm || 120)) - x(0);
  const every = (px) => [1, 2, 4, 8, 16, 32, 64].find((bars) => bars * 4 * beatPx >= px) ?? 128;
  const [lined, numbered] = [every(BAR_PX), every(NUMBER_PX)];
  let [bar, freePx] = [-1, -Infinity];
  track.beats.forEach((timeS, index) => {
    const down = track.bar_positions[index] === 1;
    const left = Math.round(x(timeS));
    bar += down;
    if (left < -NUMBER_PX || left > width || (down ? bar % lined : beatPx < BEAT_PX)) return;
    const first = down && bar === 0;
    pen.fillStyle = first ? "#ff3fa4" : down ? "#ffffffb0" : "#ffffff38";
    pen.fillRect(left, top, first ? 2 : 1, bottom - top + (down ? 4 : 0));
    if (!down || bar % numbered || left < freePx) return;
    pen.fillText(bar + 1, left + 3, bottom + 13);
    freePx = left + pen.measureText(bar + 1).width + 5;
  });
}
