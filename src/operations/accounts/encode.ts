// What a worker does with a batch: filter it, and write the rows.
import { STAKE_PROGRAM, VOTE_PROGRAM } from '../../bank/addresses.js';
import { KeyTable } from '../../records/key-table.js';
import { OWNER } from '../../records/layout.js';
import type { Task } from '../../runtime/task.js';
import { type Batch, listRecords, type RecordList } from '../../snapshot/scan/batch.js';
import { type Chosen, choose, type Filter, liveOffsets } from '../../snapshot/scan/filter.js';
import { type Tally, tallyRecords } from '../../snapshot/totals/tally.js';
import type { FormatName, OptionalColumns } from './formats/names.js';
import { AccountWriter, type Encoder } from './formats/rows.js';
import { encodeAccountFiles, encodeCsv, encodeNdjson } from './formats/text.js';

export interface SelectPlan {
  filter: Filter;
  /** Whether to add up all the live accounts, chosen or not. */
  tally?: boolean;
}

/** What every batch adds to the report. */
export interface Selected extends Pick<Chosen, 'found'> {
  count: number;
  tally?: Tally;
}

export function select(list: RecordList, plan: SelectPlan): Selected & Chosen {
  const chosen = choose(list, plan.filter);
  const tally = plan.tally ? tallyRecords(list.view, liveOffsets(list)) : undefined;
  return { ...chosen, count: chosen.indexes.length, tally };
}

export interface EncodedRows {
  /** Borrowed. */
  bytes: Uint8Array;
  count: number;
}

/** A format's library is loaded only if it is asked for. */
const ENCODERS: Record<FormatName, () => Encoder | Promise<Encoder>> = {
  ndjson: () => encodeNdjson,
  csv: () => encodeCsv,
  parquet: async () => (await import('./formats/parquet-pages.js')).encodePages,
  msgpack: async () => (await import('./formats/msgpack.js')).encodeMsgpack,
  'test-validator': () => encodeAccountFiles,
};
const loaded: Partial<Record<FormatName, Encoder>> = {};

/** Accounts of these owners in its genesis make `solana-test-validator` panic. */
const FATAL_OWNERS = KeyTable.of([VOTE_PROGRAM, STAKE_PROGRAM]);

interface EncodeInput {
  batch: Batch;
  plan: SelectPlan;
  format: FormatName;
  shape: OptionalColumns;
  /** Shared memory for the rows. */
  room: Uint8Array;
}

interface Encoded extends Selected {
  size: number;
  /** Vote accounts, then stake accounts. */
  leftOut: number[];
}

function encode({ batch, plan, format, shape, room }: EncodeInput, encoder: Encoder): Encoded {
  const list = listRecords(batch);
  const { indexes, ...selected } = select(list, plan);
  const leftOut = [0, 0];
  const isHarmless = (index: number) => {
    const owner = FATAL_OWNERS.find(list.view, list.offsets[index] + OWNER);
    if (owner >= 0) leftOut[owner]++;
    return owner < 0;
  };
  const rows = format === 'test-validator' ? indexes.filter(isHarmless) : indexes;
  const out = new AccountWriter(room);
  encoder(list, rows, shape, out);
  return { ...selected, count: rows.length, size: out.at, leftOut };
}

async function loadAndEncode(input: EncodeInput): Promise<Encoded> {
  const encoder = await ENCODERS[input.format]();
  loaded[input.format] = encoder;
  return encode(input, encoder);
}

export const encodeTask: Task<EncodeInput, Encoded> = {
  module: import.meta.url,
  name: 'encodeTask',
  // Without a promise where it can: the pool starts its workers by how long `run` takes to return.
  run(input) {
    const encoder = loaded[input.format];
    return encoder ? encode(input, encoder) : loadAndEncode(input);
  },
};
