// Decoding and then encoding must give the bytes that were read.
import type { ArchiveEntry } from '../../archive/archive.js';
import { manifestPath, roleOf, STATUS_CACHE_PATH } from '../../archive/entry-roles.js';
import { equal } from '../../binary/bytes.js';
import type { Encoded } from '../../binary/writer.js';
import { pass } from '../../checks/check.js';
import { appendVec } from '../../codecs/storage/append-vec.js';
import { type AccountFileFormat, type ByteSource, sourceOf, type WriterOptions } from '../../codecs/storage/format.js';
import { locate } from '../../errors.js';
import { EXECUTABLE, HEADER_SIZE, recordSize, STORED_HASH, type StoredAccount } from '../../records/layout.js';
import type { Context } from '../../runtime/context.js';
import { Spill } from '../../runtime/spill.js';
import type { Part } from '../../snapshot/open/snapshot.js';
import { StorageList } from '../../snapshot/open/storage-list.js';
import type { Outcome } from './outcome.js';

/** Compares bytes, as they are written, with those that were read. */
class ByteComparison {
  /** Where the two first differ. */
  difference: number | undefined;
  #at = 0;
  readonly #original: ByteSource;

  constructor(original: ByteSource) {
    this.#original = original;
  }

  add(chunk: Uint8Array): void {
    if (this.difference !== undefined) return;
    const expected = this.#original.read(this.#at, Math.min(chunk.length, this.#original.size - this.#at));
    if (!equal(chunk, expected)) this.difference = this.#at + chunk.findIndex((byte, at) => byte !== expected[at]);
    this.#at += chunk.length;
  }

  finish(): number | undefined {
    return this.difference ?? (this.#at < this.#original.size ? this.#at : undefined);
  }
}

function differsAt(entry: string, offset: number): Outcome {
  return { status: 'fail', detail: `${entry} differs at byte ${offset} after decoding and encoding`, entry, offset };
}

function sameEncoding(entry: string, original: Uint8Array, encoded: Encoded): Outcome {
  const comparison = new ByteComparison(sourceOf(original));
  for (const chunk of encoded.chunks()) comparison.add(chunk);
  const offset = comparison.finish();
  return offset === undefined ? pass(`${original.length} bytes`) : differsAt(entry, offset);
}

export function sameManifest({ codec, manifest, manifestBytes }: Part): Outcome {
  return sameEncoding(manifestPath(manifest.bank.slot), manifestBytes, codec.encodeManifest(manifest));
}

export function sameStatusCache({ codec, statusCache, statusCacheBytes }: Part): Outcome {
  return sameEncoding(STATUS_CACHE_PATH, statusCacheBytes, codec.encodeStatusCache(statusCache));
}

/** Copies an AppendVec's records without the old memory that validators leave in the padding and at the end. */
function cleanRecords(context: Context, file: Spill, length: number | undefined): Spill {
  const clean = new Spill(() => context.scratch.file());
  for (const { offset, dataLength } of appendVec.open(file, length).scanAccountsWithoutData()) {
    const record = new Uint8Array(recordSize(dataLength));
    record.set(file.read(offset, HEADER_SIZE + dataLength));
    clean.append(record.fill(0, EXECUTABLE + 1, STORED_HASH));
  }
  return clean;
}

/** A file does not say with which options it was written. */
const WRITER_OPTIONS: WriterOptions[] = [
  {},
  { storedHashes: true },
  { checksum: false },
  { storedHashes: true, checksum: false },
];

function rewrite(
  format: AccountFileFormat,
  accounts: Iterable<StoredAccount>,
  original: ByteSource,
  options: WriterOptions,
): number | undefined {
  const comparison = new ByteComparison(original);
  const writer = format.createWriter((chunk) => comparison.add(chunk), options);
  for (const account of accounts) {
    writer.append(account);
    if (comparison.difference !== undefined) return comparison.difference;
  }
  writer.finish();
  return comparison.finish();
}

/** Returns undefined if some options give the same bytes, and otherwise where the closest attempt differs. */
async function differenceIn(
  context: Context,
  format: AccountFileFormat,
  entry: ArchiveEntry,
  length?: number,
): Promise<number | undefined> {
  const file = new Spill(() => context.scratch.file());
  for await (const chunk of entry.chunks()) file.append(chunk);
  const original = format.storesPlainRecords ? cleanRecords(context, file, length) : file;
  let furthest: number | undefined = 0;
  for (const options of WRITER_OPTIONS) {
    const offset = rewrite(format, format.open(file, length).scanAccounts(), original, options);
    furthest = offset === undefined ? undefined : Math.max(furthest, offset);
    if (furthest === undefined) break;
  }
  for (const spill of [file, original]) spill.discard();
  return furthest;
}

export async function sameAccountFiles(context: Context, { archive, codec, manifest }: Part): Promise<Outcome> {
  const list = new StorageList(manifest);
  let files = 0;
  for await (const entry of archive.entries()) {
    const role = roleOf(entry);
    if (role.kind !== 'storage') continue;
    const offset = await differenceIn(context, codec.accountFile, entry, list.lengthOf(role.slot, role.id)).catch(
      (error) => {
        throw locate(error, { entry: entry.path });
      },
    );
    if (offset !== undefined) return differsAt(entry.path, offset);
    files++;
    await context.yieldToEventLoop();
  }
  return pass(`${files} ${codec.accountFile.name} files`);
}
