// SHA-256 (FIPS 180-4). Browsers keep their own from pages that come over plain HTTP.

const SLICE_BYTES = 1 << 21;

const primes = [];
for (let number = 2; primes.length < 64; number++) {
  if (primes.every((prime) => number % prime)) primes.push(number);
}
const fraction = (root) => (root % 1) * 2 ** 32;
const START = Int32Array.from(primes.slice(0, 8), (prime) => fraction(Math.sqrt(prime)));
const ROUNDS = Int32Array.from(primes, (prime) => fraction(Math.cbrt(prime)));

const turn = (word, bits) => (word >>> bits) | (word << (32 - bits));

/** Takes in every whole block of 64 bytes. */
function absorb(state, view) {
  const words = new Int32Array(64);
  for (let at = 0; at + 64 <= view.byteLength; at += 64) {
    for (let i = 0; i < 16; i++) words[i] = view.getInt32(at + 4 * i);
    for (let i = 16; i < 64; i++) {
      const x = words[i - 15], y = words[i - 2];
      const small0 = turn(x, 7) ^ turn(x, 18) ^ (x >>> 3);
      const small1 = turn(y, 17) ^ turn(y, 19) ^ (y >>> 10);
      words[i] = (words[i - 16] + small0 + words[i - 7] + small1) | 0;
    }
    let a = state[0], b = state[1], c = state[2], d = state[3];
    let e = state[4], f = state[5], g = state[6], h = state[7];
    for (let i = 0; i < 64; i++) {
      const big1 = turn(e, 6) ^ turn(e, 11) ^ turn(e, 25);
      const big0 = turn(a, 2) ^ turn(a, 13) ^ turn(a, 22);
      const first = (h + big1 + ((e & f) ^ (~e & g)) + ROUNDS[i] + words[i]) | 0;
      const second = (big0 + ((a & b) ^ (a & c) ^ (b & c))) | 0;
      h = g; g = f; f = e; e = (d + first) | 0;
      d = c; c = b; b = a; a = (first + second) | 0;
    }
    state[0] += a; state[1] += b; state[2] += c; state[3] += d;
    state[4] += e; state[5] += f; state[6] += g; state[7] += h;
  }
}

/** In hexadecimal. It reads a slice at a time, and tells `onProgress` the share that is done. */
export async function digestOf(file, onProgress = () => {}) {
  const state = START.slice();
  const whole = file.size - (file.size % 64);
  for (let at = 0; at < whole; at += SLICE_BYTES) {
    const slice = file.slice(at, Math.min(at + SLICE_BYTES, whole));
    absorb(state, new DataView(await slice.arrayBuffer()));
    onProgress((at + slice.size) / file.size);
  }
  const rest = new Uint8Array(await file.slice(whole).arrayBuffer());
  const last = new Uint8Array(rest.length < 56 ? 64 : 128);
  last.set([...rest, 0x80]);
  const view = new DataView(last.buffer);
  view.setBigUint64(last.length - 8, BigInt(file.size) * 8n);
  absorb(state, view);
  return [...state].map((word) => (word >>> 0).toString(16).padStart(8, "0")).join("");
}
