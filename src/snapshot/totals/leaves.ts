import { FORM_NAMES, type FormName, type FormSchedule, formAt, HASH_FORMS } from '../../bank/hash-forms.js';
import { compareWords, copyWords, isZero, viewOf } from '../../binary/bytes.js';
import { hashRecords } from '../../hashing/account-hash.js';
import { HEADER_SIZE, isTombstoneAt, KEY_SIZE, STORED_HASH } from '../../records/layout.js';
import type { RecordList } from '../scan/batch.js';
import type { LeafRequest } from './request.js';

// The state of a record's leaf. States 1 to 5 say that its stored hash is right, and give its place in FORM_NAMES.
export const NO_LEAF = 0;
export const HASH_MISSING = 6;
export const HASH_WRONG = 7;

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

/** Sets the stored hash of the live records at `indexes` to the one that `schedule` gives. */
export function renewStoredHashes(list: RecordList, indexes: number[], schedule: FormSchedule): void {
  if (indexes.length === 0) return;
  const formOfSegment = list.segments.map(({ slot }) => formAt(schedule, slot));
  for (const form of new Set(formOfSegment)) {
    const chosen = indexes.filter((index) => formOfSegment[list.segmentOf[index]] === form);
    const hashes = hashesOf(list, chosen, form);
    for (let place = 0; place < chosen.length; place++) {
      copyWords(hashes, KEY_SIZE * place, list.view, list.offsets[chosen[place]] + STORED_HASH, KEY_SIZE);
    }
  }
}

/** Notes the form of each stored hash in `states`, and returns the records whose stored hash fits no form. */
function checkStoredHashes(list: RecordList, indexes: number[], states: Uint8Array): number[] {
  let unproved = indexes;
  for (const form of formsToTry) {
    if (unproved.length === 0) break;
    const hashes = hashesOf(list, unproved, form);
    const state = 1 + FORM_NAMES.indexOf(form);
    const before = unproved.length;
    unproved = unproved.filter((index, place) => {
      const fits = compareWords(hashes, KEY_SIZE * place, list.view, list.offsets[index] + STORED_HASH, KEY_SIZE) === 0;
      states[index] = fits ? state : HASH_WRONG;
      return !fits;
    });
    if (2 * (before - unproved.length) > indexes.length)
      formsToTry = [form, ...FORM_NAMES.filter((other) => other !== form)];
  }
  return unproved;
}

/**
 * Turns the stored hash of each live record that may become a Merkle leaf into that leaf, and writes each record's leaf
 * state to `states`. A stored hash counts only after it has been recomputed.
 */
export function computeLeaves(list: RecordList, request: LeafRequest, states: Uint8Array): void {
  const isSnapshotSlot = list.segments.map(({ slot, part }) => slot === request.slots[part]);
  const stored: number[] = [];
  const missing: number[] = [];
  for (let index = 0; index < list.count; index++) {
    const at = list.offsets[index];
    const segment = list.segmentOf[index];
    const isTombstone = isTombstoneAt(list.view, at);
    // An older tombstone counts only in the hash of an incremental archive.
    const isLeaf = isSnapshotSlot[segment] || (request.everySlot && (!isTombstone || list.segments[segment].part > 0));
    states[index] = isLeaf ? HASH_MISSING : NO_LEAF;
    if (!isLeaf) continue;
    const hasHash = !isZero(list.records, at + STORED_HASH, at + HEADER_SIZE);
    if (!isTombstone) (hasHash ? stored : missing).push(index);
    else if (hasHash && isSnapshotSlot[segment]) states[index] = HASH_WRONG;
  }
  // A wrong hash is replaced too, so that the leaves follow from the data and the roots fail as well.
  renewStoredHashes(list, checkStoredHashes(list, stored, states), request.missingForms);
  renewStoredHashes(list, missing, request.missingForms);
}
