// The commands that write rows share their output flags, and the way in which they print.
import { type Command, InvalidArgumentError } from 'commander';
import { bufferOf } from '../binary/bytes.js';
import { SnapcodecError } from '../errors.js';
import { FORMATS, type FormatName, formatNamed } from '../export/formats.js';
import type { OutputOptions } from '../export/options.js';
import type { QueryReport, ReadOptions } from '../query/options.js';
import type { SummaryReport } from '../query/summary.js';
import { addCommonFlags, byteSize, type CommonFlags, isStandardOutput, run, userPath } from './flags.js';
import { formatCount, printResult, printStream, say, warn } from './output.js';
import { StreamedDocument } from './streamed-document.js';

export interface ExportFlags extends CommonFlags, Omit<OutputOptions, 'out'> {
  out?: string;
  verify?: boolean;
}

export function addExportFlags(command: Command, formats: FormatName[]): Command {
  const format = (text: string) => {
    const name = formatNamed(text);
    if (name) return name;
    throw new InvalidArgumentError(`Expected one of ${formats.join(', ')}.`);
  };
  command
    .option('--format <format>', `${formats.join(', ')} (default: by the extension of --out, or ndjson)`, format)
    .option('--out <path>', 'the file or directory to write (default: standard output)', userPath)
    .option('--force', 'replace the file --out if it exists')
    .option('--parts', 'write Parquet as a directory of files')
    .option('--part-size <size>', 'the size of each of those files, such as 1G (default: 256M)', byteSize(1))
    .option('--verify', 'check every hash of the snapshot before writing anything');
  return addCommonFlags(command);
}

interface Export<Report> {
  /** The name of the list of rows under `--json`. */
  list: string;
  /** What the rows are called in "wrote 12 accounts". */
  noun: string;
  write(options: OutputOptions & ReadOptions): Promise<Report>;
  /** Prints the messages that follow the report's warnings. */
  explain(report: Report): void;
}

/** Writes rows to `--out` or to standard output. Under `--json` they go into the report unless there is an `--out`. */
export async function runExport<Report extends QueryReport>(flags: ExportFlags, job: Export<Report>): Promise<void> {
  const { out, json, format, force, parts, partSize, verify } = flags;
  const exportTo = async (to: OutputOptions['out']) => {
    // Rows and a progress bar on one terminal would overwrite each other.
    const showProgress = typeof to === 'string' || !process.stdout.isTTY;
    const options = { out: to, format, force, parts, partSize, verify };
    const report = await run(flags, (common) => job.write({ ...common, ...options }), showProgress);
    for (const warning of report.warnings) warn(warning);
    job.explain(report);
    return report;
  };
  if (!isStandardOutput(out)) {
    return printResult(await exportTo(out), json, ({ count }) => [`wrote ${formatCount(count)} ${job.noun} to ${out}`]);
  }
  if (json && format && format !== 'ndjson') {
    throw new SnapcodecError('USAGE', `with --json, --format ${format} needs --out`);
  }
  if (process.stdout.isTTY && format && FORMATS[format].binary) {
    throw new SnapcodecError('USAGE', `${format} is binary: give --out, or redirect the output`);
  }
  if (!json) return void (await exportTo((bytes) => printStream([bytes])));
  const document = new StreamedDocument();
  document.list(job.list);
  const items = (lines: Uint8Array) =>
    bufferOf(lines)
      .toString('latin1', 0, lines.length - 1)
      .replaceAll('\n', ',\n');
  await document.end(exportTo((lines) => document.add(items(lines))));
}

/** Says how each check went. A check that the report also lists as a warning has been printed already. */
export function explainChecks({ checks, warnings }: SummaryReport): void {
  for (const { status, detail } of checks) {
    if (!warnings.includes(detail)) say(`${status === 'pass' ? 'checked' : 'not checked'}: ${detail}`);
  }
}
