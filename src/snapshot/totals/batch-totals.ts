import { isInRanges, type KeyRange } from '../../bank/rent-partition.js';
import { copyOf } from '../../binary/bytes.js';
import { sumLattice } from '../../hashing/lattice.js';
import { KeyTable, type SharedKeys } from '../../records/key-table.js';
import { dataLengthAt, isTombstoneAt, PUBKEY, recordSize } from '../../records/layout.js';
import type { Task } from '../../runtime/task.js';
import { type Batch, LATEST, listRecords, type RecordList } from '../scan/batch.js';
import { GROUPS, groupOf, NO_GROUP, REPLACED } from './groups.js';
import { type LeafRequest, leavesOf, type StoredHashes } from './leaves.js';
import { sizesOf } from './sizes.js';
import { auditEntries } from './stakes-audit.js';
import { type Tally, tallyRecords } from './tally.js';

/** What to compute of the accounts. */
export interface TotalsRequest {
  /** `withRentEpoch` is the form of builds from before the lattice hash was released. */
  lattice?: { withRentEpoch: boolean };
  leaves?: LeafRequest;
  /** The accounts to bring back whole. */
  watched: SharedKeys;
  /** A rent partition. Its accounts that are stored under another slot are brought back too, as strays. */
  partition?: { ranges: KeyRange[]; slot: bigint };
}

export interface CopiedRecord {
  record: Uint8Array;
  slot: bigint;
}

export interface GroupTotals {
  tally: Tally;
  lattice?: Uint8Array;
  watched: CopiedRecord[];
}

export interface BatchTotals {
  /** Missing where the batch has no live record of the group. */
  groups: (GroupTotals | undefined)[];
  leaves?: Uint8Array;
  storedHashes?: StoredHashes;
  auditEntries: Uint8Array[];
  strays: CopiedRecord[];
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

function copyRecord({ records, view, offsets, segments, segmentOf }: RecordList, index: number): CopiedRecord {
  const at = offsets[index];
  return {
    record: copyOf(records.subarray(at, at + recordSize(dataLengthAt(view, at)))),
    slot: segments[segmentOf[index]].slot,
  };
}

function watchedRecords(list: RecordList, offsets: Uint32Array, keys: KeyTable): CopiedRecord[] {
  const found: CopiedRecord[] = [];
  for (let index = 0; index < offsets.length; index++) {
    if (keys.find(list.view, offsets[index] + PUBKEY) >= 0)
      found.push(copyRecord(list, list.offsets.indexOf(offsets[index])));
  }
  return found;
}

function straysOf(list: RecordList, { ranges, slot }: NonNullable<TotalsRequest['partition']>): CopiedRecord[] {
  const found: CopiedRecord[] = [];
  for (let index = 0; index < list.count; index++) {
    const at = list.offsets[index];
    if (list.tags[index] !== LATEST || isTombstoneAt(list.view, at) || !isInRanges(ranges, list.view, at + PUBKEY))
      continue;
    if (list.segments[list.segmentOf[index]].slot !== slot) found.push(copyRecord(list, index));
  }
  return found;
}

export function totalRecords(list: RecordList, request: TotalsRequest): BatchTotals {
  const live = liveOffsetsByGroup(list);
  const watched = new KeyTable(request.watched);
  const totalGroup = (offsets: Uint32Array): GroupTotals => ({
    tally: tallyRecords(list.view, offsets),
    lattice: request.lattice && sumLattice(list.records, offsets, request.lattice.withRentEpoch),
    watched: watchedRecords(list, offsets, watched),
  });
  return {
    groups: live.map((offsets) => (offsets.length > 0 ? totalGroup(offsets) : undefined)),
    auditEntries: live.flatMap((offsets, group) => (group !== REPLACED ? auditEntries(list, offsets) : [])),
    strays: request.partition ? straysOf(list, request.partition) : [],
    sizes: sizesOf(list),
    ...(request.leaves && leavesOf(list, request.leaves)),
  };
}

export function transfersOf({ leaves }: BatchTotals): Uint8Array[] {
  return leaves ? [leaves] : [];
}

export const totalsTask: Task<{ batch: Batch; request: TotalsRequest }, BatchTotals> = {
  module: import.meta.url,
  name: 'totalsTask',
  run: ({ batch, request }) => totalRecords(listRecords(batch), request),
  transfers: transfersOf,
};
