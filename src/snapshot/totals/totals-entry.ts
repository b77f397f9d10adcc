// What an index entry keeps of a record, so that the record can be taken out of the totals without being read again.
import {
  NATIVE_LOADER,
  STAKE_PROGRAM,
  SYSTEM_PROGRAM,
  SYSVAR_OWNER,
  TOKEN_2022_PROGRAM,
  TOKEN_PROGRAM,
  VOTE_PROGRAM,
} from '../../bank/addresses.js';
import { concat, copyKey, copyU64, copyWords, isSameKey, viewOf } from '../../binary/bytes.js';
import { HASH_SIZE } from '../../hashing/digest.js';
import { isShortSeed, SEED_OWNER, SEED_SIZE } from '../../hashing/lattice.js';
import {
  DATA_LENGTH,
  dataLengthAt,
  EXECUTABLE,
  isTombstoneAt,
  KEY_SIZE,
  LAMPORTS,
  OWNER,
  PUBKEY,
  STORED_HASH,
  WRITE_VERSION,
} from '../../records/layout.js';
import type { Tray } from '../../sort/buckets.js';
import { CONTINUATION, type EntryLayout, FLAGS, PAYLOAD, startEntry } from '../dedupe/index-entry.js';
import type { RecordList } from '../scan/batch.js';
import { HASH_MISSING, type Leaves, NO_LEAF } from './leaves.js';
import type { TotalsRequest } from './request.js';

/** An entry names these owners by their number. The tally and the stakes audit look for no others. */
export const KNOWN_OWNERS = [
  SYSTEM_PROGRAM,
  TOKEN_PROGRAM,
  TOKEN_2022_PROGRAM,
  SYSVAR_OWNER,
  NATIVE_LOADER,
  STAKE_PROGRAM,
  VOTE_PROGRAM,
];
const OTHER_OWNER = KNOWN_OWNERS.length;
const ownerKeys = viewOf(concat([...KNOWN_OWNERS, new Uint8Array(KEY_SIZE)]));
/** The known owners all differ in this byte, so one comparison is enough. */
const TELLING_BYTE = 4;
const ownerByByte = new Uint8Array(256);
for (const [number, owner] of KNOWN_OWNERS.entries()) ownerByByte[owner[TELLING_BYTE]] = number;
export const STAKE_OWNER = KNOWN_OWNERS.indexOf(STAKE_PROGRAM);
export const VOTE_OWNER = KNOWN_OWNERS.indexOf(VOTE_PROGRAM);

// The flags are three bits for the owner, three for the state of the leaf, and one for an executable account.
const LEAF_SHIFT = 3;
const IS_EXECUTABLE = 0x40;

const LENGTH = PAYLOAD;
const BALANCE = LENGTH + 4;
const HASHES = BALANCE + 8;

/** The continuation holds the second half of the seed, and after it the write version if the entry has no room for it. */
const SEED_REST = PAYLOAD;
const LATE_WRITE_VERSION = SEED_REST + HASH_SIZE;

export interface TotalsLayout extends EntryLayout {
  /** Where the first half of the lattice seed and the Merkle leaf lie, if they were asked for. */
  seed: number;
  leaf: number;
}

/** Releases with only a lattice hash write no write versions, so their entries leave them out and take 84 bytes. */
export function layoutFor({ lattice, leaves }: TotalsRequest): TotalsLayout {
  const leaf = lattice ? HASHES + HASH_SIZE : HASHES;
  if (!lattice && !leaves) return { width: HASHES + 8, seed: HASHES, leaf, writeVersion: HASHES };
  if (lattice && !leaves) return { width: leaf, seed: HASHES, leaf, writeVersion: leaf + LATE_WRITE_VERSION };
  return { width: leaf + HASH_SIZE + 8, seed: HASHES, leaf, writeVersion: leaf + HASH_SIZE };
}

export function ownerNumberAt(view: DataView, record: number): number {
  const number = ownerByByte[view.getUint8(record + OWNER + TELLING_BYTE)];
  return isSameKey(view, record + OWNER, ownerKeys, number * KEY_SIZE) ? number : OTHER_OWNER;
}

/** What has been computed for the records of one list. */
export interface Computed {
  owners: Uint8Array;
  leaves: Leaves;
  /** One seed for each record that is no tombstone. */
  seeds: DataView;
}

/** Writes the entries of a list straight into the tray. */
export function writeEntries(list: RecordList, computed: Computed, request: TotalsRequest, tray: Tray): void {
  const { view, offsets } = list;
  const { owners, leaves, seeds } = computed;
  const { lattice } = request;
  const layout = layoutFor(request);
  const to = tray.view;
  tray.prepare(list.count);
  for (let index = 0, seed = 0; index < list.count; index++) {
    const record = offsets[index];
    const dataLength = dataLengthAt(view, record);
    const leaf = leaves.states[index];
    const flags = owners[index] | (leaf << LEAF_SHIFT) | (view.getUint8(record + EXECUTABLE) * IS_EXECUTABLE);
    const at = startEntry(list, index, flags, tray);
    to.setUint32(at + LENGTH, dataLength, true);
    copyU64(view, record + LAMPORTS, to, at + BALANCE);
    if (leaf >= HASH_MISSING) copyKey(leaves.hashes, index * HASH_SIZE, to, at + layout.leaf);
    else if (leaf !== NO_LEAF) copyKey(view, record + STORED_HASH, to, at + layout.leaf);
    let continues = false;
    if (layout.writeVersion < layout.width) copyU64(view, record + WRITE_VERSION, to, at + layout.writeVersion);
    else
      continues = (view.getInt32(record + WRITE_VERSION, true) | view.getInt32(record + WRITE_VERSION + 4, true)) !== 0;
    const hasSeed = lattice !== undefined && !isTombstoneAt(view, record);
    const isLong = hasSeed && !isShortSeed(dataLength, lattice.withRentEpoch);
    if (hasSeed) copyKey(seeds, seed, to, at + layout.seed);
    if (continues || isLong || (hasSeed && owners[index] === OTHER_OWNER)) {
      const rest = startEntry(list, index, CONTINUATION, tray);
      copyKey(isLong ? seeds : view, isLong ? seed + HASH_SIZE : record + OWNER, to, rest + SEED_REST);
      copyU64(view, record + WRITE_VERSION, to, rest + LATE_WRITE_VERSION);
    }
    if (hasSeed) seed += SEED_SIZE;
  }
}

export function leafStateOf(entries: DataView, at: number): number {
  return (entries.getUint8(at + FLAGS) >> LEAF_SHIFT) & 7;
}

export function dataLengthOf(entry: DataView): number {
  return entry.getUint32(LENGTH, true);
}

export function isTombstone(entries: DataView, at = 0): boolean {
  return (entries.getInt32(at + BALANCE, true) | entries.getInt32(at + BALANCE + 4, true)) === 0;
}

/** Rebuilds as much of the record's header as the tally reads. An owner that has no number becomes zeros. */
export function rebuildHeader(entry: DataView, to: DataView, at: number): void {
  const flags = entry.getUint8(FLAGS);
  to.setUint32(at + DATA_LENGTH, dataLengthOf(entry), true);
  copyWords(entry, BALANCE, to, at + LAMPORTS, 8);
  copyWords(ownerKeys, (flags & 7) * KEY_SIZE, to, at + OWNER, KEY_SIZE);
  copyWords(entry, 0, to, at + PUBKEY, KEY_SIZE);
  to.setUint8(at + EXECUTABLE, flags & IS_EXECUTABLE ? 1 : 0);
}

export function rebuildSeed(
  entry: DataView,
  layout: TotalsLayout,
  withRentEpoch: boolean,
  to: DataView,
  at: number,
): void {
  const owner = entry.getUint8(FLAGS) & 7;
  copyWords(entry, layout.seed, to, at, HASH_SIZE);
  if (owner !== OTHER_OWNER && isShortSeed(dataLengthOf(entry), withRentEpoch)) {
    copyWords(ownerKeys, owner * KEY_SIZE, to, at + SEED_OWNER, KEY_SIZE);
  } else copyWords(entry, layout.width + SEED_REST, to, at + HASH_SIZE, HASH_SIZE);
}
