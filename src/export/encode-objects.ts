import { SnapcodecError } from '../errors.js';
import { RowWriter } from '../text/row-writer.js';
import type { Batches, TableWriter } from './format.js';
import { FORMATS, type FormatName, TABLE_FORMAT_NAMES } from './formats.js';
import type { Column } from './table.js';

/** Loads the writer for rows that are not accounts. It throws for a format that holds only accounts. */
export function tableWriter(name: FormatName): Promise<TableWriter> {
  const format = FORMATS[name];
  if (format.holds === 'table') return format.load();
  const choices = TABLE_FORMAT_NAMES.join(', ');
  throw new SnapcodecError('USAGE', `the format ${name} holds whole accounts: use accounts, or one of ${choices}`);
}

/** Encodes lists of objects on this thread. */
export async function* encodeObjects<Row>(
  writer: TableWriter,
  columns: readonly Column<readonly Row[]>[],
  lists: AsyncIterable<readonly Row[]>,
): Batches {
  const out = new RowWriter(new Uint8Array(0));
  for await (const rows of lists) {
    if (rows.length === 0) continue;
    out.at = 0;
    writer.encode({ columns, rows, count: rows.length }, out);
    yield { bytes: out.bytes.subarray(0, out.at), count: rows.length };
  }
}
