// Reads uncompressed AIFF, which many DJs keep their music in and only Safari can play.

/** Null if the bytes are anything else. */
export function readAiff(bytes, context) {
  const view = new DataView(bytes);
  const word = (at) => String.fromCharCode(...new Uint8Array(bytes.slice(at, at + 4)));
  if (word(0) !== "FORM" || !["AIFF", "AIFC"].includes(word(8))) return null;
  const chunks = {};
  for (let at = 12; at + 8 <= bytes.byteLength; ) {
    const size = view.getUint32(at + 4);
    chunks[word(at)] = at + 8;
    at += 8 + size + (size % 2);
  }
  const { COMM: format, SSND: sound } = chunks;
  if (!format || !sound) return null;
  const coding = word(8) === "AIFC" ? word(format + 18) : "NONE";
  if (!["NONE", "twos", "sowt"].includes(coding)) return null;
  const channels = view.getUint16(format);
  const width = Math.ceil(view.getUint16(format + 6) / 8);
  const rateHz = view.getUint32(format + 10) * 2 ** (view.getUint16(format + 8) - 16383 - 31);
  const start = sound + 8 + view.getUint32(sound);
  const stride = channels * width;
  const frames = Math.min(view.getUint32(format + 2), Math.floor((bytes.byteLength - start) / stride));
  const buffer = context.createBuffer(channels, frames, rateHz);
  const little = coding === "sowt";
  for (let channel = 0; channel < channels; channel++) {
    const samples = buffer.getChannelData(channel);
    // The top 16 bits are enough to play along to.
    let at = start + channel * width + (little && width > 2 ? width - 2 : 0);
    for (let i = 0; i < frames; i++, at += stride) {
      samples[i] = width > 1 ? view.getInt16(at, little) / 32768 : view.getInt8(at) / 128;
    }
  }
  return buffer;
}
