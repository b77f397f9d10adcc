import { SnapcodecError } from '../errors.js';
import type { Summary, SummaryOptions } from '../query/summary.js';
import { type Context, withContext } from '../runtime/context.js';
import { guardInputs, type SnapshotInput } from '../snapshot/open/input.js';
import { RowWriter } from '../text/row-writer.js';
import type { Batches } from './format.js';
import { FORMATS, TABLE_FORMAT_NAMES } from './formats.js';
import type { OutputOptions } from './options.js';
import { formatOf, Output } from './output.js';
import type { Column } from './table.js';

/** Writes the rows of `holders` or `stakes` in any format that holds a table. */
export async function exportSummary<Row, Report>(
  input: SnapshotInput,
  options: SummaryOptions & OutputOptions,
  columns: readonly Column<readonly Row[]>[],
  summarize: (context: Context) => Promise<Summary<Row, Report>>,
): Promise<Report> {
  const name = formatOf(options);
  const format = FORMATS[name];
  if (format.holds !== 'table') {
    const choices = TABLE_FORMAT_NAMES.join(', ');
    throw new SnapcodecError('USAGE', `--format ${name} holds whole accounts: use accounts, or one of ${choices}`);
  }
  return withContext(options, async (context) => {
    const output = await Output.open(context, options, await guardInputs(input));
    const writer = await format.load();
    const summary = await summarize(context);
    let count = 0;
    async function* encode(): Batches {
      const out = new RowWriter(new Uint8Array(0));
      for await (const rows of summary.lists) {
        await context.yieldToEventLoop();
        if (rows.length === 0) continue;
        out.at = 0;
        writer.encode({ columns, rows, count: rows.length }, out);
        count += rows.length;
        yield { bytes: out.bytes.subarray(0, out.at), count: rows.length };
      }
    }
    await output.write(columns, encode());
    return { ...summary.report(count), ...output.written };
  });
}
