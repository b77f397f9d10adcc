// A worker filters a batch of accounts and writes its rows.
import { STAKE_PROGRAM, VOTE_PROGRAM } from '../bank/addresses.js';
import { resetSlots } from '../decoders/reset-slots.js';
import { MintReader, type MintTable } from '../query/mint-table.js';
import { type Selected, type SelectPlan, select } from '../query/select.js';
import { KeyTable } from '../records/key-table.js';
import { borrowAccount, OWNER } from '../records/layout.js';
import type { Task } from '../runtime/task.js';
import { type Batch, listRecords, type RecordList } from '../snapshot/scan/batch.js';
import { RowWriter } from '../text/row-writer.js';
import { AccountRows, accountColumns, type OptionalColumns } from './account-columns.js';
import type { StateWriter, TableWriter } from './format.js';
import { FORMATS, type FormatName } from './formats.js';

const STAKE_OWNERS = KeyTable.of([VOTE_PROGRAM, STAKE_PROGRAM]);

/** A lookup of some pubkeys finds about this much. */
const FEW_RECORDS_SIZE = 4096;

/** What a format for a test validator left out or changed. */
export interface Adjustments {
  voteAccounts: number;
  stakeAccounts: number;
  resetSlots: number;
}

export const noAdjustments = (): Adjustments => ({ voteAccounts: 0, stakeAccounts: 0, resetSlots: 0 });

interface EncodeInput {
  batch: Batch;
  plan: SelectPlan;
  format: FormatName;
  optional: OptionalColumns;
  mints?: MintTable;
  /** Shared memory for the rows. */
  room: Uint8Array;
}

interface Encoded extends Selected {
  size: number;
  /** The rows are here if they outgrew the shared memory. */
  overflow?: Uint8Array;
  adjustments: Adjustments;
}

function encodeState(writer: StateWriter, name: FormatName, list: RecordList, indexes: Uint32Array, out: RowWriter) {
  const format = FORMATS[name];
  const leavesOutStake = format.holds === 'state' && format.leavesOutStake;
  const adjustments = noAdjustments();
  for (const index of indexes) {
    const at = list.offsets[index];
    const owner = leavesOutStake ? STAKE_OWNERS.find(list.view, at + OWNER) : -1;
    if (owner >= 0) {
      adjustments[owner === 0 ? 'voteAccounts' : 'stakeAccounts']++;
      continue;
    }
    const account = borrowAccount(list.records, at, list.view);
    // The ledger that loads these accounts starts at slot 0.
    const data = resetSlots(account, 0n);
    if (data) adjustments.resetSlots++;
    writer.encodeAccount(data ? { ...account, data } : account, out);
  }
  return adjustments;
}

function encodeTable(writer: TableWriter, input: EncodeInput, list: RecordList, indexes: Uint32Array, out: RowWriter) {
  const mints = input.mints && new MintReader(input.mints);
  try {
    const rows = new AccountRows(list, indexes, mints);
    if (indexes.length > 0)
      writer.encode({ columns: accountColumns(input.optional), rows, count: indexes.length }, out);
    return noAdjustments();
  } finally {
    mints?.close();
  }
}

function encode(input: EncodeInput, writer: TableWriter | StateWriter): Encoded {
  const list = listRecords(input.batch);
  const { indexes, ...selected } = select(list, input.plan);
  const out = new RowWriter(input.room);
  const adjustments =
    'encode' in writer
      ? encodeTable(writer, input, list, indexes, out)
      : encodeState(writer, input.format, list, indexes, out);
  const count = indexes.length - adjustments.voteAccounts - adjustments.stakeAccounts;
  return { ...selected, count, size: out.at, overflow: out.bytes === input.room ? undefined : out.bytes, adjustments };
}

const loaded: Partial<Record<FormatName, TableWriter | StateWriter>> = {};

async function loadAndEncode(input: EncodeInput): Promise<Encoded> {
  const writer = await FORMATS[input.format].load();
  loaded[input.format] = writer;
  return encode(input, writer);
}

export const encodeTask: Task<EncodeInput, Encoded> = {
  module: import.meta.url,
  name: 'encodeTask',
  isTrivial: ({ batch }) => batch.records.length <= FEW_RECORDS_SIZE,
  // This avoids a promise where it can, because the pool starts its workers by how long `run` takes to return.
  run(input) {
    const writer = loaded[input.format];
    return writer ? encode(input, writer) : loadAndEncode(input);
  },
};
