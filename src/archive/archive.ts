import type { ArchiveName, Compression } from './names.js';

/** A file, an extracted directory, `-` for standard input, a pipe's path, an http(s) URL, or a stream. */
export type ArchiveInput = string | AsyncIterable<Uint8Array>;

/** What the layers around the entries are like. A validator refuses some archives on these alone. */
export interface ContainerFacts {
  /** Bytes of tar; for a directory, of its files. */
  unpackedSize: number;
  /** zstd or lz4 frames that are not skippable, or bzip2 streams; otherwise 1. */
  frames: number;
  /** The most history that a zstd frame asks for; otherwise 0. */
  largestWindow: number;
  /** Junk after the tar's end mark, inside the compressed stream or behind it. The tar's zero padding is not junk. */
  trailingBytes: number;
  paxGlobalHeader: boolean;
}

export interface ArchiveEntry {
  /** Without a leading `./` or a trailing `/`; empty for the root. Untrusted: it may be absolute or hold `..`. */
  path: string;
  /** As the archive spells it. */
  rawPath: string;
  type: 'file' | 'directory' | 'other';
  /** With holes filled. */
  size: number;
  sparse: false | 'gnu' | 'pax';
  /**
   * The body, from where the last call left off, until the next entry is pulled; what is not read by then is skipped.
   * A chunk is borrowed: it is valid until the next pull, must not be written to, and may lie in shared memory.
   */
  chunks(): AsyncIterable<Uint8Array>;
}

export interface Archive {
  /** For messages. It holds no credentials. */
  label: string;
  /** The ledger directory in which the archive was found, if the user named the directory and not the archive. */
  ledger?: string;
  /** For a URL, the name after redirects. A pipe has none. */
  fileName: string | undefined;
  name: ArchiveName | undefined;
  /** Packed bytes, if known beforehand. */
  size: number | undefined;
  /** How many packed bytes the current pass has used. It is missing for an input that is not an archive file. */
  readonly packedPosition?: number;
  /** By content. */
  compression: Compression | 'directory';
  /** Complete after one whole pass. */
  facts: ContainerFacts;
  /** One pass. There may be any number, one after another, and each may be broken off. */
  entries(): AsyncIterable<ArchiveEntry>;
  /** Promises that the next pass is the last, so that a pipe or a download need not be kept on disk. */
  stopKeeping?(): void;
}

export function initialFacts(): ContainerFacts {
  return { unpackedSize: 0, frames: 1, largestWindow: 0, trailingBytes: 0, paxGlobalHeader: false };
}
