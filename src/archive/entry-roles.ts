import { U64_MAX } from '../binary/bytes.js';
import { SnapcodecError } from '../errors.js';
import { isSystemFile } from '../runtime/system-files.js';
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
  return manifest && { kind: 'manifest', slot: manifest[0] };
}

/** The tar of macOS adds a `._` file beside each file, and file managers leave the likes of `.DS_Store`. */
function isSystemEntry(path: string): boolean {
  return isSystemFile(/^(?:accounts\/|snapshots\/(?:\d+\/)?)?([^/]+)$/.exec(path)?.[1] ?? '');
}

/** The error for an entry that has no place in a snapshot. It names the mistakes that people commonly make. */
function refusalOf({ path, rawPath, type }: ArchiveEntry): SnapcodecError {
  const notASnapshot = (reason: string) => new SnapcodecError('NOT_A_SNAPSHOT', reason, { entry: rawPath });
  if (path === 'genesis.bin')
    return notASnapshot('this is a genesis archive, not a snapshot; pass it with --genesis beside one');
  if (/^rocksdb(_fifo)?(\/|$)/.test(path)) {
    return notASnapshot(
      "this archive holds a ledger's blocks (rocksdb), not a snapshot; take the snapshot-SLOT-HASH.tar.* that is kept beside it",
    );
  }
  const wrapper = /^(?!accounts\/|snapshots\/)(.+?)\/(?:version$|(?:snapshots|accounts)(?:\/|$))/.exec(path)?.[1];
  const mayWrap = type === 'directory' && !/^(accounts|snapshots)\//.test(path);
  if (wrapper === undefined && !mayWrap) return unexpectedEntry(`a snapshot holds no such ${type}`, rawPath);
  const advice =
    'unpack the tar and name that folder, or pack it again from inside with `tar -C FOLDER -cf FILE version snapshots accounts`';
  const cause =
    wrapper === undefined
      ? 'a snapshot holds no such directory. If it is a folder that wraps the snapshot,'
      : 'the tar wraps the snapshot in a folder, which validators refuse:';
  return unexpectedEntry(`${cause} ${advice}`, rawPath);
}

function roleOfDirectory(path: string): EntryRole | undefined {
  if (path === '' || path === 'accounts' || path === 'snapshots') return { kind: 'directory' };
  const slot = numbersIn(path, /^snapshots\/(\d{1,20})$/);
  return slot && { kind: 'slotDirectory', slot: slot[0] };
}

/** Tells the role of an entry in a snapshot, and throws if it has none. */
export function roleOf(entry: ArchiveEntry): EntryRole {
  const { path, rawPath, type } = entry;
  if (type === 'other') throw unexpectedEntry('a snapshot holds no links or devices', rawPath);
  const role = type === 'file' ? roleOfFile(path) : roleOfDirectory(path);
  if (role) return role;
  if (isSystemEntry(path)) return { kind: 'macMetadata' };
  throw refusalOf(entry);
}
