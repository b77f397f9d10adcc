// An archive that is small enough to be held, and changed, in memory.

import { storagePath } from '../archive/entry-roles.js';
import { type Compression, formatArchiveName } from '../archive/names.js';
import { type OutputEntry, packArchive } from '../archive/write.js';
import { snapshotHashOf } from '../bank/identity.js';
import { concat, copyOf, isZero } from '../binary/bytes.js';
import type { SnapshotCodec } from '../codecs/codec.js';
import type { Manifest } from '../codecs/manifest.js';
import type { StatusCache } from '../codecs/wire/status-cache.js';
import { recordSize, type StoredAccount } from '../records/layout.js';
import { metadataEntries } from '../rewrite/write/archive.js';
import type { Context } from '../runtime/context.js';

export interface Storage {
  slot: bigint;
  id: bigint;
  accounts: StoredAccount[];
}

export interface SmallArchive {
  codec: SnapshotCodec;
  manifest: Manifest;
  statusCache: StatusCache;
  /** In the order in which they were written. */
  storages: Storage[];
  baseSlot?: bigint;
}

/** A directory has no bytes. */
export interface SmallEntry {
  path: string;
  bytes?: Uint8Array;
}

export function storageList(storages: Storage[]): Manifest['accountsDb']['storages'] {
  const lengthOf = ({ accounts }: Storage) => accounts.reduce((size, { data }) => size + recordSize(data.length), 0);
  return [...new Set(storages.map(({ slot }) => slot))].map((key) => ({
    key,
    value: storages.filter(({ slot }) => slot === key).map((each) => ({ id: each.id, length: BigInt(lengthOf(each)) })),
  }));
}

function storageEntry({ accountFile }: SnapshotCodec, { slot, id, accounts }: Storage): SmallEntry {
  const chunks: Uint8Array[] = [];
  const storedHashes = accounts.some(({ storedHash }) => !isZero(storedHash));
  const writer = accountFile.createWriter((chunk) => chunks.push(copyOf(chunk)), { storedHashes });
  for (const account of accounts) writer.append(account);
  writer.finish();
  return { path: storagePath(slot, id), bytes: concat(chunks) };
}

export function entriesOf(archive: SmallArchive): SmallEntry[] {
  const head = metadataEntries(archive).map(({ path, chunks }) => ({
    path,
    bytes: chunks && concat(Array.from(chunks as Iterable<Uint8Array>, copyOf)),
  }));
  return [...head, ...archive.storages.map((storage) => storageEntry(archive.codec, storage))];
}

export async function collect(borrowed: AsyncIterable<Uint8Array>): Promise<Uint8Array> {
  const chunks: Uint8Array[] = [];
  for await (const chunk of borrowed) chunks.push(copyOf(chunk));
  return concat(chunks);
}

export function packEntries(context: Context, entries: SmallEntry[], compression: Compression): Promise<Uint8Array> {
  const output = entries.map(
    ({ path, bytes }): OutputEntry =>
      bytes ? { path, type: 'file', size: bytes.length, chunks: [bytes] } : { path, type: 'directory', size: 0 },
  );
  return collect(packArchive(context, output, { compression }));
}

export function nameOf({ manifest, baseSlot }: SmallArchive, compression: Compression): string {
  return formatArchiveName({ slot: manifest.bank.slot, baseSlot, hash: snapshotHashOf(manifest), compression });
}
