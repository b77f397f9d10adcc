import { KeyTable, type SharedKeys } from '../../records/key-table.js';
import { dataLengthAt, HEADER_SIZE, isTombstoneAt, OWNER, PUBKEY } from '../../records/layout.js';
import { LATEST, type RecordList, SUPERSESSION_TAGS } from './batch.js';

/** Which accounts are wanted: those that meet every condition given. It can go to any thread. */
export interface Filter {
  pubkeys?: SharedKeys;
  owners?: SharedKeys;
  size?: number;
  memcmp: { offset: number; bytes: Uint8Array }[];
  /** Also superseded records and tombstones. */
  allVersions: boolean;
}

/** In place of a tag: a superseded record whose account, as it is now, is not wanted. */
export const UNWANTED_VERSION = SUPERSESSION_TAGS;

/** Whether the filter looks at more than the pubkey, and so can judge an account only by its winning record. */
export function filtersByContent({ owners, size, memcmp }: Filter): boolean {
  return owners !== undefined || size !== undefined || memcmp.length > 0;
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

export interface Chosen {
  /** Of the records that the filter lets through. */
  indexes: Uint32Array;
  /** The numbers of the filter's pubkeys that are live accounts here, whatever its other conditions say. */
  found: number[];
}

export function choose(list: RecordList, filter: Filter): Chosen {
  const { view, offsets, tags } = list;
  const pubkeys = filter.pubkeys && new KeyTable(filter.pubkeys);
  const owners = filter.owners && new KeyTable(filter.owners);
  const listsDeleted = filter.allVersions && !filtersByContent(filter);
  const matches = (at: number) =>
    (filter.size === undefined || filter.size === dataLengthAt(view, at)) &&
    (!owners || owners.find(view, at + OWNER) >= 0) &&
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
      if (matches(at)) indexes[count++] = index;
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
