// The parameters of the permutations are derived as their papers prescribe. Only the build uses them.
import { shake256 } from '@noble/hashes/sha3.js';
import { toHex } from '../../binary/bytes.js';
import { MODULUS } from '../field.js';

export const WIDTH = 12;

export type Matrix = (row: number, column: number) => number;

const RPO_FIRST_ROW = [7, 23, 8, 26, 13, 10, 9, 7, 6, 22, 21, 8];

export const rpoMatrix: Matrix = (row, column) => RPO_FIRST_ROW[(column - row + WIDTH) % WIDTH];

/** Returns two rows for each of the seven rounds. */
export function rpoConstants(): bigint[][] {
  const stream = shake256(new TextEncoder().encode(`RPO(${MODULUS},12,4,128)`), { dkLen: 14 * WIDTH * 9 });
  let at = 0;
  const next = () => {
    at += 9;
    return BigInt(`0x${toHex(stream.slice(at - 9, at).reverse())}`) % MODULUS;
  };
  return Array.from({ length: 14 }, () => Array.from({ length: WIDTH }, next));
}

/** Poseidon2's external matrix repeats a block of four rows, and doubles the copies on its diagonal. */
function externalMatrix(block: number[][]): Matrix {
  return (row, column) => block[row % 4][column % 4] * (row >> 2 === column >> 2 ? 2 : 1);
}

/** The two linear layers in which the variants of Poseidon2 differ. */
export interface Poseidon2Layers {
  matrix: Matrix;
  diagonal: bigint[];
}

/** Protocol 0.14 uses the layers of the paper's reference code. */
export const REFERENCE_LAYERS: Poseidon2Layers = {
  matrix: externalMatrix([
    [5, 7, 1, 3],
    [4, 6, 1, 1],
    [1, 3, 5, 7],
    [1, 1, 4, 6],
  ]),
  diagonal: [
    0xc3b6c08e23ba9300n,
    0xd84b5de94a324fb6n,
    0xd0c371c5b35b84fn,
    0x7964f570e7188037n,
    0x5daf18bbd996604bn,
    0x6743bc47b9595257n,
    0x5528b9362c59bb70n,
    0xac45e25b7127b68bn,
    0xa2077d7dfbb606b5n,
    0xf3faac6faee378aen,
    0xc6388b51545e883n,
    0xd27dbb6944917b60n,
  ],
};

/** Eight divides the field's order minus one, which makes this the inverse of 8. */
const EIGHTH = MODULUS - (MODULUS - 1n) / 8n;

/** Protocols since 0.15 use the layers of the Plonky3 library. */
export const PLONKY3_LAYERS: Poseidon2Layers = {
  matrix: externalMatrix([
    [2, 3, 1, 1],
    [1, 2, 3, 1],
    [1, 1, 2, 3],
    [3, 1, 1, 2],
  ]),
  diagonal: [-2, 1, 2, 1 / 2, 3, 4, -1 / 2, -3, -4, 1 / 4, -1 / 4, 1 / 8].map(
    (value) => ((MODULUS + BigInt(8 * value)) * EIGHTH) % MODULUS,
  ),
};

/** Each round of Poseidon2 is true here if it is a full one. */
export const POSEIDON2_ROUNDS = Array.from({ length: 30 }, (_, round) => round < 4 || round >= 26);

/** This is the Poseidon paper's Grain generator, seeded with: prime field, power S-box, 64 bits, width 12, 8 + 22 rounds. */
function grain(): () => bigint {
  const fields = [
    [1, 2],
    [0, 4],
    [64, 12],
    [WIDTH, 12],
    [8, 10],
    [22, 10],
    [2 ** 30 - 1, 30],
  ];
  const bits = fields.flatMap(([value, size]) => Array.from(value.toString(2).padStart(size, '0'), Number));
  const step = () => {
    bits.push(bits[62] ^ bits[51] ^ bits[38] ^ bits[23] ^ bits[13] ^ bits[0]);
    bits.shift();
    return bits[79];
  };
  const nextBit = () => {
    while (step() === 0) step();
    return step();
  };
  for (let skipped = 0; skipped < 160; skipped++) step();
  return function nextFelt(): bigint {
    const value = BigInt(`0b${Array.from({ length: 64 }, nextBit).join('')}`);
    return value < MODULUS ? value : nextFelt();
  };
}

/** Returns a row for each round. A partial round's row is zero after its first felt. */
export function poseidon2Constants(): bigint[][] {
  const next = grain();
  return POSEIDON2_ROUNDS.map((full) => Array.from({ length: WIDTH }, (_, lane) => (full || lane === 0 ? next() : 0n)));
}
