import { storagePath } from '../../archive/entry-roles.js';
import type { OutputEntry } from '../../archive/write.js';
import { appendVec } from '../../codecs/storage/append-vec.js';
import type { AccountFileFormat, WriterOptions } from '../../codecs/storage/format.js';
import { SnapcodecError } from '../../errors.js';
import type { Context } from '../../runtime/context.js';
import { Spill } from '../../runtime/spill.js';
import { NO_FILE, type StorageLayout } from './layout.js';
import type { RecordRun } from './records.js';

/** The records of one file, in borrowed runs. They must be used up before the next file is pulled. */
interface FileRecords {
  file: number;
  runs: Iterable<Uint8Array> | AsyncIterable<Uint8Array>;
}

function changed(): SnapcodecError {
  return new SnapcodecError('INPUT_CHANGED', 'the records are not those that the earlier pass found');
}

/** Holds the pieces of scattered files until the last of each has come: a tar entry cannot be interrupted. */
class WaitingRoom {
  readonly #bytes: Spill;
  readonly #files = new Map<number, { size: number; extents: [offset: number, length: number][] }>();

  constructor(context: Context) {
    this.#bytes = new Spill(() => context.scratch.file());
  }

  /** Returns how many bytes the file has so far. */
  add(file: number, records: Uint8Array): number {
    const waiting = this.#files.get(file) ?? { size: 0, extents: [] };
    this.#files.set(file, waiting);
    waiting.extents.push([this.#bytes.size, records.length]);
    this.#bytes.append(records);
    waiting.size += records.length;
    return waiting.size;
  }

  *release(file: number): Generator<Uint8Array> {
    for (const [offset, length] of this.#files.get(file)?.extents ?? []) yield this.#bytes.read(offset, length);
    this.#files.delete(file);
    if (this.#files.size === 0) this.#bytes.discard();
  }
}

async function* gatherFiles(
  context: Context,
  source: AsyncGenerator<RecordRun>,
  layout: StorageLayout,
): AsyncGenerator<FileRecords> {
  const waiting = new WaitingRoom(context);
  let files = 0;
  async function* restOf(file: number, first: Uint8Array): AsyncGenerator<Uint8Array> {
    yield first;
    for (let size = first.length; size < layout.sizes[file]; ) {
      const { done, value } = await source.next();
      if (done || layout.fileOf[value.storage] !== file) throw changed();
      size += value.records.length;
      yield value.records;
    }
  }
  for await (const { storage, records } of source) {
    const file = layout.fileOf[storage];
    if (file === NO_FILE) continue;
    if (!layout.scattered.has(file)) yield { file, runs: restOf(file, records) };
    else if (waiting.add(file, records) === layout.sizes[file]) yield { file, runs: waiting.release(file) };
    else continue;
    files++;
  }
  if (files !== layout.files) throw changed();
}

/** Yields the `accounts/` entries of an archive. */
export async function* storageEntries(
  context: Context,
  source: AsyncGenerator<RecordRun>,
  layout: StorageLayout,
  format: AccountFileFormat,
  options: WriterOptions,
): AsyncGenerator<OutputEntry> {
  const bytes = new Spill(() => context.scratch.file());
  for await (const { file, runs } of gatherFiles(context, source, layout)) {
    const path = storagePath(layout.slots.values[file], layout.ids.values[file]);
    if (format.storesPlainRecords) {
      yield { path, type: 'file', size: layout.sizes[file], chunks: runs };
      continue;
    }
    // A tar header states the size, which in any other format is known only at the end.
    const writer = format.createWriter((chunk) => bytes.append(chunk), options);
    for await (const records of runs) {
      if (writer.appendRecords) writer.appendRecords(records);
      else for (const account of appendVec.open(records).scanAccounts()) writer.append(account);
    }
    writer.finish();
    yield { path, type: 'file', size: bytes.size, chunks: bytes.chunks() };
    bytes.clear();
  }
}
