// Whether 32 bytes are a point of Ed25519. A library decompresses the point, which takes a modular power and is too slow
// for millions of token holders. The answer needs only a Jacobi symbol, which a binary GCD gives many times faster.
import { viewOf } from '../binary/bytes.js';

const P = 2n ** 255n - 19n;

/** A limb times an entry of the step matrix, both up to 2^24, is exact in a double. */
const LIMB_BITS = 24;
const LIMB = 2 ** LIMB_BITS;
const LIMBS = 11;
/** About 32 rounds are usual. No bound is proven for this GCD, so a slow exact method follows these. */
const MOST_ROUNDS = 64;

/** For each odd byte f, at f >> 1, the byte w for which f × w + 1 is a multiple of 256. */
const NEGATED_INVERSES = Uint8Array.from({ length: 128 }, (_, half) => {
  let w = 1;
  while (((2 * half + 1) * w + 1) % 256 !== 0) w += 2;
  return w;
});

const words = viewOf(new Uint8Array(36));

function toLimbs(value: bigint, limbs: Float64Array): Float64Array {
  for (let word = 0; word < 4; word++) words.setBigUint64(8 * word, value >> BigInt(64 * word), true);
  for (let limb = 0; limb < LIMBS; limb++) limbs[limb] = words.getUint32(3 * limb, true) & (LIMB - 1);
  return limbs;
}

const P_LIMBS = toLimbs(P, new Float64Array(LIMBS));
const f = new Float64Array(LIMBS);
const g = new Float64Array(LIMBS);

/** Replaces f and g by (u f + v g) / 2^24 and (q f + r g) / 2^24. Neither grows, and both divisions are exact. */
function applySteps(u: number, v: number, q: number, r: number, size: number): void {
  let carryF = (u * f[0] + v * g[0]) / LIMB;
  let carryG = (q * f[0] + r * g[0]) / LIMB;
  for (let limb = 1; limb < size; limb++) {
    const sumF = carryF + u * f[limb] + v * g[limb];
    const sumG = carryG + q * f[limb] + r * g[limb];
    carryF = Math.floor(sumF / LIMB);
    carryG = Math.floor(sumG / LIMB);
    f[limb - 1] = sumF - carryF * LIMB;
    g[limb - 1] = sumG - carryG * LIMB;
  }
  f[size - 1] = carryF;
  g[size - 1] = carryG;
}

function isOne(limbs: Float64Array, size: number): boolean {
  for (let limb = 1; limb < size; limb++) if (limbs[limb] !== 0) return false;
  return limbs[0] === 1;
}

/**
 * Whether a value from 1 to P - 1 is a square, or undefined if the rounds run out. These are the division steps of
 * Bernstein and Yang in the form that keeps both numbers positive, so that the symbol (g / f) can be followed: halving g
 * flips it if f is 3 or 5 modulo 8, and swapping flips it if both are 3 modulo 4. The low bits decide 24 steps at a time.
 */
function isSquareByGcd(value: bigint): boolean | undefined {
  f.set(P_LIMBS);
  toLimbs(value, g);
  let flips = 0;
  let lead = -1;
  for (let round = 0, size = LIMBS; round < MOST_ROUNDS; round++) {
    let lowF = f[0] | (f[1] << LIMB_BITS);
    let lowG = g[0] | (g[1] << LIMB_BITS);
    let u = 1;
    let v = 0;
    let q = 0;
    let r = 1;
    for (let left = LIMB_BITS; ; ) {
      const bounded = lowG | (1 << left);
      const zeros = 31 - Math.clz32(bounded & -bounded);
      lowG >>= zeros;
      u <<= zeros;
      v <<= zeros;
      lead -= zeros;
      left -= zeros;
      flips ^= zeros & ((lowF >> 1) ^ (lowF >> 2));
      if (left === 0) break;
      if (lead < 0) {
        lead = -lead;
        flips ^= (lowF & lowG) >> 1;
        // Swapping by destructuring costs a fifth of the time on Node 24.
        const oldF = lowF;
        const oldU = u;
        const oldV = v;
        lowF = lowG;
        u = q;
        v = r;
        lowG = oldF;
        q = oldU;
        r = oldV;
      }
      // Adding this multiple of f clears up to 8 low bits of g.
      const multiple = Math.imul(lowG, NEGATED_INVERSES[(lowF >> 1) & 127]) & ((1 << Math.min(lead + 1, left, 8)) - 1);
      lowG = (lowG + Math.imul(lowF, multiple)) | 0;
      q += u * multiple;
      r += v * multiple;
    }
    applySteps(u, v, q, r, size);
    if (f[0] === 1 && isOne(f, size)) return (flips & 1) === 0;
    if (size > 2 && f[size - 1] === 0 && g[size - 1] === 0) size--;
  }
  return undefined;
}

/** This is Euler's criterion. */
export function isSquareByPower(value: bigint): boolean {
  let power = 1n;
  for (let base = value, bits = (P - 1n) / 2n; bits > 0n; bits >>= 1n, base = (base * base) % P) {
    if (bits & 1n) power = (power * base) % P;
  }
  return power === 1n;
}

/** A key off the curve can have no private key, and so is the address of a program. Like Solana, this accepts y ≥ P. */
export function isOnCurve(key: Uint8Array): boolean {
  let y = 0n;
  for (let byte = 0; byte < 32; byte++) words.setUint8(byte, byte === 31 ? key[byte] & 0x7f : key[byte]);
  for (let at = 24; at >= 0; at -= 8) y = (y << 64n) | words.getBigUint64(at, true);
  const square = (y * y) % P;
  // x² = (y² - 1) / (d y² + 1) with d = -121665 / 121666, and a quotient is a square exactly if the product is.
  const product = ((square + P - 1n) * (121666n + 121665n * (P - square)) * 121666n) % P;
  return product === 0n || (isSquareByGcd(product) ?? isSquareByPower(product));
}
