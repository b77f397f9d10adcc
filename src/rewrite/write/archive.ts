import { manifestPath, STATUS_CACHE_PATH, VERSION_PATH } from '../../archive/entry-roles.js';
import { formatArchiveName } from '../../archive/names.js';
import { type OutputEntry, type PackOptions, packArchive } from '../../archive/write.js';
import { snapshotHashOf } from '../../bank/identity.js';
import { type Encoded, encodedFrom } from '../../binary/writer.js';
import type { SnapshotCodec } from '../../codecs/codec.js';
import type { Manifest } from '../../codecs/manifest.js';
import type { WriterOptions } from '../../codecs/storage/format.js';
import type { StatusCache } from '../../codecs/wire/status-cache.js';
import { storageEntries } from './files.js';
import type { StorageLayout } from './layout.js';
import { type Records, recordRunsOf } from './records.js';

/** An archive that is fully decided but not yet written. */
export interface PlannedArchive {
  codec: SnapshotCodec;
  manifest: Manifest;
  statusCache: StatusCache;
  records: Records;
  layout: StorageLayout;
  writerOptions: WriterOptions;
  packing: PackOptions;
  /** Only an incremental archive has a base slot. */
  baseSlot?: bigint;
}

export function fileNameOf({ manifest, baseSlot, packing }: PlannedArchive): string {
  return formatArchiveName({
    slot: manifest.bank.slot,
    baseSlot,
    hash: snapshotHashOf(manifest),
    compression: packing.compression,
  });
}

/** Returns the entries that come before the storages, in the order that Firedancer needs and every other loader takes. */
export function metadataEntries({
  codec,
  manifest,
  statusCache,
}: Pick<PlannedArchive, 'codec' | 'manifest' | 'statusCache'>): OutputEntry[] {
  const file = (path: string, content: Encoded): OutputEntry => ({
    path,
    type: 'file',
    size: content.size,
    chunks: content.chunks(),
  });
  const directory = (path: string): OutputEntry => ({ path, type: 'directory', size: 0 });
  const { slot } = manifest.bank;
  return [
    file(VERSION_PATH, encodedFrom(new TextEncoder().encode(codec.version))),
    directory('snapshots'),
    file(STATUS_CACHE_PATH, codec.encodeStatusCache(statusCache)),
    directory(`snapshots/${slot}`),
    file(manifestPath(slot), codec.encodeManifest(manifest)),
    directory('accounts'),
  ];
}

/** Yields the archive's bytes in borrowed chunks. This reads the source once more. */
export function archiveBytes(archive: PlannedArchive): AsyncIterable<Uint8Array> {
  const { codec, records, layout, writerOptions, packing } = archive;
  const { context } = records.survey.snapshot;
  async function* entries(): AsyncGenerator<OutputEntry> {
    yield* metadataEntries(archive);
    yield* storageEntries(context, recordRunsOf(records), layout, codec.accountFile, writerOptions);
  }
  return packArchive(context, entries(), packing);
}
