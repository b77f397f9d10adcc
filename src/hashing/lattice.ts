import { blake3 as plainBlake3 } from '@noble/hashes/blake3.js';
import { concat, viewOf } from '../binary/bytes.js';
import { blake3 } from './digest.js';
import { emptyBatch } from './kernel/batch.js';
import { Messages } from './message.js';

/** A lattice hash is 1024 little-endian u16, which add lane by lane. */
export const LATTICE_SIZE = 2048;

/** The sum over the records that start at `offsets`. Only builds before the feature's release hashed the rent epoch. */
export function sumLattice(records: Uint8Array, offsets: Uint32Array, withRentEpoch: boolean): Uint8Array {
  const messages = new Messages(records, offsets, { rentEpoch: withRentEpoch, owner: true });
  const batch = emptyBatch();
  if (!batch) return sumPlainly(messages);
  batch.clearSum();
  messages.feed(batch, () => batch.expand());
  return batch.sum();
}

export function addLattice(sum: Uint8Array, other: Uint8Array): void {
  addMultiple(sum, other, 1);
}

export function subtractLattice(sum: Uint8Array, other: Uint8Array): void {
  addMultiple(sum, other, -1);
}

/** The 32 bytes that stand for a lattice hash in a file name. */
export function latticeChecksum(sum: Uint8Array): Uint8Array {
  return blake3(sum);
}

function sumPlainly(messages: Messages): Uint8Array {
  const sum = new Uint8Array(LATTICE_SIZE);
  for (let index = 0; index < messages.count; index++) {
    addLattice(sum, plainBlake3(concat(messages.parts(index)), { dkLen: LATTICE_SIZE }));
  }
  return sum;
}

function addMultiple(sum: Uint8Array, other: Uint8Array, factor: number): void {
  const target = viewOf(sum);
  const source = viewOf(other);
  for (let at = 0; at < LATTICE_SIZE; at += 2) {
    target.setUint16(at, target.getUint16(at, true) + factor * source.getUint16(at, true), true);
  }
}
