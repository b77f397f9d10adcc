import { equal, isZero, toHex, viewOf } from '../../binary/bytes.js';
import { decode } from '../../binary/wire.js';
import { SnapcodecError } from '../../errors.js';
import { Blake3Stream } from '../../hashing/digest.js';
import * as record from '../../records/layout.js';
import { type AccountInfo, borrowAccount, KEY_SIZE, type StoredAccount } from '../../records/layout.js';
import type { AccountFile, ByteSource, Located } from '../storage/format.js';
import { badStorage } from '../storage/record-rules.js';
import { Window } from '../storage/window.js';
import {
  FLAGS,
  FOOTER_CONSTANTS,
  type Footer,
  footer,
  HAS_RENT_EPOCH,
  indexSize,
  META_SIZE,
  PACKED_FIELDS,
  REVISION_A,
  REVISION_B,
  type Revision,
  UNCHECKED_SIZE,
} from './layout.js';

const STEP = 1 << 20;
/** No account comes near this size, and it is still low enough to allocate. */
const LONGEST_DATA = 2 ** 31;

function readFooter(source: ByteSource): { fields: Footer; revision: Revision } {
  const offset = source.size - footer.minSize;
  if (offset < 0)
    throw badStorage('too short for a hot file', { expected: `${footer.minSize} bytes`, found: `${source.size}` });
  const fields = decode(footer, source.read(offset, footer.minSize));
  const revision = [REVISION_B, REVISION_A].find(({ magic }) => magic === fields.magic);
  if (!revision) throw badStorage('not a hot file: unknown magic number', { offset: source.size - 8 });
  const demand = (name: keyof Footer, value: number | bigint): void => {
    if (fields[name] === value) return;
    throw badStorage('invalid footer', {
      offset,
      path: `footer.${name}`,
      expected: `${value}`,
      found: `${fields[name]}`,
    });
  };
  for (const [name, value] of Object.entries(FOOTER_CONSTANTS)) demand(name as keyof Footer, value);
  // The blocks follow each other without gaps, so these two also bound the counts.
  const owners = offset - KEY_SIZE * fields.ownerCount;
  demand('ownersBlockOffset', BigInt(owners));
  demand('indexBlockOffset', BigInt(owners - indexSize(fields.accountEntryCount)));
  return { fields, revision };
}

export class HotFile implements AccountFile {
  readonly #source: ByteSource;
  readonly #footer: Footer;
  readonly #revision: Revision;
  readonly #count: number;
  readonly #indexStart: number;
  readonly #ownersStart: number;
  readonly #pubkeys: Window;
  readonly #offsets: Window;
  readonly #owners: Window;
  /** This window does not read ahead, so that a scan without data touches none. */
  readonly #entries: Window;

  constructor(source: ByteSource) {
    const { fields, revision } = readFooter(source);
    this.#source = source;
    this.#footer = fields;
    this.#revision = revision;
    this.#count = fields.accountEntryCount;
    this.#indexStart = Number(fields.indexBlockOffset);
    this.#ownersStart = Number(fields.ownersBlockOffset);
    this.#pubkeys = new Window(source, 1 << 16);
    this.#offsets = new Window(source, 1 << 16);
    this.#owners = new Window(source, 1 << 16, this.#ownersStart);
    this.#entries = new Window(source, 0);
  }

  get(offset: number): StoredAccount {
    return this.#account(this.#indexOf(offset));
  }

  *scanAccounts(): Generator<Located<StoredAccount>> {
    for (let index = 0; index < this.#count; index++) yield { ...this.#account(index), offset: this.#start(index) };
  }

  *scanAccountsWithoutData(): Generator<Located<AccountInfo>> {
    for (let index = 0; index < this.#count; index++) yield { ...this.#info(index), offset: this.#start(index) };
  }

  *scanPubkeys(): Generator<Uint8Array> {
    for (let index = 0; index < this.#count; index++)
      yield this.#source.read(this.#indexStart + KEY_SIZE * index, KEY_SIZE);
  }

  matchOwners(offset: number, owners: readonly Uint8Array[]): number {
    const { lamports, owner } = this.#info(this.#indexOf(offset));
    return lamports === 0n ? -1 : owners.findIndex((candidate) => equal(candidate, owner));
  }

  sanitize(): void {
    this.#checkChecksum();
    if (this.#start(0) !== 0) throw badStorage('bytes come before the first account', { offset: 0 });
    const entries = new Window(this.#source, STEP);
    for (let index = 0; index < this.#count; index++) this.#dataLength(index, entries);
  }

  *scanRecords(): Generator<Uint8Array> {
    const entries = new Window(this.#source, STEP);
    let run = new Uint8Array(Math.min(STEP, this.#indexStart + record.HEADER_SIZE * this.#count));
    let view = viewOf(run);
    let filled = 0;
    for (let index = 0; index < this.#count; index++) {
      const dataLength = this.#dataLength(index, entries);
      const size = record.recordSize(dataLength);
      if (filled + size > run.length) {
        yield run.subarray(0, filled);
        run = size > run.length ? new Uint8Array(size) : run.fill(0, 0, filled);
        view = viewOf(run);
        filled = 0;
      }
      this.#copyRecord(index, entries, dataLength, view, filled);
      entries.copy(this.#start(index) + META_SIZE, dataLength, run, filled + record.HEADER_SIZE);
      filled += size;
    }
    yield run.subarray(0, filled);
  }

  #checkChecksum(): void {
    const stored = this.#footer.hash;
    if (isZero(stored, 8)) return;
    const checksum = new Blake3Stream();
    const end = this.#source.size - UNCHECKED_SIZE;
    for (let at = 0; at < end; at += STEP) checksum.update(this.#source.read(at, Math.min(STEP, end - at)));
    const computed = checksum.digest();
    if (equal(stored, computed)) return;
    throw new SnapcodecError('CHECKSUM_MISMATCH', "a hot file's bytes do not give the checksum stored in its footer", {
      offset: end,
      expected: toHex(stored),
      found: toHex(computed),
    });
  }

  /** Returns where an entry starts. The one after the last starts where the index does. */
  #start(index: number): number {
    if (index === this.#count) return this.#indexStart;
    const at = this.#offsets.seek(this.#indexStart + KEY_SIZE * this.#count + 4 * index, 4);
    return 8 * this.#offsets.view.getUint32(at, true);
  }

  #indexOf(offset: number): number {
    let low = 0;
    for (let high = this.#count; low < high; ) {
      const middle = Math.floor((low + high) / 2);
      if (this.#start(middle) < offset) low = middle + 1;
      else high = middle;
    }
    if (low === this.#count || this.#start(low) !== offset) throw badStorage('no account starts here', { offset });
    return low;
  }

  /** Checks an entry. The length of its data is not stored, but is what its other parts leave. */
  #dataLength(index: number, entries: Window): number {
    const offset = this.#start(index);
    const end = this.#start(index + 1);
    if (offset + META_SIZE > end || end > this.#indexStart || end % 8 !== 0) {
      throw badStorage('the index gives an account no room', { offset, path: `index[${index}]` });
    }
    const at = entries.seek(offset, META_SIZE);
    const packed = entries.view.getUint32(at + PACKED_FIELDS, true);
    const flags = entries.view.getUint32(at + FLAGS, true);
    const { hasHashFlag, executableFlag } = this.#revision;
    if (flags & ~(HAS_RENT_EPOCH | hasHashFlag | executableFlag)) {
      throw badStorage('an account has unknown flags', { offset: offset + FLAGS, found: `${flags}` });
    }
    if (packed >>> 3 >= this.#footer.ownerCount) {
      const expected = `below ${this.#footer.ownerCount}`;
      throw badStorage("an account's owner index is out of range", { offset, expected, found: `${packed >>> 3}` });
    }
    const optional = (flags & HAS_RENT_EPOCH ? 8 : 0) + (flags & hasHashFlag ? KEY_SIZE : 0);
    const dataLength = end - offset - META_SIZE - optional - (packed & 7);
    if (dataLength < 0 || dataLength >= LONGEST_DATA)
      throw badStorage("an account's fields do not fit its entry", { offset });
    return dataLength;
  }

  /** Fills in the header of a record, in memory that is zero. */
  #copyRecord(index: number, entries: Window, dataLength: number, to: DataView, at: number): void {
    const offset = this.#start(index);
    const meta = entries.seek(offset, META_SIZE);
    const packed = entries.view.getUint32(meta + PACKED_FIELDS, true);
    const flags = entries.view.getUint32(meta + FLAGS, true);
    to.setUint32(at + record.DATA_LENGTH, dataLength, true);
    to.setUint8(at + record.EXECUTABLE, flags & this.#revision.executableFlag ? 1 : 0);
    entries.copyWords(offset, 8, to, at + record.LAMPORTS);
    this.#pubkeys.copyWords(this.#indexStart + KEY_SIZE * index, KEY_SIZE, to, at + record.PUBKEY);
    this.#owners.copyWords(this.#ownersStart + KEY_SIZE * (packed >>> 3), KEY_SIZE, to, at + record.OWNER);
    let optional = offset + META_SIZE + dataLength + (packed & 7);
    if (flags & HAS_RENT_EPOCH) {
      entries.copyWords(optional, 8, to, at + record.RENT_EPOCH);
      optional += 8;
    } else if (!record.isTombstoneAt(to, at)) {
      to.setInt32(at + record.RENT_EPOCH, -1);
      to.setInt32(at + record.RENT_EPOCH + 4, -1);
    }
    if (flags & this.#revision.hasHashFlag) entries.copyWords(optional, KEY_SIZE, to, at + record.STORED_HASH);
  }

  #header(index: number): { header: StoredAccount; dataLength: number } {
    const dataLength = this.#dataLength(index, this.#entries);
    const bytes = new Uint8Array(record.HEADER_SIZE);
    this.#copyRecord(index, this.#entries, dataLength, viewOf(bytes), 0);
    return { header: borrowAccount(bytes, 0), dataLength };
  }

  #info(index: number): AccountInfo {
    const { header, dataLength } = this.#header(index);
    const { pubkey, lamports, owner, executable, rentEpoch } = header;
    return { pubkey, lamports, owner, executable, rentEpoch, dataLength };
  }

  #account(index: number): StoredAccount {
    const { header, dataLength } = this.#header(index);
    return { ...header, data: this.#source.read(this.#start(index) + META_SIZE, dataLength) };
  }
}
