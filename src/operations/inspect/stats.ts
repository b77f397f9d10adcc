import { hashSchemeOf } from '../../bank/dialect.js';
import { toBase58 } from '../../binary/base58.js';
import { compareWords, copyOf, viewOf } from '../../binary/bytes.js';
import { capitalizationWarnings } from '../../checks/unverified.js';
import { KEY_SIZE } from '../../records/layout.js';
import { survey } from '../../snapshot/dedupe/survey.js';
import type { Snapshot } from '../../snapshot/open/snapshot.js';
import type { Batch } from '../../snapshot/scan/batch.js';
import { scan } from '../../snapshot/scan/scan.js';
import { firstSlotWithTombstones } from '../../snapshot/tombstones.js';
import { addTallies, emptyTally } from '../../snapshot/totals/tally.js';
import { structureWarnings } from '../../snapshot/warnings.js';
import { Sorter } from '../../sort/sorter.js';
import type { Stats } from './schema.js';
import { OWNER_ROW, RECORD_KINDS, SIZE_CLASSES, statsTask } from './stats-batch.js';

interface OwnerSums {
  owner: Uint8Array;
  accounts: number;
  dataBytes: number;
  lamports: bigint;
}

type Measure = Exclude<keyof OwnerSums, 'owner'>;

/** Anyone can make up owners, so their rows are brought together on disk. */
async function* sumsByOwner(rows: Sorter): AsyncGenerator<OwnerSums> {
  let open: OwnerSums | undefined;
  for await (const chunk of rows.sorted()) {
    const view = viewOf(chunk);
    for (let at = 0; at < chunk.length; at += OWNER_ROW.size) {
      if (!open || compareWords(viewOf(open.owner), 0, view, at, KEY_SIZE) !== 0) {
        if (open) yield open;
        open = { owner: copyOf(chunk.subarray(at, at + KEY_SIZE)), accounts: 0, dataBytes: 0, lamports: 0n };
      }
      open.accounts += view.getFloat64(at + OWNER_ROW.accounts);
      open.dataBytes += view.getFloat64(at + OWNER_ROW.dataBytes);
      open.lamports += BigInt(view.getFloat64(at + OWNER_ROW.highLamports)) << 32n;
      open.lamports += BigInt(view.getFloat64(at + OWNER_ROW.lowLamports));
    }
  }
  if (open) yield open;
}

/** Of owners that tie, the one with the lower key comes first. */
async function rankOwners(rows: Sorter, top: number): Promise<Pick<Stats, 'owners' | 'largestOwners'>> {
  const leaders: Record<Measure, OwnerSums[]> = { accounts: [], dataBytes: [], lamports: [] };
  let owners = 0;
  for await (const sums of sumsByOwner(rows)) {
    owners++;
    for (const [measure, list] of Object.entries(leaders) as [Measure, OwnerSums[]][]) {
      list.splice(list.findLastIndex((leader) => leader[measure] >= sums[measure]) + 1, 0, sums);
      if (list.length > top) list.pop();
    }
  }
  const spell = (list: OwnerSums[]) =>
    list.map((sums) => ({ ...sums, owner: toBase58(sums.owner), lamports: `${sums.lamports}` }));
  const { accounts, dataBytes, lamports } = leaders;
  return {
    owners,
    largestOwners: { byAccounts: spell(accounts), byDataBytes: spell(dataBytes), byLamports: spell(lamports) },
  };
}

function histogramOf(sizes: Float64Array): Stats['dataSizes'] {
  const classes = Array.from({ length: SIZE_CLASSES }, (_, index) => ({
    from: Math.floor(2 ** (index - 1)),
    to: 2 ** index - 1,
    accounts: sizes[2 * index],
    dataBytes: sizes[2 * index + 1],
  }));
  return classes.slice(0, classes.findLastIndex(({ accounts }) => accounts > 0) + 1);
}

function recordsOf(sums: Float64Array): Pick<Stats, 'records' | 'compactSavesBytes'> {
  const [live, superseded, dropped, kept] = RECORD_KINDS.map((_, kind) => ({
    count: sums[2 * kind],
    bytes: sums[2 * kind + 1],
  }));
  const tombstones = { count: dropped.count + kept.count, bytes: dropped.bytes + kept.bytes };
  return { records: { live, superseded, tombstones }, compactSavesBytes: superseded.bytes + dropped.bytes };
}

function addTo(totals: Float64Array, values: Float64Array): void {
  for (const [index, value] of values.entries()) totals[index] += value;
}

/** Reads the snapshot twice. It checks the structure, and no hash. */
export async function gatherStats(snapshot: Snapshot, top = 10): Promise<Stats> {
  const { context, manifest } = snapshot;
  const surveyed = await survey(snapshot);
  const tombstonesFrom = firstSlotWithTombstones(manifest.bank.slot, { hasDeltaHash: hashSchemeOf(manifest).delta });
  const owners = new Sorter(context, OWNER_ROW.size);
  const [sizes, records] = [new Float64Array(2 * SIZE_CLASSES), new Float64Array(2 * RECORD_KINDS.length)];
  let tally = emptyTally();
  const work = (batch: Batch) => context.workers.run(statsTask, { batch, tombstonesFrom });
  for await (const stats of scan(surveyed, 'counting', work)) {
    owners.add(stats.owners);
    addTo(sizes, stats.sizes);
    addTo(records, stats.records);
    tally = addTallies(tally, stats.tally);
  }
  return {
    liveAccounts: tally.accounts,
    liveDataBytes: tally.dataBytes,
    lamports: `${tally.lamports}`,
    ...(await rankOwners(owners, top)),
    dataSizes: histogramOf(sizes),
    ...recordsOf(records),
    warnings: [...structureWarnings(surveyed, snapshot), ...capitalizationWarnings(snapshot, tally)],
  };
}
