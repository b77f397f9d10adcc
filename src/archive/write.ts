import { SnapcodecError } from '../errors.js';
import type { Context } from '../runtime/context.js';
import { loadPacker } from './compression/load.js';
import { packBlocks } from './compression/packing.js';
import type { Compression } from './names.js';
import { type OutputEntry, writeTar } from './tar/write.js';

export type { OutputEntry };

export interface PackOptions {
  compression: Compression;
  level?: number;
}

/** A compression with one level, or none, lists it as 1. */
const LEVELS: Record<Compression, { usual: number; highest: number }> = {
  zstd: { usual: 1, highest: 22 },
  bzip2: { usual: 9, highest: 9 },
  gzip: { usual: 6, highest: 9 },
  lz4: { usual: 1, highest: 1 },
  none: { usual: 1, highest: 1 },
};

/** The level that will be used, or USAGE. For a caller who wants to know before it does any work. */
export function checkLevel({ compression, level }: PackOptions): number {
  const { usual, highest } = LEVELS[compression];
  if (level === undefined) return usual;
  if (Number.isInteger(level) && level >= 1 && level <= highest) return level;
  const expected = highest === 1 ? 'no level' : `1 to ${highest}`;
  throw new SnapcodecError('USAGE', `not a level of compression ${compression}`, { expected, found: `${level}` });
}

/**
 * The bytes of an archive, in borrowed chunks. They depend on the entries and the options alone. An entry is pulled
 * only after the chunks of the one before it are used up.
 */
export async function* packArchive(
  context: Context,
  entries: AsyncIterable<OutputEntry> | Iterable<OutputEntry>,
  options: PackOptions,
): AsyncGenerator<Uint8Array> {
  const packer = await loadPacker(options.compression, checkLevel(options));
  yield* packBlocks(context, writeTar(entries), packer);
}
