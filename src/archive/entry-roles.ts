import { U64_MAX } from '../binary/bytes.js';
import { SnapcodecError } from '../errors.js';
import type { ArchiveEntry } from './archive.js';

export type EntryRole =
  | { kind: 'version' | 'statusCache' | 'directory' | 'macMetadata' }
  | { kind: 'manifest' | 'slotDirectory'; slot: bigint }
  | { kind: 'storage'; slot: bigint; id: bigint };

export const VERSION_PATH = 'version';
export const STATUS_CACHE_PATH = 'snapshots/status_cache';

export function manifestPath(slot: bigint): string {
  return `snapshots/${slot}/${slot}`;
}

export function storagePath(slot: bigint, id: bigint): string {
  return `accounts/${slot}.${id}`;
}

export function unexpectedEntry(reason: string, entry: string): SnapcodecError {
  return new SnapcodecError('UNEXPECTED_ENTRY', reason, { entry });
}

function numbersIn(path: string, pattern: RegExp): bigint[] | undefined {
  const numbers = pattern.exec(path)?.slice(1).map(BigInt);
  return numbers?.every((number) => number <= U64_MAX) ? numbers : undefined;
}

function roleOfFile(path: string): EntryRole | undefined {
  const storage = numbersIn(path, /^accounts\/(\d{1,20})\.(\d{1,20})$/);
  if (storage) return { kind: 'storage', slot: storage[0], id: storage[1] };
  if (path === VERSION_PATH) return { kind: 'version' };
  if (path === STATUS_CACHE_PATH) return { kind: 'statusCache' };
  const manifest = numbersIn(path, /^snapshots\/(\d{1,20})\/\1$/);
  if (manifest) return { kind: 'manifest', slot: manifest[0] };
  // The tar of macOS adds one of these beside each file.
  return /^(accounts\/|snapshots\/(\d+\/)?)?\._[\w.]*$/.test(path) ? { kind: 'macMetadata' } : undefined;
}

function roleOfDirectory(path: string): EntryRole | undefined {
  if (path === '' || path === 'accounts' || path === 'snapshots') return { kind: 'directory' };
  const slot = numbersIn(path, /^snapshots\/(\d{1,20})$/);
  return slot && { kind: 'slotDirectory', slot: slot[0] };
}

/** What an entry is to a snapshot. Throws for one that has no place in it. */
export function roleOf({ path, rawPath, type }: ArchiveEntry): EntryRole {
  if (type === 'other') throw unexpectedEntry('a snapshot holds no links or devices', rawPath);
  const role = type === 'file' ? roleOfFile(path) : roleOfDirectory(path);
  if (role) return role;
  if (path === 'genesis.bin' || path === 'rocksdb') {
    const reason = 'this is a genesis archive, not a snapshot; pass it with --genesis beside one';
    throw new SnapcodecError('NOT_A_SNAPSHOT', reason, { entry: rawPath });
  }
  throw unexpectedEntry(`a snapshot holds no such ${type}`, rawPath);
}
