import { FORM_NAMES, type FormName, type FormSchedule, formAt, HASH_FORMS } from '../../bank/hash-forms.js';
import { copyKey, isSameKey, viewOf } from '../../binary/bytes.js';
import { hashRecords } from '../../hashing/account-hash.js';
import { HASH_SIZE } from '../../hashing/digest.js';
import { isTombstoneAt, STORED_HASH } from '../../records/layout.js';
import { type RecordList, SLICE_RECORDS } from '../scan/batch.js';
import type { LeafRequest } from './request.js';

// The state of a record's leaf. States 1 to 5 say that its stored hash is right, and give its place in FORM_NAMES.
export const NO_LEAF = 0;
export const HASH_MISSING = 6;
export const HASH_WRONG = 7;

/** The Merkle leaves of one list. A leaf is in `hashes` only if its record's stored hash is missing or wrong. */
export interface Leaves {
  states: Uint8Array;
  hashes: DataView;
}

/** Most archives use one form, so the one that last fitted is tried first. */
let formsToTry = FORM_NAMES;

// This memory serves one slice after another. Fresh arrays for each would keep the garbage collector busy.
const [stored, missing, ofForm, offsets] = Array.from({ length: 4 }, () => new Uint32Array(SLICE_RECORDS));
const slots = new BigUint64Array(SLICE_RECORDS);
const hashes = new Uint8Array(SLICE_RECORDS * HASH_SIZE);
const hashView = viewOf(hashes);
const NO_HASH = viewOf(new Uint8Array(HASH_SIZE));

/** Fills `hashes` for the records at `indexes`. */
function hashInForm(list: RecordList, indexes: Uint32Array, form: FormName): void {
  const { segments, segmentOf } = list;
  for (let first = 0, end = 0; first < indexes.length; first = end) {
    const segment = segmentOf[indexes[first]];
    for (; end < indexes.length && segmentOf[indexes[end]] === segment; end++)
      offsets[end] = list.offsets[indexes[end]];
    slots.fill(segments[segment].slot, first, end);
  }
  hashRecords(list.records, offsets.subarray(0, indexes.length), slots, HASH_FORMS[form], hashes);
}

/** Hashes at most a slice of records as `schedule` says, and writes each hash to the offset of `to` that `placeOf` gives. */
function writeHashes(
  list: RecordList,
  indexes: Uint32Array,
  schedule: FormSchedule,
  to: DataView,
  placeOf: (index: number) => number,
): void {
  if (indexes.length === 0) return;
  const formOfSegment = list.segments.map(({ slot }) => formAt(schedule, slot));
  for (const form of new Set(formOfSegment)) {
    let count = 0;
    for (let place = 0; place < indexes.length; place++) {
      if (formOfSegment[list.segmentOf[indexes[place]]] === form) ofForm[count++] = indexes[place];
    }
    hashInForm(list, ofForm.subarray(0, count), form);
    for (let place = 0; place < count; place++) copyKey(hashView, HASH_SIZE * place, to, placeOf(ofForm[place]));
  }
}

/** Sets the stored hash of the live records at `indexes` to the one that `schedule` gives. */
export function renewStoredHashes(list: RecordList, indexes: Uint32Array, schedule: FormSchedule): void {
  for (let first = 0; first < indexes.length; first += SLICE_RECORDS) {
    const some = indexes.subarray(first, first + SLICE_RECORDS);
    writeHashes(list, some, schedule, list.view, (index) => list.offsets[index] + STORED_HASH);
  }
}

/** Notes the form of each stored hash in `states`. Overwrites `indexes` with the records whose stored hash fits no form. */
function checkStoredHashes(list: RecordList, indexes: Uint32Array, states: Uint8Array): Uint32Array {
  let unproved = indexes.length;
  for (const form of formsToTry) {
    if (unproved === 0) break;
    const [tried, state] = [unproved, 1 + FORM_NAMES.indexOf(form)];
    hashInForm(list, indexes.subarray(0, tried), form);
    unproved = 0;
    for (let place = 0; place < tried; place++) {
      const fits = isSameKey(hashView, HASH_SIZE * place, list.view, offsets[place] + STORED_HASH);
      states[indexes[place]] = fits ? state : HASH_WRONG;
      if (!fits) indexes[unproved++] = indexes[place];
    }
    if (2 * (tried - unproved) > indexes.length) formsToTry = [form, ...FORM_NAMES.filter((other) => other !== form)];
  }
  return indexes.subarray(0, unproved);
}

/** Finds the leaf of each record of a slice that may become one. A stored hash counts only after it has been recomputed. */
export function computeLeaves(list: RecordList, request: LeafRequest, { states, hashes: to }: Leaves): void {
  const isSnapshotSlot = Array.from(list.segments, ({ slot, part }) => slot === request.slots[part]);
  let storedCount = 0;
  let missingCount = 0;
  for (let index = 0; index < list.count; index++) {
    const at = list.offsets[index];
    const segment = list.segmentOf[index];
    const isTombstone = isTombstoneAt(list.view, at);
    // An older tombstone counts only in the hash of an incremental archive.
    const isLeaf = isSnapshotSlot[segment] || (request.everySlot && (!isTombstone || list.segments[segment].part > 0));
    states[index] = isLeaf ? HASH_MISSING : NO_LEAF;
    if (!isLeaf) continue;
    const hasHash = !isSameKey(list.view, at + STORED_HASH, NO_HASH, 0);
    if (isTombstone) states[index] = hasHash && isSnapshotSlot[segment] ? HASH_WRONG : HASH_MISSING;
    else if (hasHash) stored[storedCount++] = index;
    else missing[missingCount++] = index;
  }
  // A wrong hash is replaced too, so that the leaves follow from the data and the roots fail as well.
  const wrong = checkStoredHashes(list, stored.subarray(0, storedCount), states);
  missing.set(wrong, missingCount);
  const unknown = missing.subarray(0, missingCount + wrong.length);
  writeHashes(list, unknown, request.missingForms, to, (index) => index * HASH_SIZE);
}
