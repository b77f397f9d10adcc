import { createHash } from 'node:crypto';

/** Random choices that depend on `words` alone. */
export function randomFrom(...words) {
  const digest = createHash('sha256').update(words.join('\n')).digest();
  let [a, b, c, counter] = [0, 4, 8, 12].map((at) => digest.readInt32LE(at));
  // The small fast chaotic generator, sfc32.
  const next = () => {
    const result = (a + b + counter++) | 0;
    a = b ^ (b >>> 9);
    b = (c + (c << 3)) | 0;
    c = (((c << 21) | (c >>> 11)) + result) | 0;
    return result >>> 0;
  };
  const below = (limit) => Math.floor((next() / 2 ** 32) * limit);
  return { below, pick: (items) => items[below(items.length)], oneIn: (count) => below(count) === 0 };
}
