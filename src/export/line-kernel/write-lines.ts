// Most of a text export's time goes into base58, decimals and base64, for which WebAssembly has 64-bit arithmetic.
import { readFileSync } from 'node:fs';
import { copyU64, copyWords, viewOf } from '../../binary/bytes.js';
import { copyInto } from '../../binary/copy.js';
import { DATA_LENGTH, EXECUTABLE, LAMPORTS, OWNER, PUBKEY, RENT_EPOCH } from '../../records/layout.js';
import { LATEST } from '../../snapshot/scan/batch.js';
import { BASE58_PAIRS } from '../../text/key-digits.js';
import { BASE64_PAIRS, type Literal, type RowWriter } from '../../text/row-writer.js';
import type { AccountRows } from '../account-columns.js';
import type { ColumnInfo } from '../table.js';
import {
  BASE58_PAIRS_AT,
  BASE64_PAIRS_AT,
  CELL_KINDS,
  type CellKind,
  DECIMAL_PAIRS_AT,
  LINES,
  ROW,
  ROW_SIZE,
  ROWS,
  STEP,
  STEP_SIZE,
  STEPS,
  WINDOW,
  WINDOW_SIZE,
} from './layout.js';

interface Cell {
  kind: CellKind;
  offset: number;
  inRow?: boolean;
}

/** The columns that the kernel knows. A table with any other column is written in JavaScript. */
const CELLS: Record<string, Cell | undefined> = {
  pubkey: { kind: 'key', offset: PUBKEY },
  lamports: { kind: 'u64', offset: LAMPORTS },
  owner: { kind: 'commonKey', offset: OWNER },
  executable: { kind: 'flag', offset: EXECUTABLE },
  rentEpoch: { kind: 'u64', offset: RENT_EPOCH },
  slot: { kind: 'u64', offset: ROW.slot, inRow: true },
  dataLength: { kind: 'u64', offset: DATA_LENGTH },
  data: { kind: 'data', offset: 0 },
  winner: { kind: 'flag', offset: ROW.isLatest, inRow: true },
};

const DECIMAL_PAIRS = Uint16Array.from({ length: 100 }, (_, pair) =>
  Buffer.from(`${pair}`.padStart(2, '0')).readUint16BE(),
);

interface LineKernel {
  bytes: Uint8Array;
  view: DataView;
  writeLines(rowsEnd: number): number;
}

/** This is null if a limit on the address space leaves no room for the kernel's memory. */
let loaded: LineKernel | null | undefined;

function load(): LineKernel | null {
  let exports: WebAssembly.Exports;
  try {
    ({ exports } = new WebAssembly.Instance(
      new WebAssembly.Module(readFileSync(new URL('lines.wasm', import.meta.url))),
    ));
  } catch (error) {
    if (error instanceof RangeError) return null;
    throw error;
  }
  const bytes = new Uint8Array((exports.memory as WebAssembly.Memory).buffer);
  const view = viewOf(bytes);
  const tables = [
    [DECIMAL_PAIRS_AT, DECIMAL_PAIRS],
    [BASE58_PAIRS_AT, BASE58_PAIRS],
    [BASE64_PAIRS_AT, BASE64_PAIRS],
  ] as const;
  for (const [at, pairs] of tables) for (const [index, pair] of pairs.entries()) view.setUint16(at + 2 * index, pair);
  return { bytes, view, writeLines: exports.writeLines as LineKernel['writeLines'] };
}

function putSteps({ view }: LineKernel, cells: Cell[], joints: Literal[]): void {
  for (const [index, { kind, offset, inRow }] of [...cells, { kind: 'end', offset: 0 } as Cell].entries()) {
    const at = STEPS + index * STEP_SIZE;
    view.setUint32(at + STEP.kind, CELL_KINDS.indexOf(kind), true);
    view.setUint32(at + STEP.inRow, inRow ? 1 : 0, true);
    view.setUint32(at + STEP.offset, offset, true);
    view.setUint32(at + STEP.literalLength, joints[index].length, true);
    copyWords(joints[index].view, 0, view, at + STEP.literal, joints[index].length);
  }
}

function putRows({ view }: LineKernel, { list, indexes, starts, slots }: AccountRows): void {
  for (let row = 0, at = ROWS; row < indexes.length; row++, at += ROW_SIZE) {
    view.setUint32(at + ROW.record, WINDOW + starts[row] - starts[0], true);
    view.setUint8(at + ROW.isLatest, list.tags[indexes[row]] === LATEST ? 1 : 0);
    copyU64(slots, 8 * list.segmentOf[indexes[row]], view, at + ROW.slot);
  }
}

/**
 * Writes a line for each of one or more accounts, or returns false if the kernel cannot. `joints` has the text in front
 * of each cell, and the end of the line.
 */
export function writeAccountLines(
  columns: readonly ColumnInfo[],
  joints: Literal[],
  rows: AccountRows,
  out: RowWriter,
): boolean {
  const cells = columns.flatMap(({ name }) => CELLS[name] ?? []);
  const records = rows.list.records.subarray(rows.starts[0]);
  if (cells.length < columns.length || records.length > WINDOW_SIZE) return false;
  if (loaded === undefined) loaded = load();
  if (!loaded) return false;
  putSteps(loaded, cells, joints);
  putRows(loaded, rows);
  copyInto(loaded.bytes, WINDOW, records);
  const lines = loaded.bytes.subarray(LINES, loaded.writeLines(ROWS + rows.indexes.length * ROW_SIZE));
  out.reserve(lines.length);
  out.append(lines);
  return true;
}
