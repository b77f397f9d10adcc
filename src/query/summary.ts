// `holders` and `stakes` both sum accounts up and check the sums. This file has what they share.
import { z } from 'zod';
import { type Check, failures } from '../checks/check.js';
import { SnapcodecError } from '../errors.js';
import { type Context, streamWithContext } from '../runtime/context.js';
import type { FieldsOf } from '../schema/options.js';
import { type QueryReport, queryReport, type ReadOptions, readOptions } from './options.js';

/** The options that `holders` and `stakes` share. */
export interface SummaryOptions extends ReadOptions {
  /** Fail before the first row if a total does not match. Without this, a mismatch is a warning and a failed check. */
  strict?: boolean;
}

export const summaryOptions = { ...readOptions, strict: z.boolean().optional() } satisfies FieldsOf<SummaryOptions>;

/** What `holders` and `stakes` both report. */
export interface SummaryReport extends QueryReport {
  /** The comparisons of our totals with those that the ledger states. */
  checks: Check[];
}

export const summaryReport = {
  ...queryReport,
  checks: z.array(z.object({ name: z.string(), status: z.enum(['pass', 'fail', 'skipped']), detail: z.string() })),
} satisfies FieldsOf<SummaryReport>;

/** The rows of a snapshot that has been read and checked. They wait in a sorter. */
export interface Summary<Row, Report> {
  lists: AsyncIterable<Row[]>;
  report(count: number): Report;
}

/** Rows are made in lists of about this many, which bounds the memory of their objects. */
export const ROWS_IN_LIST = 512;

export function warnOrFail(context: Context, checks: Check[], { strict }: SummaryOptions): void {
  for (const { detail } of failures(checks)) {
    if (strict) throw new SnapcodecError('VERIFICATION_FAILED', detail);
    context.warn(detail);
  }
}

/** Yields the rows one by one, and then hands over the report. */
export function streamSummary<Row, Report>(
  options: SummaryOptions & { onReport?: (report: Report) => void },
  summarize: (context: Context) => Promise<Summary<Row, Report>>,
): AsyncGenerator<Row> {
  return streamWithContext(options, async function* (context) {
    const summary = await summarize(context);
    let count = 0;
    for await (const rows of summary.lists) {
      for (const row of rows) {
        context.throwIfAborted();
        yield row;
      }
      count += rows.length;
    }
    if (options.onReport) context.callback(options.onReport)(summary.report(count));
  });
}
