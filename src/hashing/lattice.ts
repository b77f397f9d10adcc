import { copyWords, viewOf } from '../binary/bytes.js';
import { KEY_SIZE } from '../records/layout.js';
import { blake3 } from './digest.js';
import { emptyBatch } from './kernel/batch.js';
import { BLOCK_SIZE, CHUNK_SIZE } from './kernel/layout.js';
import { Messages } from './message.js';

/** A lattice hash is 1024 little-endian u16, which add lane by lane. */
export const LATTICE_SIZE = 2048;

/**
 * An account's lattice element follows from the input of BLAKE3's last compression, which never holds account data.
 * We call that input the account's seed. For a short account it is a chaining value followed by the owner, to be
 * completed by the pubkey and the length. For a long account it is the chaining values of the root's two children.
 */
export const SEED_SIZE = 64;
export const SEED_OWNER = 32;

function messageLength(dataLength: number, withRentEpoch: boolean): number {
  return (withRentEpoch ? 16 : 8) + dataLength + 1 + 2 * KEY_SIZE;
}

/** Whether the seed of an account of this size ends in its owner, and not in a second chaining value. */
export function isShortSeed(dataLength: number, withRentEpoch: boolean): boolean {
  return messageLength(dataLength, withRentEpoch) <= CHUNK_SIZE;
}

/**
 * Sums lattice elements. The sum lives in the kernel, so on one thread only one of these can be in use at a time.
 * Only builds from before the feature's release hashed the rent epoch.
 */
export class LatticeSum {
  readonly #batch = emptyBatch();
  readonly #withRentEpoch: boolean;

  constructor(withRentEpoch: boolean) {
    this.#withRentEpoch = withRentEpoch;
    this.#batch.clearSum();
  }

  /** Adds the records that start at `offsets`, and writes their seeds to `seeds`, but for the owner of a short one. */
  addRecords(records: Uint8Array, offsets: Uint32Array, seeds?: Uint8Array): void {
    const batch = emptyBatch(SEED_SIZE);
    const messages = new Messages(records, offsets, { rentEpoch: this.#withRentEpoch, owner: true });
    for (let first = 0, end = 0; first < messages.count; first = end) {
      end = messages.fill(batch, first);
      const outputs = batch.expand();
      seeds?.set(outputs, SEED_SIZE * first);
    }
  }

  /** Adds the account whose seed lies at `at`, and whose pubkey lies at `pubkeyAt`. */
  addSeed(seeds: DataView, at: number, pubkeys: DataView, pubkeyAt: number, dataLength: number): void {
    const batch = this.#batch;
    if (!batch.hasRoomFor(BLOCK_SIZE)) batch.resume();
    const { bytes, view } = batch.memory;
    const block = batch.allocate(BLOCK_SIZE);
    if (!isShortSeed(dataLength, this.#withRentEpoch)) {
      copyWords(seeds, at, view, block, SEED_SIZE);
      batch.addLastBlock(block, BLOCK_SIZE);
      return;
    }
    // The last block is as much of the end of the owner and the pubkey as the message's length leaves over.
    const length = ((messageLength(dataLength, this.#withRentEpoch) - 1) % BLOCK_SIZE) + 1;
    copyWords(seeds, at + SEED_OWNER, view, block, KEY_SIZE);
    copyWords(pubkeys, pubkeyAt, view, block + KEY_SIZE, KEY_SIZE);
    bytes
      .copyWithin(block, block + BLOCK_SIZE - length, block + BLOCK_SIZE)
      .fill(0, block + length, block + BLOCK_SIZE);
    batch.addLastBlock(block, length, seeds, at);
  }

  finish(): Uint8Array {
    this.#batch.resume();
    return this.#batch.sum();
  }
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

function addMultiple(sum: Uint8Array, other: Uint8Array, factor: number): void {
  const target = viewOf(sum);
  const source = viewOf(other);
  for (let at = 0; at < LATTICE_SIZE; at += 2) {
    target.setUint16(at, target.getUint16(at, true) + factor * source.getUint16(at, true), true);
  }
}
