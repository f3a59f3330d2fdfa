// Finds which track of the library a file holds. Neither way sends any of its sound.

import { LONGEST_S } from "./player.js";
import { digestOf } from "./sha256.js";

const POINTS = 600;
const FRAMES_A_SECOND = 50;
const BAND_HZ = [160, 2500];
// A file that the box does not know is decoded unseen, so its size must stand for its length.
const LOSSLESS = /\.(wav|aiff?|aifc|flac)$/i;
const BYTES_A_SECOND = { lossless: 180e3, lossy: 32e3 };

/** The level of the mid band at even steps, from 0 to 255, as the box draws a track's outline. */
export async function curveOf(buffer) {
  const rateHz = 16000;
  const context = new OfflineAudioContext(1, Math.ceil(buffer.duration * rateHz), rateHz);
  const source = new AudioBufferSourceNode(context, { buffer });
  const filter = (type, frequency) => new BiquadFilterNode(context, { type, frequency, Q: -3 });
  const filters = [0, 1].flatMap(() => [filter("highpass", BAND_HZ[0]), filter("lowpass", BAND_HZ[1])]);
  [...filters, context.destination].reduce((from, to) => from.connect(to), source);
  source.start();
  const samples = (await context.startRendering()).getChannelData(0);
  const size = rateHz / FRAMES_A_SECOND;
  const frames = Math.floor(samples.length / size);
  const count = Math.min(POINTS, frames);
  const levels = Array.from({ length: count }, (_, point) => {
    const [first, end] = [point, point + 1].map((edge) => Math.floor((edge * frames) / count));
    let sum = 0;
    for (let frame = first; frame < end; frame++) {
      let power = 0;
      for (let at = frame * size; at < (frame + 1) * size; at++) power += samples[at] * samples[at];
      sum += Math.sqrt(power);
    }
    return sum / (end - first);
  });
  const top = [...levels].sort((a, b) => a - b)[Math.floor(0.99 * (count - 1))] || 1;
  return levels.map((level) => Math.round(255 * Math.min(level / top, 1)));
}

/** Gives `{ track, digest, buffer }`: its id, the digest that the box knows it by, and its sound. */
export async function openCopy(file, box, player, tell = () => {}) {
  const digest = await digestOf(file, (share) => tell(`Reading… ${Math.round(100 * share)}%`));
  let found = await box.ask("match", { digest });
  const seconds = found.seconds ?? file.size / BYTES_A_SECOND[LOSSLESS.test(file.name) ? "lossless" : "lossy"];
  if (seconds > LONGEST_S) throw new Error(`A browser can play tracks of up to ${LONGEST_S / 60} minutes.`);
  tell("Getting the sound ready…");
  const buffer = await player.decode(file);
  if (!found.track) found = await box.ask("match", { seconds: buffer.duration, curve: await curveOf(buffer) });
  if (!found.track) throw new Error("That track is not in the box's library. Add it with “beatbeam library add”.");
  return { ...found, buffer };
}
