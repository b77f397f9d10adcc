import { TOKEN_2022_PROGRAM, TOKEN_PROGRAM } from '../../bank/addresses.js';
import { isTokenAccountAt, TOKEN_MINT } from '../../decoders/token.js';
import { KeyTable, type SharedKeys } from '../../records/key-table.js';
import { dataLengthAt, HEADER_SIZE, isTombstoneAt, KEY_SIZE, OWNER, PUBKEY } from '../../records/layout.js';
import { LATEST, type RecordList, SUPERSESSION_TAGS } from './batch.js';

/** A filter keeps the accounts that meet every condition given. It can go to any thread. */
export interface Filter {
  pubkeys?: SharedKeys;
  owners?: SharedKeys;
  /** These mints are kept, and so are their token accounts. */
  mints?: SharedKeys;
  size?: number;
  memcmp: { offset: number; bytes: Uint8Array }[];
  /** Superseded records and tombstones are kept too. */
  allVersions: boolean;
}

/** This tag marks a superseded record whose account, in its latest state, does not pass the filter. */
export const UNWANTED_VERSION = SUPERSESSION_TAGS;

/** Whether the filter looks at more than the pubkey, and so can judge an account only by its latest record. */
export function filtersByContent({ owners, mints, size, memcmp }: Filter): boolean {
  return owners !== undefined || mints !== undefined || size !== undefined || memcmp.length > 0;
}

function holdsBytes({ records, view }: RecordList, at: number, { memcmp }: Filter): boolean {
  for (let index = 0; index < memcmp.length; index++) {
    const { offset, bytes } = memcmp[index];
    if (offset + bytes.length > dataLengthAt(view, at)) return false;
    const start = at + HEADER_SIZE + offset;
    for (let byte = 0; byte < bytes.length; byte++) if (records[start + byte] !== bytes[byte]) return false;
  }
  return true;
}

/** SPL Token has the number 0 here, and Token-2022 the number 1. */
export const TOKEN_PROGRAMS = KeyTable.of([TOKEN_PROGRAM, TOKEN_2022_PROGRAM]);

/** Whether the record at `at` is an initialized account of either token program. */
export function isTokenRecord({ records, view }: RecordList, at: number): boolean {
  return (
    isTokenAccountAt(records, at + HEADER_SIZE, dataLengthAt(view, at)) && TOKEN_PROGRAMS.find(view, at + OWNER) >= 0
  );
}

function belongsToMints(list: RecordList, at: number, mints: KeyTable): boolean {
  if (mints.find(list.view, at + PUBKEY) >= 0) return TOKEN_PROGRAMS.find(list.view, at + OWNER) >= 0;
  const hasMint = dataLengthAt(list.view, at) >= TOKEN_MINT + KEY_SIZE;
  return hasMint && mints.find(list.view, at + HEADER_SIZE + TOKEN_MINT) >= 0 && isTokenRecord(list, at);
}

export interface Chosen {
  /** The indexes of the records that pass the filter. */
  indexes: Uint32Array;
  /** The numbers of the filter's pubkeys that are live accounts here, whatever its other conditions say. */
  found: number[];
}

export function choose(list: RecordList, filter: Filter): Chosen {
  const { view, offsets, tags } = list;
  const pubkeys = filter.pubkeys && new KeyTable(filter.pubkeys);
  const owners = filter.owners && new KeyTable(filter.owners);
  const mints = filter.mints && new KeyTable(filter.mints);
  const takesAny = !filtersByContent(filter);
  const listsDeleted = filter.allVersions && takesAny;
  const matches = (at: number) =>
    (filter.size === undefined || filter.size === dataLengthAt(view, at)) &&
    (!owners || owners.find(view, at + OWNER) >= 0) &&
    (!mints || belongsToMints(list, at, mints)) &&
    holdsBytes(list, at, filter);
  const indexes = new Uint32Array(list.count);
  const found: number[] = [];
  let count = 0;
  for (let index = 0; index < list.count; index++) {
    const at = offsets[index];
    const key = pubkeys ? pubkeys.find(view, at + PUBKEY) : 0;
    if (key < 0) continue;
    if (tags[index] !== LATEST) {
      if (filter.allVersions && tags[index] !== UNWANTED_VERSION) indexes[count++] = index;
    } else if (isTombstoneAt(view, at)) {
      if (listsDeleted) indexes[count++] = index;
    } else {
      if (pubkeys) found.push(key);
      if (takesAny || matches(at)) indexes[count++] = index;
    }
  }
  return { indexes: indexes.subarray(0, count), found };
}

/** The offsets of the records that are live accounts. */
export function liveOffsets({ view, count, offsets, tags }: RecordList): Uint32Array {
  const live = new Uint32Array(count);
  let size = 0;
  for (let index = 0; index < count; index++) {
    if (tags[index] === LATEST && !isTombstoneAt(view, offsets[index])) live[size++] = offsets[index];
  }
  return live.subarray(0, size);
}
