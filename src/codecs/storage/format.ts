import type { Account, AccountInfo, StoredAccount } from '../../records/layout.js';

/** Bytes that can be read anywhere without all being in memory. */
export interface ByteSource {
  readonly size: number;
  /** The range lies within `size`. The result may be a view, but must not change afterwards. */
  read(offset: number, length: number): Uint8Array;
}

export function sourceOf(bytes: Uint8Array | ByteSource): ByteSource {
  if (!(bytes instanceof Uint8Array)) return bytes;
  const plain = new Uint8Array(bytes.buffer, bytes.byteOffset, bytes.length);
  return { size: plain.length, read: (offset, length) => plain.subarray(offset, offset + length) };
}

/** `offset` is what `get` takes. */
export type Located<T> = T & { offset: number };

/** One storage. Every method checks what it reads, and throws BAD_STORAGE if that is malformed. */
export interface AccountFile {
  get(offset: number): StoredAccount;
  scanAccounts(): Iterable<Located<StoredAccount>>;
  scanAccountsWithoutData(): Iterable<Located<AccountInfo>>;
  scanPubkeys(): Iterable<Uint8Array>;
  /** The index in `owners` of the owner of the account at `offset`; -1 if it is not there, or the account is deleted. */
  matchOwners(offset: number, owners: readonly Uint8Array[]): number;
  /** Checks the whole file, and its checksum if it has one. */
  sanitize(): void;
  /** Optional, for speed: the accounts as runs of AppendVec records, each run valid until the next. */
  scanRecords?(): Iterable<Uint8Array>;
}

export interface AccountFileWriter {
  /** Returns the account's offset. */
  append(account: Account & Partial<StoredAccount>): number;
  /** Optional, for speed: appends a run of whole AppendVec records. */
  appendRecords?(records: Uint8Array): void;
  finish(): void;
}

/** Takes a file's bytes in order. They are borrowed: copy what you keep. */
export type ByteSink = (bytes: Uint8Array) => void;

export interface WriterOptions {
  /** The accounts' stored hashes cannot be recomputed, so the file must keep them. */
  storedHashes?: boolean;
  /** False leaves out the checksum of a format that has one. */
  checksum?: boolean;
}

export interface AccountFileFormat {
  readonly name: string;
  /** Without them nothing orders the records of one pubkey in one slot, and a conversion keeps only the winner. */
  readonly keepsWriteVersions: boolean;
  /** False if a stored hash is kept only when `WriterOptions.storedHashes` asks for it. */
  readonly keepsStoredHashes: boolean;
  /** `length` is the part in use, for a format whose files can be longer than their content. */
  open(bytes: Uint8Array | ByteSource, length?: number): AccountFile;
  createWriter(sink: ByteSink, options?: WriterOptions): AccountFileWriter;
}
