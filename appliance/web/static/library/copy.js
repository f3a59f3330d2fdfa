// Finds which track of the library a file holds. Neither way sends any of its sound.

import { curveOf } from "./curve.js";
import { LONGEST_S } from "./player.js";
import { digestOf } from "./sha256.js";

// A file that the box does not know is decoded unseen, so its size must stand for its length.
const LOSSLESS = /\.(wav|aiff?|aifc|flac)$/i;
const BYTES_A_SECOND = { lossless: 180e3, lossy: 32e3 };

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
