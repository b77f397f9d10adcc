// NDJSON and CSV have a line of text for each row.
import type { Json } from '../../text/json.js';
import { literal, type RowWriter } from '../../text/row-writer.js';
import { AccountRows } from '../account-columns.js';
import { asciiJson } from '../cell-values.js';
import type { TableWriter } from '../format.js';
import { writeAccountLines } from '../line-kernel/write-lines.js';
import { CELL_SIZE, type Cells, type ColumnInfo, CommonKeys } from '../table.js';

interface Punctuation {
  /** What stands in front of a column's cells. */
  before(name: string, index: number): string;
  /** What ends a line. */
  end: string;
  /** What stands around text, bytes and 64-bit integers. */
  quote: string;
  /** What stands in an empty cell. */
  none: string;
  /** Turns JSON text into a cell. */
  json(text: string): string;
}

const BOOLEANS = [literal('false'), literal('true')];

class TextCells implements Cells {
  readonly #out: RowWriter;
  readonly #punctuation: Punctuation;
  readonly #common = new CommonKeys();
  /** What the other cells of a row may need after a long one. */
  readonly #rowSize: number;
  /** `none` sets this, because the line has to take back the quote that it has opened. */
  isEmpty = false;

  constructor(out: RowWriter, punctuation: Punctuation, rowSize: number) {
    this.#out = out;
    this.#punctuation = punctuation;
    this.#rowSize = rowSize;
  }

  key(from: DataView, at: number): void {
    this.#out.base58Key(from, at);
  }

  commonKey(from: DataView, at: number): void {
    this.#common.write(this.#out, from, at);
  }

  text(value: string): void {
    this.#out.reserve(value.length + this.#rowSize);
    this.#out.ascii(value);
  }

  u64At(from: DataView, at: number): void {
    this.#out.decimalU64(from, at);
  }

  u64(value: bigint): void {
    this.text(`${value}`);
  }

  i64(value: bigint): void {
    this.text(`${value}`);
  }

  count(value: number): void {
    this.#out.decimal(value);
  }

  flag(value: boolean): void {
    this.#out.literal(BOOLEANS[+value]);
  }

  bytes(from: Uint8Array, _view: DataView, start: number, length: number): void {
    this.#out.reserve(4 * Math.ceil(length / 3) + this.#rowSize);
    this.#out.base64(from, start, length);
  }

  json(value: Json): void {
    this.text(this.#punctuation.json(asciiJson(value)));
  }

  none(): void {
    this.isEmpty = true;
  }
}

/** The text in front of each cell and at the end of the line, with the quotes of the cells on both sides. */
function joints(columns: readonly ColumnInfo[], { before, end, quote, none }: Punctuation) {
  const quoteOf = (column?: ColumnInfo) => (column && !['count', 'flag', 'json'].includes(column.type) ? quote : '');
  return [...columns, undefined].map((column, index) => {
    const text = column ? before(column.name, index) + quoteOf(column) : end;
    const closing = quoteOf(columns[index - 1]);
    return { afterValue: literal(closing + text), afterEmpty: literal(none + text), opened: closing.length };
  });
}

/** Makes the writer of a format that has one line for each row. */
export function lineWriter(punctuation: Punctuation): TableWriter {
  return {
    encode({ columns, rows, count }, out) {
      const between = joints(columns, punctuation);
      const afterValues = between.map(({ afterValue }) => afterValue);
      if (rows instanceof AccountRows && writeAccountLines(columns, afterValues, rows, out)) return;
      const rowSize = CELL_SIZE * (columns.length + 1);
      const cells = new TextCells(out, punctuation, rowSize);
      for (let row = 0; row < count; row++) {
        out.reserve(rowSize);
        out.literal(between[0].afterValue);
        for (let index = 0; index < columns.length; index++) {
          columns[index].write(cells, rows, row);
          const joint = between[index + 1];
          if (cells.isEmpty) out.at -= joint.opened;
          out.literal(cells.isEmpty ? joint.afterEmpty : joint.afterValue);
          cells.isEmpty = false;
        }
      }
    },
  };
}

export const ndjson = lineWriter({
  before: (name, index) => `${index === 0 ? '{' : ','}"${name}":`,
  end: '}\n',
  quote: '"',
  none: 'null',
  json: (text) => text,
});

/** Only JSON can hold a comma or a quote, so no other cell is quoted. */
export const csv = lineWriter({
  before: (_name, index) => (index === 0 ? '' : ','),
  end: '\n',
  quote: '',
  none: '',
  json: (text) => `"${text.replaceAll('"', '""')}"`,
});
