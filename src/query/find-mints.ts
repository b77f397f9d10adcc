// A token account cannot be shown without its mint, and some mints cannot be shown without the time.
import { CLOCK_SYSVAR } from '../bank/addresses.js';
import { concat, copyOf, equal, viewOf } from '../binary/bytes.js';
import { readClock } from '../decoders/sysvar.js';
import { mayBeMintAt, TOKEN_MINT } from '../decoders/token.js';
import { amountScaleOf } from '../decoders/ui-amount.js';
import { KeyTable, keysIn } from '../records/key-table.js';
import { type Account, borrowAccount, dataLengthAt, HEADER_SIZE, PUBKEY, recordSize } from '../records/layout.js';
import { Spill } from '../runtime/spill.js';
import type { Task } from '../runtime/task.js';
import { type Batch, listRecords } from '../snapshot/scan/batch.js';
import { choose, isTokenRecord, liveOffsets, TOKEN_PROGRAMS } from '../snapshot/scan/filter.js';
import { Sorter } from '../sort/sorter.js';
import { MINT_ENTRY_SIZE, type MintTable, mintEntry, writeMintTable } from './mint-table.js';
import type { Query } from './query.js';
import { recordAt } from './select.js';

const CLOCK = KeyTable.of([CLOCK_SYSVAR]);
const NO_MINTS: MintTable = { entries: new Uint8Array(0) };

/** Like Agave, this takes the time as 0 if there is no Clock sysvar. */
export function timeOf(clock: Account | undefined): bigint {
  return (clock && readClock(clock.data)?.unixTimestamp) ?? 0n;
}

function entriesOf({ pubkey, data }: Account, time: bigint): Uint8Array[] {
  const scale = amountScaleOf(data, time);
  return scale ? [mintEntry(pubkey, scale)] : [];
}

interface BatchMints {
  entries: Uint8Array;
  /** The records of the mints whose scale depends on the time, which may not have been found yet. */
  timed: Uint8Array;
  clock?: Uint8Array;
}

/** Like Agave, this takes an account of any owner as a mint if its data is one. */
export const mintsTask: Task<Batch, BatchMints> = {
  module: import.meta.url,
  name: 'mintsTask',
  run(batch) {
    const list = listRecords(batch);
    const { records, view } = list;
    const [entries, timed]: Uint8Array[][] = [[], []];
    let clock: Uint8Array | undefined;
    for (const at of liveOffsets(list)) {
      if (CLOCK.find(view, at + PUBKEY) >= 0) clock = copyOf(recordAt(list, at));
      if (!mayBeMintAt(records, at + HEADER_SIZE, dataLengthAt(view, at))) continue;
      const { pubkey, data } = borrowAccount(records, at, view);
      const scale = amountScaleOf(data, 0n);
      if (scale?.growth !== undefined || scale?.multiplier !== undefined) timed.push(recordAt(list, at));
      else if (scale) entries.push(mintEntry(pubkey, scale));
    }
    return { entries: concat(entries), timed: concat(timed), clock };
  },
};

async function collectAllMints(query: Query): Promise<MintTable> {
  const { context } = query;
  const sorter = new Sorter(context, MINT_ENTRY_SIZE);
  const timed = new Spill(() => context.scratch.file());
  let time = 0n;
  for await (const found of query.scanAll('finding mints', (batch) => context.workers.run(mintsTask, batch))) {
    sorter.add(found.entries);
    timed.append(found.timed);
    if (found.clock) time = timeOf(borrowAccount(found.clock, 0));
  }
  for (let at = 0; at < timed.size; ) {
    const record = timed.read(at, recordSize(dataLengthAt(viewOf(timed.read(at, HEADER_SIZE)), 0)));
    sorter.add(concat(entriesOf(borrowAccount(record, 0), time)));
    at += record.length;
  }
  timed.discard();
  return writeMintTable(context, sorter.sorted());
}

async function lookUpMints(query: Query, batch: Batch): Promise<MintTable> {
  const list = listRecords(batch);
  const keys = KeyTable.of([CLOCK_SYSVAR]);
  let tokens = 0;
  for (const index of choose(list, query.filter).indexes) {
    if (!isTokenRecord(list, list.offsets[index])) continue;
    keys.add(list.view, list.offsets[index] + HEADER_SIZE + TOKEN_MINT);
    tokens++;
  }
  if (tokens === 0) return NO_MINTS;
  const accounts = await query.find(keys);
  const time = timeOf(accounts.find(({ pubkey }) => equal(pubkey, CLOCK_SYSVAR)));
  return { entries: concat(accounts.flatMap((account) => entriesOf(account, time)).sort(Buffer.compare)) };
}

function mayHaveTokens({ filter }: Query): boolean {
  // An older record of an account may have had another owner.
  if (!filter.owners || filter.allVersions) return true;
  return [...keysIn(new KeyTable(filter.owners))].some((owner) => TOKEN_PROGRAMS.has(owner));
}

/** Returns a function that gives a table with the mints of a batch's token accounts. It may first take a pass. */
export async function findMints(query: Query): Promise<(batch: Batch) => Promise<MintTable>> {
  if (!mayHaveTokens(query)) return async () => NO_MINTS;
  if (!query.findsCheaply) {
    const table = await collectAllMints(query);
    return async () => table;
  }
  // An archive is read by one pass at a time, so each search waits for the one before it.
  let last = Promise.resolve(NO_MINTS);
  return (batch) => {
    last = last.then(() => lookUpMints(query, batch));
    return last;
  };
}
