import { sharedBytes } from '../../binary/bytes.js';
import type { Stakes } from '../../codecs/wire/stakes.js';
import { type Account, encodeRecord } from '../../records/layout.js';
import type { Survey } from '../../snapshot/dedupe/survey.js';
import { duplicateRules } from '../../snapshot/dedupe/survey.js';
import type { Batch } from '../../snapshot/scan/batch.js';
import { segmentOfRecords } from '../../snapshot/scan/batch.js';
import { scan } from '../../snapshot/scan/scan.js';
import type { TotalsRequest } from '../../snapshot/totals/request.js';
import { GrossTotals, resolveTotals, type Totals } from '../../snapshot/totals/totals.js';
import { EVERY_RECORD, measureTask, type RecordFilter, selectTask } from './record-filter.js';

/** Accounts that a rewrite adds under one slot. They count as one more storage, after all the others. */
export interface Addition {
  slot: bigint;
  accounts: Account[];
}

/** The records of a new snapshot: what a selection leaves of an old one, and some more. */
export interface Records {
  survey: Survey;
  recordFilter: RecordFilter;
  additions: Addition[];
  /** The stored hashes of the additions. */
  addedHashes: RecordFilter['storedHashes'];
}

/** The slot of each storage, those of the additions last. */
export function storageSlots({ survey, additions }: Records): BigUint64Array {
  const slots = new BigUint64Array(survey.inventory.storages + additions.length);
  slots.set(survey.inventory.slots.values);
  slots.set(
    additions.map(({ slot }) => slot),
    survey.inventory.storages,
  );
  return slots;
}

function additionBatch({ snapshot, inventory }: Survey, { slot, accounts }: Addition, index: number): Batch {
  const encoded = accounts.map(({ pubkey, lamports, owner, executable, rentEpoch, data }) =>
    encodeRecord({ pubkey, lamports, owner, executable, rentEpoch, data }),
  );
  const records = sharedBytes(encoded.reduce((size, record) => size + record.length, 0));
  let end = 0;
  for (const record of encoded) {
    records.set(record, end);
    end += record.length;
  }
  const part = snapshot.parts.findIndex(({ manifest }) => slot <= manifest.bank.slot);
  return { records, segments: [segmentOfRecords({ storage: inventory.storages + index, slot, part, start: 0, end })] };
}

async function* scanRecords<Result>(
  { survey, recordFilter, additions, addedHashes }: Records,
  phase: string,
  work: (batch: Batch, recordFilter: RecordFilter) => Promise<Result>,
): AsyncGenerator<Result> {
  yield* scan(survey, phase, (batch) => work(batch, recordFilter));
  for (const [index, addition] of additions.entries()) {
    yield await work(additionBatch(survey, addition, index), { kinds: EVERY_RECORD, storedHashes: addedHashes });
  }
}

/** The hashes and sizes that the new records will have, which the manifest must state before the first is written. */
export async function measure(records: Records, request: TotalsRequest, stakes: Stakes): Promise<Totals> {
  const { snapshot, inventory } = records.survey;
  const { context } = snapshot;
  const gross = new GrossTotals(context, request);
  const work = (batch: Batch, recordFilter: RecordFilter) =>
    context.workers.run(measureTask, { ...gross.jobFor(batch), recordFilter });
  await gross.addAll(scanRecords(records, 'rehashing', work));
  const slots = storageSlots(records);
  // An addition needs no id, since no other record of its pubkeys is left.
  const ids = new BigUint64Array(slots.length);
  ids.set(inventory.ids.values);
  const { totals } = await resolveTotals(context, [gross], request, duplicateRules(snapshot, { slots, ids }), stakes);
  await gross.discard();
  return totals;
}

/** Whole records that come from one storage. They are borrowed. */
export interface RecordRun {
  storage: number;
  records: Uint8Array;
}

/** The new records, in the order of the old: accounts that lie together compress together. */
export async function* recordRunsOf(records: Records): AsyncGenerator<RecordRun> {
  const { workers } = records.survey.snapshot.context;
  const work = async (batch: Batch, recordFilter: RecordFilter) => ({
    batch,
    ends: await workers.run(selectTask, { batch, recordFilter }),
  });
  for await (const { batch, ends } of scanRecords(records, 'writing', work)) {
    for (const [index, { storage }] of batch.segments.entries()) {
      const start = index === 0 ? 0 : ends[index - 1];
      if (ends[index] > start) yield { storage, records: batch.records.subarray(start, ends[index]) };
    }
  }
}
