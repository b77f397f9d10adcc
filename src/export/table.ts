// Rows and formats meet here: a column says what its cells hold, and a format says how each kind of cell is written.
import { KeyTable } from '../records/key-table.js';
import type { Json } from '../text/json.js';
import { LONGEST_KEY_TEXT } from '../text/key-digits.js';
import { RowWriter } from '../text/row-writer.js';

/** `text` is ASCII that needs no quoting or escaping, such as base58 or a number. `count` is below 2^32. */
export type ColumnType = 'text' | 'u64' | 'i64' | 'count' | 'flag' | 'bytes' | 'json';

export interface ColumnInfo {
  name: string;
  type: ColumnType;
  nullable?: boolean;
}

/** A format's way to write one cell. The methods that take a DataView read a record in place, and make no object. */
export interface Cells {
  key(from: DataView, at: number): void;
  /** Writes a key that is likely to come again, such as an owner. */
  commonKey(from: DataView, at: number): void;
  text(value: string): void;
  u64At(from: DataView, at: number): void;
  u64(value: bigint): void;
  i64(value: bigint): void;
  count(value: number): void;
  flag(value: boolean): void;
  bytes(from: Uint8Array, view: DataView, start: number, length: number): void;
  json(value: Json): void;
  none(): void;
}

export interface Column<Rows> extends ColumnInfo {
  write(cells: Cells, rows: Rows, row: number): void;
}

export interface Table<Rows> {
  columns: readonly Column<Rows>[];
  rows: Rows;
  count: number;
}

/** A format reserves this much for each cell, with its name. A cell of text, bytes or JSON reserves more by itself. */
export const CELL_SIZE = 96;

/** Rows in some format. The bytes are borrowed. */
export interface EncodedRows {
  bytes: Uint8Array;
  count: number;
}

/** Puts each of a batch's common keys in base58 once, and copies it from then on. */
export class CommonKeys {
  readonly #keys = new KeyTable();
  readonly #texts = new RowWriter(new Uint8Array(1024));
  readonly #starts = [0];

  write(out: RowWriter, from: DataView, at: number): void {
    const number = this.#keys.add(from, at);
    const starts = this.#starts;
    if (number === starts.length - 1) {
      this.#texts.reserve(LONGEST_KEY_TEXT);
      this.#texts.base58Key(from, at);
      starts.push(this.#texts.at);
    }
    out.words(this.#texts.view, starts[number], starts[number + 1] - starts[number]);
  }
}

/** Columns for rows that are objects: each takes the member of its name, and null is an empty cell. */
export function objectColumns<Row>(
  infos: readonly (ColumnInfo & { name: keyof Row; type: 'text' | 'u64' | 'i64' | 'count' | 'flag' })[],
): Column<readonly Row[]>[] {
  return infos.map((info) => ({
    ...info,
    write(cells, rows, row) {
      const value = rows[row][info.name];
      if (value === null) cells.none();
      else cells[info.type](value as never);
    },
  }));
}
