import { type ErrorPlace, SnapcodecError } from '../errors.js';

const MiB = 2 ** 20;
const GiB = 2 ** 30;

/**
 * Bounds on the memory and the time that an input may demand. The defaults admit mainnet's snapshots. An input that
 * exceeds one fails with `LIMIT_EXCEEDED`. Sizes are in bytes.
 */
export interface Limits {
  /** The size of the manifest, which is held in memory. The default is 4 GiB, the most that Node 20 can hold. */
  manifestSize: number;
  /** The size of the status cache or of a genesis file, which are held in memory. The default is 2 GiB. */
  statusCacheSize: number;
  /** The size of any one file in an archive, with the holes of a sparse file filled. The default is 32 GiB. */
  entrySize: number;
  /** The size of one account's data. The default is 64 MiB. */
  accountSize: number;
  /** The number of files and directories in an archive. The default is 5,000,000. */
  entryCount: number;
  /** The history that a zstd frame may demand. The default is 128 MiB, and it can only be lowered. */
  windowSize: number;
  /** Unpacked bytes for each packed byte, beyond the first GiB. The default is 20,000: test ledgers reach thousands. */
  expansion: number;
  /** Unpacked bytes for each packed byte of a file that is held in memory, beyond its first 32 MiB. The default is 200. */
  metadataExpansion: number;
  /** The bytes that are read after the end of the tar. The default is 64 MiB. */
  trailingSize: number;
  /** Tar header blocks, or compression frames, beyond the number that their data explains. The default is 20,000. */
  overheadCount: number;
}

/** The limits that apply unless the option `limits` changes them. */
export const DEFAULT_LIMITS: Limits = {
  manifestSize: 4 * GiB - 1,
  statusCacheSize: 2 * GiB,
  entrySize: 32 * GiB,
  accountSize: 64 * MiB,
  entryCount: 5_000_000,
  windowSize: 128 * MiB,
  expansion: 20_000,
  metadataExpansion: 200,
  trailingSize: 64 * MiB,
  overheadCount: 20_000,
};

/** What the input has done, for the limits whose name alone does not tell. */
const CAUSES: Partial<Record<keyof Limits, string>> = {
  expansion: 'the archive unpacks to far more than its size',
  metadataExpansion: 'the entry unpacks to far more than a real one of its packed size',
  trailingSize: 'too much follows the end of the tar',
  overheadCount: 'the archive has too many headers or frames that bring no data',
};

export function checkLimit(limits: Limits, name: keyof Limits, value: number, place: ErrorPlace = {}): void {
  if (value <= limits[name]) return;
  const over = CAUSES[name] ? `${CAUSES[name]}, which is over` : 'over';
  const reason = `${over} the limit ${name}; if you trust the input, raise it with --limit ${name}=N`;
  throw new SnapcodecError('LIMIT_EXCEEDED', reason, {
    ...place,
    expected: `at most ${limits[name]}`,
    found: `${value}`,
  });
}
