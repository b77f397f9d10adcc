import { STATUS_CACHE_PATH, VERSION_PATH } from '../../../archive/entry-roles.js';
import type { Compression } from '../../../archive/names.js';
import type { SmallArchive, SmallEntry } from '../../../builder/archive.js';
import type { History } from '../../../builder/ledger.js';
import { listCodecs } from '../../../codecs/dispatcher.js';
import { RELEASES } from '../../../releases/table.js';
import type { Accounts, Plot } from './history.js';

/**
 * One folder of the suite: a history, the release whose dialect it is in, and changes on the way to the files. The changes
 * are made, in the order of their fields here, to the newest archive.
 */
export interface Case extends Plot, Pick<History, 'hardForks'> {
  name: string;
  description: string;
  release: string;
  /** The version and the compression default to what the release reads. */
  version?: string;
  compression?: Compression;
  slot?: bigint;
  /** What makes it invalid, if it is. */
  fault?: string;
  /** This change is made after the hashes have been computed. */
  archive?(archive: SmallArchive, accounts: Accounts): void;
  entries?(entries: SmallEntry[]): SmallEntry[];
  /** `pack` compresses a part of the tar. */
  file?(tar: Uint8Array, pack: (part: Uint8Array) => Promise<Uint8Array>): Promise<Uint8Array>;
  fileName?(name: string): string;
  /** Leaves out the full archive of a pair. */
  withoutBase?: boolean;
}

/** A case is left out once its version or its release has been removed from snapcodec. */
export function isSupported({ release, version }: Case): boolean {
  const hasCodec = version === undefined || listCodecs().some((codec) => codec.version === version);
  return hasCodec && RELEASES.some(({ id }) => id === release);
}

export const isStorage = ({ path }: SmallEntry): boolean => path.startsWith('accounts/');
export const isManifest = ({ path }: SmallEntry): boolean => /^snapshots\/\d+\/\d+$/.test(path);
export const isVersion = ({ path }: SmallEntry): boolean => path === VERSION_PATH;
export const isStatusCache = ({ path }: SmallEntry): boolean => path === STATUS_CACHE_PATH;

/** Changes the bytes of the entries that pass `test`. */
export function changing(test: (entry: SmallEntry) => boolean, change: (bytes: Uint8Array) => Uint8Array) {
  return (entries: SmallEntry[]): SmallEntry[] =>
    entries.map((entry) => (entry.bytes && test(entry) ? { ...entry, bytes: change(entry.bytes) } : entry));
}
