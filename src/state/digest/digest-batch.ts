import { copyOf } from '../../binary/bytes.js';
import { sumLattice } from '../../hashing/lattice.js';
import { KeyTable, type SharedKeys } from '../../records/key-table.js';
import { dataLengthAt, isTombstoneAt, PUBKEY, recordSize } from '../../records/layout.js';
import type { Task } from '../../runtime/task.js';
import { type Batch, listRecords, type RecordList } from '../batch.js';
import { GROUPS, groupOf, NO_GROUP, REPLACED } from './groups.js';
import { type LeafPlan, leavesOf, type StoredHashes } from './leaves.js';
import { sizesOf } from './sizes.js';
import { auditEntries } from './stakes-audit.js';
import { type Tally, tallyRecords } from './tally.js';

/** What to compute of the accounts. */
export interface DigestPlan {
  /** `withRentEpoch` is the form of builds from before the lattice hash was released. */
  lattice?: { withRentEpoch: boolean };
  leaves?: LeafPlan;
  countSpecial: boolean;
  auditStakes: boolean;
  /** The accounts to bring back whole. */
  watched: SharedKeys;
}

export interface GroupDigest {
  tally: Tally;
  lattice?: Uint8Array;
  watched: Uint8Array[];
}

export interface BatchDigest {
  /** Missing where the batch has no live record of the group. */
  groups: (GroupDigest | undefined)[];
  leaves?: Uint8Array;
  storedHashes?: StoredHashes;
  auditEntries: Uint8Array[];
  sizes: Float64Array;
}

function liveOffsetsByGroup(list: RecordList): Uint32Array[] {
  const offsets = Array.from({ length: GROUPS }, () => new Uint32Array(list.count));
  const counts = new Uint32Array(GROUPS);
  for (let index = 0; index < list.count; index++) {
    const group = groupOf(list, index);
    if (group !== NO_GROUP && !isTombstoneAt(list.view, list.offsets[index]))
      offsets[group][counts[group]++] = list.offsets[index];
  }
  return offsets.map((ofGroup, group) => ofGroup.subarray(0, counts[group]));
}

function watchedRecords({ records, view }: RecordList, offsets: Uint32Array, keys: KeyTable): Uint8Array[] {
  const found: Uint8Array[] = [];
  for (let index = 0; index < offsets.length; index++) {
    const at = offsets[index];
    if (keys.find(view, at + PUBKEY) >= 0)
      found.push(copyOf(records.subarray(at, at + recordSize(dataLengthAt(view, at)))));
  }
  return found;
}

export function digestRecords(list: RecordList, plan: DigestPlan): BatchDigest {
  const live = liveOffsetsByGroup(list);
  const watched = new KeyTable(plan.watched);
  const digestGroup = (offsets: Uint32Array): GroupDigest => ({
    tally: tallyRecords(list.view, offsets, plan.countSpecial),
    lattice: plan.lattice && sumLattice(list.records, offsets, plan.lattice.withRentEpoch),
    watched: watchedRecords(list, offsets, watched),
  });
  return {
    groups: live.map((offsets) => (offsets.length > 0 ? digestGroup(offsets) : undefined)),
    auditEntries: live.flatMap((offsets, group) =>
      plan.auditStakes && group !== REPLACED ? auditEntries(list, offsets) : [],
    ),
    sizes: sizesOf(list),
    ...(plan.leaves && leavesOf(list, plan.leaves)),
  };
}

export function transfersOf({ leaves }: BatchDigest): Uint8Array[] {
  return leaves ? [leaves] : [];
}

export const digestTask: Task<{ batch: Batch; plan: DigestPlan }, BatchDigest> = {
  module: import.meta.url,
  name: 'digestTask',
  run: ({ batch, plan }) => digestRecords(listRecords(batch), plan),
  transfers: transfersOf,
};
