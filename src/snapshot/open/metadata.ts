import type { Archive, ArchiveEntry } from '../../archive/archive.js';
import { roleOf, STATUS_CACHE_PATH, unexpectedEntry, VERSION_PATH } from '../../archive/entry-roles.js';
import { isBlank } from '../../archive/zeros.js';
import { isUsableSchedule } from '../../bank/epochs.js';
import type { SnapshotCodec } from '../../codecs/codec.js';
import { dispatch, LONGEST_VERSION } from '../../codecs/dispatcher.js';
import type { Manifest } from '../../codecs/manifest.js';
import type { StatusCache } from '../../codecs/wire/status-cache.js';
import { locate, SnapcodecError } from '../../errors.js';
import type { Context } from '../../runtime/context.js';
import { checkLimit } from '../../runtime/limits.js';

/** What must be known before the first storage can be read. */
export interface Metadata {
  codec: SnapshotCodec;
  versionText: string;
  manifest: Manifest;
  manifestBytes: Uint8Array;
}

export interface WholeMetadata extends Metadata {
  statusCache: StatusCache;
  statusCacheBytes: Uint8Array;
}

type Kind = 'version' | 'manifest' | 'statusCache';
type Files = Partial<Record<Kind, { path: string; bytes: Uint8Array; slot?: bigint }>>;

/** This much of an entry is read however well it packs. It is also the largest zstd frame that is decoded ahead. */
const ALWAYS_ADMITTED = 32 * 2 ** 20;

const PATHS: Record<Kind, string> = {
  version: VERSION_PATH,
  manifest: 'snapshots/SLOT/SLOT',
  statusCache: STATUS_CACHE_PATH,
};

/**
 * Reads an entry into memory. The caller has checked `entry.size` against a limit. Pages are not touched until their
 * bytes have come, and real metadata is full of keys and hashes, so an entry that packs too well is refused early.
 */
export async function readWhole(context: Context, archive: Archive, entry: ArchiveEntry): Promise<Uint8Array> {
  const bytes = new Uint8Array(entry.size);
  const start = archive.packedPosition;
  let at = 0;
  for await (const chunk of entry.chunks()) {
    if (!isBlank(chunk)) bytes.set(chunk, at);
    at += chunk.length;
    if (start === undefined || at <= ALWAYS_ADMITTED) continue;
    const packed = Math.max(1, (archive.packedPosition ?? 0) - start);
    checkLimit(context.limits, 'metadataExpansion', Math.ceil((at - ALWAYS_ADMITTED) / packed), { entry: entry.path });
  }
  return bytes;
}

function checkSize(context: Context, kind: Kind, { path, size }: ArchiveEntry): void {
  if (kind !== 'version') checkLimit(context.limits, `${kind}Size`, size, { entry: path });
  else if (size > LONGEST_VERSION) {
    throw new SnapcodecError('UNKNOWN_VERSION', 'the version is too long to be one', {
      entry: path,
      found: `${size} bytes`,
    });
  }
}

/** Reads as far as the last of `kinds`, which is the very end of an archive that Solana 1.9 or older wrote. */
async function readFiles(context: Context, archive: Archive, kinds: Kind[]): Promise<Files> {
  const files: Files = {};
  for await (const entry of archive.entries()) {
    const role = roleOf(entry);
    const kind = kinds.find((wanted) => wanted === role.kind);
    if (!kind) continue;
    if (files[kind]) throw unexpectedEntry(`the archive has a second ${kind}`, entry.path);
    checkSize(context, kind, entry);
    files[kind] = {
      path: entry.path,
      bytes: await readWhole(context, archive, entry),
      slot: 'slot' in role ? role.slot : undefined,
    };
    if (files.version) codecOf(files);
    if (kinds.every((wanted) => files[wanted])) break;
  }
  return files;
}

function decodeFile<T>(files: Files, kind: Kind, decode: (bytes: Uint8Array) => T): [T, Uint8Array] {
  const file = files[kind];
  if (!file) throw new SnapcodecError('MISSING_ENTRY', 'the snapshot lacks an entry', { entry: PATHS[kind] });
  try {
    return [decode(file.bytes), file.bytes];
  } catch (error) {
    throw locate(error, { entry: file.path });
  }
}

function codecOf(files: Files): { codec: SnapshotCodec; versionText: string } {
  return decodeFile(files, 'version', (bytes) => {
    const versionText = new TextDecoder('utf-8', { ignoreBOM: true }).decode(bytes);
    return { codec: dispatch(versionText), versionText };
  })[0];
}

function checkManifest(manifest: Manifest, pathSlot: bigint | undefined): Manifest {
  const { slot, epochSchedule } = manifest.bank;
  if (slot !== pathSlot) {
    const place = { path: 'bank.slot', expected: `${pathSlot}`, found: `${slot}` };
    throw new SnapcodecError('BAD_ENCODING', 'the manifest is of another slot than its path says', place);
  }
  if (!isUsableSchedule(epochSchedule)) {
    throw new SnapcodecError('BAD_ENCODING', 'the epoch schedule is impossible', { path: 'bank.epochSchedule' });
  }
  return manifest;
}

function metadataOf(files: Files): Metadata {
  const { codec, versionText } = codecOf(files);
  const [manifest, manifestBytes] = decodeFile(files, 'manifest', (bytes) =>
    checkManifest(codec.decodeManifest(bytes), files.manifest?.slot),
  );
  return { codec, versionText, manifest, manifestBytes };
}

export async function readMetadata(context: Context, archive: Archive): Promise<Metadata> {
  try {
    return metadataOf(await readFiles(context, archive, ['version', 'manifest']));
  } catch (error) {
    throw locate(error, { file: archive.label });
  }
}

export async function readWholeMetadata(context: Context, archive: Archive): Promise<WholeMetadata> {
  try {
    const files = await readFiles(context, archive, ['version', 'manifest', 'statusCache']);
    const head = metadataOf(files);
    const [statusCache, statusCacheBytes] = decodeFile(files, 'statusCache', (bytes) =>
      head.codec.decodeStatusCache(bytes, head.manifest),
    );
    return { ...head, statusCache, statusCacheBytes };
  } catch (error) {
    throw locate(error, { file: archive.label });
  }
}
