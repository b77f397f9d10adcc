import { sharedBytes } from '../../binary/bytes.js';
import type { Stakes } from '../../codecs/wire/stakes.js';
import { type Account, encodeRecord } from '../../records/layout.js';
import type { Batch } from '../../state/batch.js';
import type { DigestPlan } from '../../state/digest/digest-batch.js';
import { type Digest, Digester } from '../../state/digest/digester.js';
import { scan } from '../../state/scan.js';
import type { Survey } from '../../state/survey.js';
import { EVERY_RECORD, measureTask, type Selection, selectTask } from './selection.js';

/** Accounts that a rewrite adds under one slot. They count as one more storage, after all the others. */
export interface Addition {
  slot: bigint;
  accounts: Account[];
}

/** The records of a new snapshot: what a selection leaves of an old one, and some more. */
export interface Records {
  survey: Survey;
  selection: Selection;
  additions: Addition[];
  /** The stored hashes of the additions. */
  addedHashes: Selection['storedHashes'];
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
  return { records, segments: [{ storage: inventory.storages + index, slot, part, start: 0, end, offset: 0 }] };
}

async function* scanRecords<Result>(
  { survey, selection, additions, addedHashes }: Records,
  phase: string,
  work: (batch: Batch, selection: Selection) => Promise<Result>,
): AsyncGenerator<Result> {
  yield* scan(survey, phase, (batch) => work(batch, selection));
  for (const [index, addition] of additions.entries()) {
    yield await work(additionBatch(survey, addition, index), { kinds: EVERY_RECORD, storedHashes: addedHashes });
  }
}

/** The hashes and sizes that the new records will have, which the manifest must state before the first is written. */
export async function measure(records: Records, plan: DigestPlan, stakes: Stakes): Promise<Digest> {
  const { context, parts } = records.survey.snapshot;
  const digester = new Digester(context, plan, storageSlots(records).length);
  const work = (batch: Batch, selection: Selection) => context.workers.run(measureTask, { batch, selection, plan });
  for await (const digest of scanRecords(records, 'rehashing', work)) digester.add(digest);
  return digester.finish(parts.length, stakes);
}

/** Whole records that come from one storage. They are borrowed. */
export interface Piece {
  storage: number;
  records: Uint8Array;
}

/** The new records, in the order of the old: accounts that lie together compress together. */
export async function* piecesOf(records: Records): AsyncGenerator<Piece> {
  const { workers } = records.survey.snapshot.context;
  const work = async (batch: Batch, selection: Selection) => ({
    batch,
    ends: await workers.run(selectTask, { batch, selection }),
  });
  for await (const { batch, ends } of scanRecords(records, 'writing', work)) {
    for (const [index, { storage }] of batch.segments.entries()) {
      const start = index === 0 ? 0 : ends[index - 1];
      if (ends[index] > start) yield { storage, records: batch.records.subarray(start, ends[index]) };
    }
  }
}
