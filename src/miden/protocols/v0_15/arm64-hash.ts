// On ARM64, Plonky3 before 0.5.3 lost a carry when it added two large numbers, so it gave some blocks a wrong digest.
// https://github.com/Plonky3/Plonky3/pull/1580
// Repeating the mistake tells such a block from one whose operations were changed.
import { MODULUS, type Word } from '../../field.js';
import { plonky3Rounds } from '../../hash/hasher.js';

/** An overflow is worth 2^32 - 1 in the field. Adding that can overflow again, and this second carry is the one lost. */
function add(a: bigint, b: bigint): bigint {
  const sum = a + b;
  return BigInt.asUintN(64, sum >> 64n ? sum + 0xffff_ffffn : sum);
}

/** The order of the additions decides which carries are lost. */
function mixFour([a, b, c, d]: bigint[]): bigint[] {
  const [ab, cd] = [add(a, b), add(c, d)];
  const [withB, withD] = [b, d].map((again) => add(add(ab, cd), again));
  return [add(withB, ab), add(withB, add(c, c)), add(withD, cd), add(withD, add(a, a))];
}

function firstLayer(state: bigint[]): bigint[] {
  const groups = [0, 4, 8].map((at) => mixFour(state.slice(at, at + 4)));
  const sums = groups.reduce((sum, group) => sum.map((value, lane) => add(value, group[lane])));
  return groups.flat().map((value, lane) => add(value, sums[lane % 4]) % MODULUS);
}

/** Only the first layer meets such numbers, since the later ones see values that look random. `felts` is whole batches. */
export function arm64BlockDigest(felts: readonly bigint[]): Word {
  let state = new Array<bigint>(12).fill(0n);
  for (let at = 0; at < felts.length; at += 8)
    state = plonky3Rounds(firstLayer([...felts.slice(at, at + 8), ...state.slice(8)]));
  return [state[0], state[1], state[2], state[3]];
}
