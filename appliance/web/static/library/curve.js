// A track's mid band over time, worked out as the box does for its outline (hearing/frontend.py).

const RATE_HZ = 16000;
const [SIZE, HOP, PEAK] = [1024, 320, 192];
const [FIRST_BIN, END_BIN] = [160, 2500].map((hz) => Math.ceil((hz * SIZE) / RATE_HZ));
const POINTS = 600;

const table = (length, valueAt) => Float32Array.from({ length }, (_, at) => valueAt(at));
const WINDOW = table(SIZE, (at) => Math.sin((Math.PI / 2) * Math.min(at / (SIZE - PEAK), (SIZE - at) / PEAK)) ** 2);
const [COS, SIN] = [Math.cos, Math.sin].map((wave) => table(SIZE / 2, (at) => wave((2 * Math.PI * at) / SIZE)));
const REVERSED = new Uint16Array(SIZE);
for (let at = 1; at < SIZE; at++) REVERSED[at] = (REVERSED[at >> 1] >> 1) | (at & 1 ? SIZE / 2 : 0);
const [real, imaginary] = [new Float32Array(SIZE), new Float32Array(SIZE)];

/** The summed magnitudes of the band, in the window that ends at that sample. */
function levelAt(samples, end) {
  imaginary.fill(0);
  for (let at = 0; at < SIZE; at++) real[REVERSED[at]] = end + at < SIZE ? 0 : WINDOW[at] * samples[end - SIZE + at];
  for (let half = 1, stride = SIZE / 2; half < SIZE; half *= 2, stride >>= 1) {
    for (let k = 0; k < half; k++) {
      const cos = COS[k * stride], sin = SIN[k * stride];
      for (let a = k, b = k + half; b < SIZE; a += 2 * half, b += 2 * half) {
        const x = real[b] * cos + imaginary[b] * sin, y = imaginary[b] * cos - real[b] * sin;
        real[b] = real[a] - x; imaginary[b] = imaginary[a] - y;
        real[a] += x; imaginary[a] += y;
      }
    }
  }
  let sum = 0;
  for (let bin = FIRST_BIN; bin < END_BIN; bin++) sum += Math.sqrt(real[bin] ** 2 + imaginary[bin] ** 2);
  return sum;
}

/** At most 600 levels from 0 to 255, at even steps. */
export async function curveOf(buffer) {
  const context = new OfflineAudioContext(1, Math.ceil(buffer.duration * RATE_HZ), RATE_HZ);
  const source = new AudioBufferSourceNode(context, { buffer });
  source.connect(context.destination);
  source.start();
  const samples = (await context.startRendering()).getChannelData(0);
  const frames = Math.floor(samples.length / HOP);
  const count = Math.min(POINTS, frames);
  const levels = table(count, (point) => {
    const [first, end] = [point, point + 1].map((edge) => Math.floor((edge * frames) / count));
    let sum = 0;
    for (let frame = first; frame < end; frame++) sum += levelAt(samples, (frame + 1) * HOP);
    return sum / (end - first);
  });
  const top = levels.slice().sort()[Math.floor(0.99 * (count - 1))] || 1;
  return Array.from(levels, (level) => Math.round(255 * Math.min(level / top, 1)));
}
