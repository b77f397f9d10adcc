import type { ArchiveName, Compression } from './names.js';

/** A file, an extracted directory, `-` for standard input, a pipe's path, an http(s) URL, or a stream. */
export type ArchiveInput = string | AsyncIterable<Uint8Array>;

/** What the layers around the entries are like. A validator refuses some archives on these alone. */
export interface ContainerFacts {
  /** The size of the tar, or of a directory's files. */
  unpackedSize: number;
  /** The number of zstd or lz4 frames that are not skippable, or of bzip2 streams. It is 1 for anything else. */
  frames: number;
  /** The largest window that a zstd frame asks for, or 0 for another compression. */
  largestWindow: number;
  /** The stray bytes after the tar's end mark, inside the compressed stream or behind it. Zero padding does not count. */
  trailingBytes: number;
  paxGlobalHeader: boolean;
}

export interface ArchiveEntry {
  /** The path has no leading `./` or trailing `/`. It is untrusted, and may be absolute or hold `..`. */
  path: string;
  /** The path as the archive spells it. */
  rawPath: string;
  type: 'file' | 'directory' | 'other';
  /** The size includes the holes of a sparse entry. */
  size: number;
  sparse: false | 'gnu' | 'pax';
  /**
   * The body, from where the last call left off, until the next entry is pulled; what is not read by then is skipped.
   * A chunk is borrowed: it is valid until the next pull, must not be written to, and may lie in shared memory.
   */
  chunks(): AsyncIterable<Uint8Array>;
}

export interface Archive {
  /** The name to use in messages. It holds no credentials. */
  label: string;
  /** The ledger directory in which the archive was found, if the user named the directory and not the archive. */
  ledger?: string;
  /** For a URL, the name after redirects. A pipe has none. */
  fileName: string | undefined;
  name: ArchiveName | undefined;
  /** The packed size, if it is known beforehand. */
  size: number | undefined;
  /** How many packed bytes the current pass has used. It is missing for an input that is not an archive file. */
  readonly packedPosition?: number;
  /** The content decides this, whatever the name says. */
  compression: Compression | 'directory';
  /** These are complete after one whole pass. */
  facts: ContainerFacts;
  /** Starts a pass. There may be any number, one after another, and each may be broken off. */
  entries(): AsyncIterable<ArchiveEntry>;
  /** Promises that the next pass is the last, so that a pipe or a download need not be kept on disk. */
  stopKeeping?(): void;
}

export function initialFacts(): ContainerFacts {
  return { unpackedSize: 0, frames: 1, largestWindow: 0, trailingBytes: 0, paxGlobalHeader: false };
}
