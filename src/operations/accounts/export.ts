import { existsSync } from 'node:fs';
import { SnapcodecError } from '../../errors.js';
import { BatchBuffers } from '../../runtime/batch-buffers.js';
import { type Context, withContext } from '../../runtime/context.js';
import { checkEmptyDirectory, checkReplaceable, publishDirectory, publishFile } from '../../runtime/output.js';
import { parseOptions } from '../../schema/options.js';
import { isDirectory, type SnapshotInput } from '../../snapshot/open/input.js';
import { filesOfStore, isStore } from '../../store/names.js';
import { type EncodedRows, encodeTask } from './encode.js';
import { columnsOf, type FormatName, type OptionalColumns } from './formats/names.js';
import { roomFor } from './formats/rows.js';
import { writeAccountFiles } from './formats/test-validator.js';
import { Query } from './query.js';
import { type AccountsReport, type ExportOptions, exportOptions } from './schema.js';

type LeftOut = NonNullable<AccountsReport['leftOut']>;

interface ExportJob {
  options: ExportOptions;
  format: FormatName;
  shape: OptionalColumns;
  batches: AsyncGenerator<EncodedRows>;
}

/** The directory to fill, if the output is one. Throws for options that do not go together. */
function directoryOf({ out, format, parts, partSize, noData, allVersions }: ExportOptions): string | undefined {
  const usage = (reason: string) => new SnapcodecError('USAGE', reason);
  const wantsParts = parts || partSize !== undefined;
  const looksLikeDirectory = typeof out === 'string' && (/[/\\]$/.test(out) || isDirectory(out));
  if (wantsParts && format !== 'parquet') throw usage('only --format parquet is written in parts');
  if (format === 'test-validator' && (noData || allVersions)) {
    throw usage('--format test-validator needs whole live accounts: leave out --no-data and --all-versions');
  }
  if (format === 'test-validator' || wantsParts || (format === 'parquet' && looksLikeDirectory)) {
    if (typeof out !== 'string') throw usage('this output is a directory: name it with --out');
    return out;
  }
  if (looksLikeDirectory) throw usage(`--out must name a file for this format, and ${out} is a directory`);
  return undefined;
}

async function* encodeAll(
  query: Query,
  format: FormatName,
  shape: OptionalColumns,
  leftOut: LeftOut,
): AsyncGenerator<EncodedRows> {
  const { workers } = query.context;
  const rooms = new BatchBuffers();
  const results = query.map(async (batch, plan) => {
    const room = rooms.take(roomFor(batch.records.length));
    return { room, ...(await workers.run(encodeTask, { batch, plan, format, shape, room })) };
  });
  for await (const result of results) {
    leftOut.voteAccounts += result.leftOut[0];
    leftOut.stakeAccounts += result.leftOut[1];
    if (result.count > 0) yield { bytes: result.room.subarray(0, result.size), count: result.count };
    rooms.giveBack(result.room);
  }
}

async function parquetFiles({ batches, shape }: ExportJob) {
  const { ParquetFiles } = await import('./formats/parquet-file.js');
  return new ParquetFiles(batches, columnsOf(shape));
}

async function* contentOf(job: ExportJob): AsyncGenerator<Uint8Array> {
  if (job.format === 'parquet') return yield* (await parquetFiles(job)).file();
  // The header waits for the first rows, so that a snapshot that fails its checks leaves no output at all.
  const header = job.format === 'csv' ? [new TextEncoder().encode(`${columnsOf(job.shape).join(',')}\n`)] : [];
  for await (const { bytes } of job.batches) yield* [...header.splice(0), bytes];
  yield* header;
}

async function fillDirectory(context: Context, job: ExportJob, directory: string): Promise<void> {
  // A new directory is moved into place as a whole, and there may be millions of names.
  const needsNames = existsSync(directory);
  await publishDirectory(directory, async (stage) => {
    if (job.format === 'parquet') return (await parquetFiles(job)).writeParts(stage, job.options.partSize);
    const names: string[] = [];
    for await (const name of writeAccountFiles(stage, job.batches)) {
      context.throwIfAborted();
      if (needsNames) names.push(name);
    }
    return names;
  });
}

/** An abort does not wait for a reader that has stopped reading. */
async function feed(context: Context, job: ExportJob, write: (bytes: Uint8Array) => unknown): Promise<void> {
  let giveUp = () => {};
  const onAbort = () => giveUp();
  context.signal?.addEventListener('abort', onAbort);
  context.defer(() => context.signal?.removeEventListener('abort', onAbort));
  for await (const bytes of contentOf(job)) {
    context.throwIfAborted();
    await new Promise<unknown>((resolve, reject) => {
      giveUp = () => resolve(undefined);
      Promise.resolve(write(bytes)).then(resolve, reject);
    });
    context.throwIfAborted();
  }
}

function leftOutWarnings({ voteAccounts, stakeAccounts }: LeftOut): string[] {
  if (voteAccounts + stakeAccounts === 0) return [];
  return [
    `left out ${voteAccounts} vote and ${stakeAccounts} stake accounts, which would stop the validator; fork keeps them`,
  ];
}

/** Writes the accounts that pass the filters. A file or a directory appears whole or not at all. */
export async function exportAccounts(input: SnapshotInput, given: ExportOptions): Promise<AccountsReport> {
  const options = parseOptions(exportOptions, given);
  const { out, force, format = 'ndjson' } = options;
  const directory = directoryOf(options);
  return withContext(options, async (context) => {
    const inputs = [input, options.pubkeysFrom].flat().filter((each) => typeof each === 'string');
    if (directory) await checkEmptyDirectory(directory);
    else if (typeof out === 'string') checkReplaceable(out, { force, inputs });
    const query = await Query.open(context, input, options);
    inputs.push(...query.files, ...inputs.filter(isStore).flatMap(filesOfStore));
    const shape = { data: !options.noData, winner: options.allVersions ?? false };
    const leftOut = { voteAccounts: 0, stakeAccounts: 0 };
    const job = { options, format, shape, batches: encodeAll(query, format, shape, leftOut) };
    try {
      if (directory) await fillDirectory(context, job, directory);
      else if (typeof out === 'string') await publishFile(out, contentOf(job), { force, inputs });
      else await feed(context, job, out);
    } finally {
      await job.batches.return(undefined);
    }
    const report = query.report();
    return {
      ...report,
      warnings: [...report.warnings, ...leftOutWarnings(leftOut)],
      ...(typeof out === 'string' && { out }),
      ...(format === 'test-validator' && { leftOut }),
    };
  });
}
