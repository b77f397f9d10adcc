import { keyFromBase58, toBase58 } from '../binary/base58.js';
import { U64_MAX } from '../binary/bytes.js';

export const COMPRESSIONS = ['zstd', 'bzip2', 'gzip', 'lz4', 'none'] as const;

/** How an archive's tar is compressed. `none` means a plain tar. */
export type Compression = (typeof COMPRESSIONS)[number];

const EXTENSIONS: Record<Compression, string> = {
  zstd: 'tar.zst',
  bzip2: 'tar.bz2',
  gzip: 'tar.gz',
  lz4: 'tar.lz4',
  none: 'tar',
};

/** What a validator takes from an archive's file name. */
export interface ArchiveName {
  slot: bigint;
  /** Only an incremental archive has one. */
  baseSlot?: bigint;
  hash: Uint8Array;
  /** The compression that the extension names, whatever the file holds. */
  compression: Compression;
}

const NAME = /^(?:snapshot|incremental-snapshot-(\d+))-(\d+)-([0-9A-Za-z]+)\.(.+)$/;

/** Returns undefined for a name that a validator would pass over. */
export function parseArchiveName(fileName: string): ArchiveName | undefined {
  const match = NAME.exec(fileName);
  if (!match) return undefined;
  const slot = BigInt(match[2]);
  const base = match[1] === undefined ? {} : { baseSlot: BigInt(match[1]) };
  const hash = keyFromBase58(match[3]);
  const compression = COMPRESSIONS.find((candidate) => EXTENSIONS[candidate] === match[4]);
  if (!hash || !compression || slot > U64_MAX || (base.baseSlot ?? 0n) > U64_MAX) return undefined;
  return { slot, ...base, hash, compression };
}

export function formatArchiveName({ slot, baseSlot, hash, compression }: ArchiveName): string {
  const kind = baseSlot === undefined ? 'snapshot' : `incremental-snapshot-${baseSlot}`;
  return `${kind}-${slot}-${toBase58(hash)}.${EXTENSIONS[compression]}`;
}
