import type { Account, AccountInfo, StoredAccount } from '../../records/layout.js';

/** Bytes that can be read at any offset without all being in memory. */
export interface ByteSource {
  /** The total number of bytes. */
  readonly size: number;
  /** Returns a range that lies within `size`. The result may be a view, but must not change afterwards. */
  read(offset: number, length: number): Uint8Array;
}

export function sourceOf(bytes: Uint8Array | ByteSource): ByteSource {
  if (!(bytes instanceof Uint8Array)) return bytes;
  const plain = new Uint8Array(bytes.buffer, bytes.byteOffset, bytes.length);
  return { size: plain.length, read: (offset, length) => plain.subarray(offset, offset + length) };
}

/** An account together with its place in a storage. */
export type Located<T> = T & {
  /** The number that `get` takes to return this account. */
  offset: number;
};

/**
 * The methods that a storage of your own format needs. Each one checks what it reads, and throws BAD_STORAGE if that
 * is malformed.
 */
export interface BasicAccountFile {
  /** Returns the account at an offset that a scan or a writer gave. */
  get(offset: number): StoredAccount;
  /** Yields every record in file order, including superseded ones and those of deleted accounts. */
  scanAccounts(): Iterable<Located<StoredAccount>>;
  /** Yields the same records without reading their data. */
  scanAccountsWithoutData(): Iterable<Located<AccountInfo>>;
  /** Checks the whole file, and its checksum if it has one. */
  sanitize(): void;
  /** Yields the accounts as runs of AppendVec records, which is faster. A run is valid until the next is pulled. */
  scanRecords?(): Iterable<Uint8Array>;
}

/** A storage of a built-in format. It has two more of Agave's lookups, which no operation depends on. */
export interface AccountFile extends BasicAccountFile {
  /** Yields the pubkey of every record. */
  scanPubkeys(): Iterable<Uint8Array>;
  /** Finds the owner of the account at `offset` in `owners`. Returns its index, or -1 if it is missing or deleted. */
  matchOwners(offset: number, owners: readonly Uint8Array[]): number;
}

/** Writes one storage. The built-in writers throw CANNOT_CONVERT for a value that would not read back the same. */
export interface AccountFileWriter {
  /** Adds an account and returns its offset. */
  append(account: Account & Partial<StoredAccount>): number;
  /** Adds a run of whole AppendVec records, which is faster than adding their accounts one by one. */
  appendRecords?(records: Uint8Array): void;
  /** Writes the rest of the file. Nothing can be added afterwards. */
  finish(): void;
}

/** Takes a file's bytes in order. They are borrowed, so copy what you keep. */
export type ByteSink = (bytes: Uint8Array) => void;

/** The options of `AccountFileFormat.createWriter`. */
export interface WriterOptions {
  /** True if the accounts' stored hashes cannot be recomputed, so that the file must keep them. */
  storedHashes?: boolean;
  /** False leaves out the checksum of a format that has one. */
  checksum?: boolean;
}

/**
 * A format of the files under `accounts/`. Write your own as an `AccountFileFormat<BasicAccountFile>` to leave out
 * `scanPubkeys` and `matchOwners`.
 */
export interface AccountFileFormat<File extends BasicAccountFile = AccountFile> {
  /** The name that reports use. */
  readonly name: string;
  /** Write versions order the records of one pubkey in one slot. Without them, a conversion keeps only the latest. */
  readonly keepsWriteVersions: boolean;
  /** False if a stored hash is kept only when `WriterOptions.storedHashes` asks for it. */
  readonly keepsStoredHashes: boolean;
  /**
   * True if a file is nothing but AppendVec records. Operations then stream its bytes without calling `open` or
   * `createWriter`. Spreading `appendVec` does not copy this property, so the methods that you replace are called.
   */
  readonly storesPlainRecords?: boolean;
  /**
   * Opens a file. `length` is what the manifest lists for it, if anything: the size of the records in use, counted as
   * in an AppendVec. A format whose files can hold stale records after those must stop there.
   */
  open(bytes: Uint8Array | ByteSource, length?: number): File;
  /** Starts a file, whose bytes go to `sink`. */
  createWriter(sink: ByteSink, options?: WriterOptions): AccountFileWriter;
}
