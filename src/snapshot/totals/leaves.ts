import {
  FORM_NAMES,
  type FormName,
  type FormSchedule,
  type FormsSeen,
  formAt,
  HASH_FORMS,
  noteForm,
} from '../../bank/hash-forms.js';
import { toBase58 } from '../../binary/base58.js';
import { compareWords, copyWords, isZero, viewOf } from '../../binary/bytes.js';
import { hashRecords } from '../../hashing/account-hash.js';
import { blake3 } from '../../hashing/digest.js';
import { HEADER_SIZE, isTombstoneAt, KEY_SIZE, PUBKEY, STORED_HASH } from '../../records/layout.js';
import type { RecordList } from '../scan/batch.js';
import { ADDED, groupOf, NO_GROUP } from './groups.js';

// A leaf is a pubkey, its account's hash, and a word of flags whose lowest two bits are the group.
export const LEAF_HASH = KEY_SIZE;
export const LEAF_FLAGS = 64;
export const LEAF_SIZE = 68;
export const IS_TOMBSTONE = 4;
export const IN_SNAPSHOT_SLOT = 8;

export interface LeafRequest {
  /** The snapshot slot of each part. */
  slots: bigint[];
  /** False where only the delta hash is needed. */
  everySlot: boolean;
  /** The form for a record that has no stored hash. */
  missingForms: FormSchedule;
}

/** What was learned about the stored hashes. */
export interface StoredHashes {
  forms: FormsSeen;
  /** Live records without one. */
  missing: number;
  /** Records whose stored hash is not their hash in any form. */
  wrong: number;
  firstWrong?: { pubkey: string; storage: number; offset: number };
}

/** Most archives use one form, so the one that last fitted is tried first. */
let formsToTry = FORM_NAMES;

function slotOf(list: RecordList, index: number): bigint {
  return list.segments[list.segmentOf[index]].slot;
}

function hashesOf(list: RecordList, indexes: number[], form: FormName): DataView {
  const offsets = new Uint32Array(indexes.length);
  const slots = new BigUint64Array(indexes.length);
  for (let place = 0; place < indexes.length; place++) offsets[place] = list.offsets[indexes[place]];
  for (let first = 0, end = 0; first < indexes.length; first = end) {
    while (end < indexes.length && list.segmentOf[indexes[end]] === list.segmentOf[indexes[first]]) end++;
    slots.fill(slotOf(list, indexes[first]), first, end);
  }
  return viewOf(hashRecords(list.records, offsets, slots, HASH_FORMS[form]));
}

/** Notes the slots of `indexes`, which ascend, looking at each segment once. */
function noteSlots(list: RecordList, indexes: number[], form: FormName, seen: FormsSeen): void {
  let previous = -1;
  for (const index of indexes) {
    if (list.segmentOf[index] !== previous) noteForm(seen, form, slotOf(list, index));
    previous = list.segmentOf[index];
  }
}

/** Sets the stored hash of the live records at `indexes` to the one that `schedule` gives. */
export function renewStoredHashes(
  list: RecordList,
  indexes: number[],
  schedule: FormSchedule,
  seen: FormsSeen = {},
): void {
  const formOfSegment = list.segments.map(({ slot }) => formAt(schedule, slot));
  for (const form of new Set(formOfSegment)) {
    const chosen = indexes.filter((index) => formOfSegment[list.segmentOf[index]] === form);
    const hashes = hashesOf(list, chosen, form);
    for (let place = 0; place < chosen.length; place++) {
      copyWords(hashes, KEY_SIZE * place, list.view, list.offsets[chosen[place]] + STORED_HASH, KEY_SIZE);
    }
    noteSlots(list, chosen, form, seen);
  }
}

/** Returns the records whose stored hash fits no form. */
function checkStoredHashes(list: RecordList, indexes: number[], seen: FormsSeen): number[] {
  let unproved = indexes;
  for (const form of formsToTry) {
    if (unproved.length === 0) break;
    const hashes = hashesOf(list, unproved, form);
    const fitting: number[] = [];
    unproved = unproved.filter((index, place) => {
      const fits = compareWords(hashes, KEY_SIZE * place, list.view, list.offsets[index] + STORED_HASH, KEY_SIZE) === 0;
      if (fits) fitting.push(index);
      return !fits;
    });
    noteSlots(list, fitting, form, seen);
    if (2 * fitting.length > indexes.length) formsToTry = [form, ...FORM_NAMES.filter((other) => other !== form)];
  }
  return unproved;
}

function describeWrong(list: RecordList, index: number): StoredHashes['firstWrong'] {
  const at = list.offsets[index];
  const { storage, offset, start } = list.segments[list.segmentOf[index]];
  return {
    pubkey: toBase58(list.records.subarray(at + PUBKEY, at + PUBKEY + KEY_SIZE)),
    storage,
    offset: offset + at - start,
  };
}

/** Which records make a leaf, with the flags of each, and which of them have a hash to check or to compute. */
function chooseLeaves(list: RecordList, request: LeafRequest) {
  const isSnapshotSlot = list.segments.map(({ slot, part }) => slot === request.slots[part]);
  const flags = new Int8Array(list.count).fill(NO_GROUP);
  const stored: number[] = [];
  const missing: number[] = [];
  const hashedTombstones: number[] = [];
  for (let index = 0; index < list.count; index++) {
    const at = list.offsets[index];
    const group = groupOf(list, index);
    const inSlot = isSnapshotSlot[list.segmentOf[index]];
    const isTombstone = isTombstoneAt(list.view, at);
    // An older tombstone counts only in the hash of an incremental archive.
    if (group === NO_GROUP || !(inSlot || (request.everySlot && (!isTombstone || group === ADDED)))) continue;
    flags[index] = group | (isTombstone ? IS_TOMBSTONE : 0) | (inSlot ? IN_SNAPSHOT_SLOT : 0);
    const hasHash = !isZero(list.records, at + STORED_HASH, at + HEADER_SIZE);
    if (!isTombstone) (hasHash ? stored : missing).push(index);
    else if (hasHash && inSlot) hashedTombstones.push(index);
  }
  return { flags, stored, missing, hashedTombstones };
}

/** The Merkle leaves of a batch. A stored hash becomes one only after it has been recomputed; missing ones are filled in. */
export function leavesOf(list: RecordList, request: LeafRequest): { leaves: Uint8Array; storedHashes: StoredHashes } {
  const { flags, stored, missing, hashedTombstones } = chooseLeaves(list, request);
  const forms: FormsSeen = {};
  const wrong = [...checkStoredHashes(list, stored, forms), ...hashedTombstones];
  // Leaves must follow from the data, so that the roots fail as well.
  renewStoredHashes(
    list,
    wrong.filter((index) => !(flags[index] & IS_TOMBSTONE)),
    request.missingForms,
  );
  renewStoredHashes(list, missing, request.missingForms, forms);
  const leaves = new Uint8Array(list.count * LEAF_SIZE);
  const view = viewOf(leaves);
  let size = 0;
  for (let index = 0; index < list.count; index++) {
    if (flags[index] === NO_GROUP) continue;
    const at = list.offsets[index];
    copyWords(list.view, at + PUBKEY, view, size, KEY_SIZE);
    if (flags[index] & IS_TOMBSTONE) leaves.set(blake3(leaves.subarray(size, size + KEY_SIZE)), size + LEAF_HASH);
    else copyWords(list.view, at + STORED_HASH, view, size + LEAF_HASH, KEY_SIZE);
    leaves[size + LEAF_FLAGS] = flags[index];
    size += LEAF_SIZE;
  }
  const firstWrong = wrong.length > 0 ? describeWrong(list, wrong[0]) : undefined;
  return {
    leaves: leaves.subarray(0, size),
    storedHashes: { forms, missing: missing.length, wrong: wrong.length, firstWrong },
  };
}
