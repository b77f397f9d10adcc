import { equal, isZero, viewOf } from '../../binary/bytes.js';
import {
  type AccountInfo,
  borrowAccount,
  encodeRecord,
  HEADER_SIZE,
  recordSize,
  type StoredAccount,
} from '../../records/layout.js';
import { type AccountFile, type AccountFileFormat, type ByteSource, type Located, sourceOf } from './format.js';
import {
  alreadyFinished,
  badStorage,
  checkHeader,
  countWritableRecords,
  isCleanTombstone,
  isEndMark,
  strayBytes,
  tooShort,
} from './record-rules.js';

interface Header {
  offset: number;
  bytes: Uint8Array;
  dataLength: number;
}

const ZERO_CHECK_STEP = 1 << 20;

/** An AppendVec holds records one after another, with no header, count, index or checksum. */
class AppendVecFile implements AccountFile {
  readonly #source: ByteSource;
  readonly #length: number;
  readonly #listed: boolean;

  constructor(source: ByteSource, length: number | undefined) {
    if (length !== undefined && length > source.size) throw tooShort(length, source.size);
    this.#source = source;
    this.#length = length ?? source.size;
    this.#listed = length !== undefined;
  }

  get(offset: number): StoredAccount {
    return this.#account(this.#headerAt(offset));
  }

  *scanAccounts(): Generator<Located<StoredAccount>> {
    for (const header of this.#headers()) yield { ...this.#account(header), offset: header.offset };
  }

  *scanAccountsWithoutData(): Generator<Located<AccountInfo>> {
    for (const { bytes, offset, dataLength } of this.#headers()) {
      const { pubkey, lamports, owner, executable, rentEpoch } = borrowAccount(bytes, 0);
      yield { pubkey, lamports, owner, executable, rentEpoch, dataLength, offset };
    }
  }

  *scanPubkeys(): Generator<Uint8Array> {
    for (const { pubkey } of this.scanAccountsWithoutData()) yield pubkey;
  }

  matchOwners(offset: number, owners: readonly Uint8Array[]): number {
    const { lamports, owner } = borrowAccount(this.#headerAt(offset).bytes, 0);
    return lamports === 0n ? -1 : owners.findIndex((candidate) => equal(candidate, owner));
  }

  sanitize(): void {
    for (const { bytes, offset } of this.#headers()) {
      if (borrowAccount(bytes, 0).lamports === 0n && !isCleanTombstone(bytes, viewOf(bytes), 0)) {
        throw badStorage('a deleted account still has data, an owner or flags', { offset });
      }
    }
  }

  #account({ offset, dataLength }: Header): StoredAccount {
    return borrowAccount(this.#source.read(offset, HEADER_SIZE + dataLength), 0);
  }

  /** Returns undefined at the end of the records. */
  #header(offset: number): Header | undefined {
    const room = this.#length - offset - HEADER_SIZE;
    if (room < 0) return undefined;
    const bytes = this.#source.read(offset, HEADER_SIZE);
    const view = viewOf(bytes);
    return isEndMark(bytes, view, 0) ? undefined : { offset, bytes, dataLength: checkHeader(view, 0, offset, room) };
  }

  #headerAt(offset: number): Header {
    const header = offset >= 0 && offset % 8 === 0 ? this.#header(offset) : undefined;
    if (!header) throw badStorage('no account starts here', { offset });
    return header;
  }

  *#headers(): Generator<Header> {
    let offset = 0;
    for (let header = this.#header(0); header; header = this.#header(offset)) {
      yield header;
      offset += recordSize(header.dataLength);
    }
    // A listed length must end at a record. Without one, the rest of the file may be zeros.
    for (let at = offset; at < this.#length; at += ZERO_CHECK_STEP) {
      const rest = this.#source.read(at, Math.min(ZERO_CHECK_STEP, this.#length - at));
      if (this.#listed || !isZero(rest)) throw strayBytes(offset);
    }
  }
}

/** The format of every storage that a validator has put in an archive. */
export const appendVec: AccountFileFormat = {
  name: 'AppendVec',
  keepsWriteVersions: true,
  keepsStoredHashes: true,
  open: (bytes, length) => new AppendVecFile(sourceOf(bytes), length),
  createWriter(sink) {
    let size = 0;
    let isFinished = false;
    const appendRecords = (records: Uint8Array): void => {
      if (isFinished) throw alreadyFinished();
      countWritableRecords(records);
      sink(records);
      size += records.length;
    };
    return {
      append(account) {
        const offset = size;
        appendRecords(encodeRecord(account));
        return offset;
      },
      appendRecords,
      finish() {
        isFinished = true;
      },
    };
  },
};

// The property is not enumerable, because a format made as `{ ...appendVec, open }` must have its `open` called.
Object.defineProperty(appendVec, 'storesPlainRecords', { value: true });
