// This writes the base58 of 32 bytes straight into the output. A general encoder takes several times as long, and makes a string.
const ALPHABET = '123456789ABCDEFGHJKLMNPQRSTUVWXYZabcdefghijkmnopqrstuvwxyz';
const ZERO_DIGIT = ALPHABET.charCodeAt(0);
const PAIR = 58 ** 2;
const GROUP = 58 ** 4;

/** A key is 11 limbs of 24 bits going in, and 11 groups of 4 digits coming out. Their products add up exactly. */
const PLACES = 11;
export const LONGEST_KEY_TEXT = 4 * PLACES;

/** For each group, what a 1 in each limb adds to it. Both count from the least significant. */
const WEIGHTS = Float64Array.from({ length: PLACES * PLACES }, (_, index) => {
  const [group, limb] = [Math.floor(index / PLACES), index % PLACES];
  return Number(((1n << BigInt(24 * limb)) / BigInt(GROUP) ** BigInt(group)) % BigInt(GROUP));
});

/** The two characters for each number below 58^2. */
export const BASE58_PAIRS = Uint16Array.from(
  { length: PAIR },
  (_, pair) => (ALPHABET.charCodeAt(Math.floor(pair / 58)) << 8) | ALPHABET.charCodeAt(pair % 58),
);

const limbs = new Float64Array(PLACES);

/** Writes the key at `start` to `to`, which has room for the longest. Returns where its text ends. */
export function writeKeyDigits(from: DataView, start: number, to: DataView, at: number): number {
  for (let limb = 0; limb < PLACES - 1; limb++) limbs[limb] = from.getUint32(start + 28 - 3 * limb) & 0xffffff;
  limbs[PLACES - 1] = from.getUint16(start);
  let carry = 0;
  for (let group = 0; group < PLACES; group++) {
    let sum = carry;
    // A lower limb is too small to reach this group.
    for (let limb = group; limb < PLACES; limb++) sum += limbs[limb] * WEIGHTS[group * PLACES + limb];
    carry = Math.floor(sum / GROUP);
    const digits = (sum - carry * GROUP) | 0;
    const high = (digits / PAIR) | 0;
    to.setInt32(at + 4 * (PLACES - 1 - group), (BASE58_PAIRS[high] << 16) | BASE58_PAIRS[digits - high * PAIR]);
  }
  // Base58 keeps one leading zero digit for each leading zero byte, and no more.
  let excess = 0;
  while (excess < LONGEST_KEY_TEXT && to.getUint8(at + excess) === ZERO_DIGIT) excess++;
  for (let byte = 0; byte < 32 && from.getUint8(start + byte) === 0; byte++) excess--;
  const end = at + LONGEST_KEY_TEXT - excess;
  if (excess > 0) for (let digit = at; digit < end; digit++) to.setUint8(digit, to.getUint8(digit + excess));
  return end;
}

const key = new Uint8Array(32);
const keyView = new DataView(key.buffer);
const digits = Buffer.alloc(LONGEST_KEY_TEXT);
const digitsView = new DataView(digits.buffer, digits.byteOffset, digits.length);

/** The base58 of exactly 32 bytes. */
export function keyText(bytes: Uint8Array): string {
  key.set(bytes);
  return digits.toString('latin1', 0, writeKeyDigits(keyView, 0, digitsView, 0));
}
