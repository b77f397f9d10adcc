import { existsSync } from 'node:fs';
import { extname } from 'node:path';
import { SnapcodecError } from '../errors.js';
import type { Context } from '../runtime/context.js';
import {
  checkEmptyDirectory,
  checkOutputFile,
  type InputGuard,
  publishDirectory,
  publishFile,
} from '../runtime/output.js';
import { isDirectory } from '../snapshot/open/input.js';
import type { Batches } from './format.js';
import { FORMAT_NAMES, FORMATS, type FormatName } from './formats.js';
import type { OutputOptions } from './options.js';
import type { ColumnInfo } from './table.js';

/** A file with one of these endings must not be given NDJSON, which is the default. */
const FOREIGN_EXTENSIONS = /^\.(gz|zst|bz2|xz|lz4|zip|tar|tsv|xlsx?|db|sqlite3?|duckdb|arrow|avro)$/;

const usage = (reason: string) => new SnapcodecError('USAGE', reason);

function extensionOf({ out }: OutputOptions): string {
  return typeof out === 'string' ? extname(out).toLowerCase() : '';
}

/** The format that the options name, outright or by the output's extension. */
function namedFormat(options: OutputOptions): FormatName | undefined {
  return options.format ?? FORMAT_NAMES.find((name) => FORMATS[name].extensions.includes(extensionOf(options)));
}

export function formatOf(options: OutputOptions): FormatName {
  return namedFormat(options) ?? 'ndjson';
}

/** Returns the directory to fill, if the output is one. */
function directoryOf({ out, parts, partSize }: OutputOptions, format: FormatName): string | undefined {
  const { output } = FORMATS[format];
  const wantsParts = parts || partSize !== undefined;
  const looksLikeDirectory = typeof out === 'string' && (/[/\\]$/.test(out) || isDirectory(out));
  if (wantsParts && output !== 'parts') {
    const names = FORMAT_NAMES.filter((name) => FORMATS[name].output === 'parts');
    throw usage(`only --format ${names.join(' or ')} is written in parts`);
  }
  if (output === 'directory' || (output === 'parts' && (wantsParts || looksLikeDirectory))) {
    if (typeof out !== 'string') throw usage('this output is a directory: name it with --out');
    return out;
  }
  if (looksLikeDirectory) throw usage(`--out must name a file for this format, and ${out} is a directory`);
  return undefined;
}

/** An abort does not wait for a reader that has stopped reading. */
async function feed(
  context: Context,
  content: AsyncIterable<Uint8Array>,
  write: (bytes: Uint8Array) => unknown,
): Promise<void> {
  let giveUp = () => {};
  const onAbort = () => giveUp();
  context.signal?.addEventListener('abort', onAbort);
  context.defer(() => context.signal?.removeEventListener('abort', onAbort));
  for await (const bytes of content) {
    context.throwIfAborted();
    await new Promise<unknown>((resolve, reject) => {
      giveUp = () => resolve(undefined);
      Promise.resolve(write(bytes)).then(resolve, reject);
    });
    context.throwIfAborted();
  }
}

/** The place that an export goes to. A file or a directory appears whole or not at all. */
export class Output {
  readonly format: FormatName;
  readonly #options: OutputOptions;
  readonly #context: Context;
  readonly #directory: string | undefined;
  readonly #guard: InputGuard;

  private constructor(context: Context, options: OutputOptions, guard: InputGuard) {
    this.#context = context;
    this.#options = options;
    this.#guard = guard;
    this.format = formatOf(options);
    this.#directory = directoryOf(options, this.format);
  }

  /** Throws now if the output cannot be written, so that a long run does not fail at its end. */
  static async open(context: Context, options: OutputOptions, guard: InputGuard): Promise<Output> {
    const output = new Output(context, options, guard);
    const { out, force } = options;
    if (output.#directory) await checkEmptyDirectory(output.#directory, guard);
    else if (typeof out === 'string') checkOutputFile(out, { force, ...guard });
    if (!namedFormat(options) && FOREIGN_EXTENSIONS.test(extensionOf(options))) {
      throw usage(`no export format writes ${extensionOf(options)} files: choose another name, or give --format`);
    }
    return output;
  }

  /** The part of a report that names the output. */
  get written(): { out?: string } {
    const { out } = this.#options;
    return typeof out === 'string' ? { out } : {};
  }

  async write(columns: readonly ColumnInfo[], batches: Batches): Promise<void> {
    const { out, force } = this.#options;
    const content = this.#content(columns, batches);
    try {
      if (this.#directory) await this.#fill(this.#directory, columns, batches);
      else if (typeof out === 'string') await publishFile(out, content, { force, ...this.#guard });
      else await feed(this.#context, content, this.#context.callback(out));
    } finally {
      await batches.return(undefined);
    }
  }

  async *#content(columns: readonly ColumnInfo[], batches: Batches): AsyncGenerator<Uint8Array> {
    const format = FORMATS[this.format];
    const writer = await format.load();
    if (writer.file) return yield* writer.file(batches, columns);
    // The header waits for the first rows, so that a snapshot that fails its checks leaves no output at all.
    const header = format.header ? [Buffer.from(format.header(columns.map(({ name }) => name)))] : [];
    for await (const { bytes } of batches) yield* [...header.splice(0), bytes];
    yield* header;
  }

  async #fill(directory: string, columns: readonly ColumnInfo[], batches: Batches): Promise<void> {
    const writer = await FORMATS[this.format].load();
    // A new directory is moved into place as a whole, and there may be millions of names.
    const needsNames = existsSync(directory);
    await publishDirectory(directory, async (stage) => {
      if (!writer.directory) throw new SnapcodecError('INTERNAL', `the format ${this.format} writes no directory`);
      const names: string[] = [];
      for await (const name of writer.directory(stage, batches, columns, this.#options.partSize)) {
        this.#context.throwIfAborted();
        if (needsNames) names.push(name);
      }
      return names;
    });
  }
}
