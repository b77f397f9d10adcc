import { type ErrorPlace, SnapcodecError } from '../errors.js';

const MiB = 2 ** 20;
const GiB = 2 ** 30;

/** Bounds on what an archive may ask of us. Sizes are in bytes. docs/limits.md sets them against mainnet. */
export const DEFAULT_LIMITS = {
  manifestSize: 4 * GiB - 1,
  statusCacheSize: 2 * GiB,
  /** One account file, with its holes filled. */
  entrySize: 32 * GiB,
  accountSize: 64 * MiB,
  entryCount: 5_000_000,
  /** The history that a zstd frame may demand. */
  windowSize: 128 * MiB,
  /** Unpacked bytes for each packed byte, beyond the first GiB. Real test ledgers, full of zeros, reach thousands. */
  expansion: 20_000,
};

export type Limits = typeof DEFAULT_LIMITS;

export function checkLimit(limits: Limits, name: keyof Limits, value: number, place: ErrorPlace = {}): void {
  if (value <= limits[name]) return;
  throw new SnapcodecError(
    'LIMIT_EXCEEDED',
    `over the limit ${name}; if you trust the input, raise it with --limit ${name}=N`,
    {
      ...place,
      expected: `at most ${limits[name]}`,
      found: `${value}`,
    },
  );
}
