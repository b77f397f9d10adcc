import type { ArchiveEntry } from '../../archive/archive.js';
import { type EntryRole, roleOf, unexpectedEntry } from '../../archive/entry-roles.js';
import { hasBlockIdField, hasNoTail } from '../../bank/dialect.js';
import { isZero } from '../../binary/bytes.js';
import type { AccountFile } from '../../codecs/storage/format.js';
import { badStorage, tooShort } from '../../codecs/storage/record-rules.js';
import { locate, SnapcodecError } from '../../errors.js';
import { encodeRecord } from '../../records/layout.js';
import { Spill } from '../../runtime/spill.js';
import type { Part, Snapshot } from '../open/snapshot.js';
import type { StorageList } from '../open/storage-list.js';
import type { Batch } from './batch.js';
import { Batcher } from './batcher.js';
import type { Inventory } from './inventory.js';

/** Offsets within a storage are kept as 32 bits, in units of 8 bytes. Validators stop at half of this. */
const LARGEST_STORAGE = 2 ** 35;
/** An index entry has three bytes for the number of a storage. */
const MOST_STORAGES = 2 ** 24;

function* recordsOf(file: AccountFile): Generator<Uint8Array> {
  if (file.scanRecords) yield* file.scanRecords();
  else for (const account of file.scanAccounts()) yield encodeRecord(account);
}

/** One pass over the storages of one part. */
class PartReader {
  readonly #index: number;
  readonly #part: Part;
  readonly #batcher: Batcher;
  readonly #inventory: Inventory;
  readonly #baseSlot: bigint;
  readonly #list: StorageList;
  readonly #setAside: Spill;
  readonly #seen = new Set<EntryRole['kind']>();

  constructor(snapshot: Snapshot, index: number, batcher: Batcher, inventory: Inventory) {
    this.#setAside = new Spill(() => snapshot.context.scratch.file());
    this.#index = index;
    this.#part = snapshot.parts[index];
    this.#batcher = batcher;
    this.#inventory = inventory;
    this.#baseSlot = snapshot.slotUnder(index);
    this.#list = snapshot.storageList(index).untick();
  }

  async *batches(): AsyncGenerator<Batch> {
    this.#inventory.partStarts.push(this.#inventory.storages);
    for await (const entry of this.#part.archive.entries()) {
      const role = roleOf(entry);
      this.#checkEntry(entry, role);
      if (role.kind !== 'storage') continue;
      try {
        yield* this.#readStorage(entry, role.slot, role.id);
      } catch (error) {
        throw locate(error, { entry: entry.path });
      }
    }
    this.#inventory.endPart();
    this.#checkAbsentStorages();
    if (this.#inventory.storages === 0) {
      throw new SnapcodecError('MISSING_ENTRY', 'the snapshot has no storage', { entry: 'accounts/' });
    }
  }

  /** Solana 1.1 and 1.2 load an archive that lacks a listed storage, as long as the hashes come out right. */
  #checkAbsentStorages(): void {
    const absent = this.#list.untaken();
    if (absent.length > 0 && !hasNoTail(this.#part.manifest)) {
      const more = absent.length > 1 ? `, and ${absent.length - 1} more` : '';
      throw new SnapcodecError('MISSING_ENTRY', `the archive lacks a storage that its manifest lists${more}`, {
        entry: absent[0],
      });
    }
    for (const path of absent) this.#inventory.note('absentStorage', path);
  }

  /** Returns the bytes in use of an AppendVec, or undefined if only its content can tell. */
  #lengthInUse({ path, size }: ArchiveEntry, listed: number | undefined): number | undefined {
    if (listed === undefined || listed <= size) return listed;
    // From Agave 4.3, records can become obsolete between the writing of the manifest and the archiving of the storage.
    if (!hasBlockIdField(this.#part.manifest)) throw tooShort(listed, size);
    this.#inventory.note('shortStorage', path);
    return undefined;
  }

  #checkEntry({ path, rawPath, sparse }: ArchiveEntry, role: EntryRole): void {
    const { kind } = role;
    const inventory = this.#inventory;
    if (this.#seen.has(kind) && (kind === 'version' || kind === 'manifest' || kind === 'statusCache')) {
      throw unexpectedEntry(`the archive has a second ${kind}`, path);
    }
    if (kind === 'slotDirectory' && role.slot !== this.#part.manifest.bank.slot) {
      throw unexpectedEntry("the archive has a directory for another slot than the snapshot's", path);
    }
    if (rawPath.startsWith('./')) inventory.note('dotSlash', rawPath);
    if (kind === 'macMetadata') inventory.note('macMetadata', rawPath);
    if (sparse)
      inventory.note(sparse === 'pax' ? 'paxSparse' : kind === 'storage' ? 'sparseStorage' : 'sparseMetadata', path);
    if (kind === 'storage' && !this.#seen.has('manifest')) inventory.note('storagesFirst', path);
    this.#seen.add(kind);
  }

  #checkSlot(slot: bigint): void {
    const newest = this.#part.manifest.bank.slot;
    if (slot > newest) {
      throw badStorage("a storage is of a later slot than the snapshot's", {
        expected: `at most ${newest}`,
        found: `${slot}`,
      });
    }
    if (slot <= this.#baseSlot) {
      const place = { expected: `above ${this.#baseSlot}`, found: `${slot}` };
      throw new SnapcodecError(
        'WRONG_BASE',
        "a storage of the incremental is not newer than the full archive's slot",
        place,
      );
    }
  }

  #readStorage(entry: ArchiveEntry, slot: bigint, id: bigint): AsyncGenerator<Batch> {
    this.#checkSlot(slot);
    const listed = this.#list.take(slot, id);
    const { storesPlainRecords } = this.#part.codec.accountFile;
    const inUse = storesPlainRecords ? this.#lengthInUse(entry, listed) : listed;
    const length = storesPlainRecords ? (inUse ?? entry.size) : LARGEST_STORAGE;
    if (length > LARGEST_STORAGE) throw new SnapcodecError('LIMIT_EXCEEDED', 'a storage cannot be larger than 32 GiB');
    if (entry.size === 0) this.#inventory.note('emptyStorage', entry.path);
    const storage = this.#inventory.addStorage(slot, id);
    if (storage === MOST_STORAGES)
      throw new SnapcodecError('LIMIT_EXCEEDED', 'a snapshot cannot have more than 2^24 storages');
    this.#batcher.beginStorage({ storage, slot, id, part: this.#index, length, mayEndEarly: inUse === undefined });
    return storesPlainRecords ? this.#streamRecords(entry, length) : this.#convertRecords(entry, listed);
  }

  /** An AppendVec is records already. What follows its length is unused, and may hold stale ones. */
  async *#streamRecords(entry: ArchiveEntry, length: number): AsyncGenerator<Batch> {
    // Only loaders that need the lattice hash read past the length, so only then is the rest worth a look.
    let checksSlack = Boolean(this.#part.manifest.tail.accountsLtHash);
    let left = length;
    for await (const chunk of entry.chunks()) {
      const used = Math.min(chunk.length, left);
      for (const batch of this.#batcher.add(chunk.subarray(0, used))) yield batch;
      left -= used;
      if (checksSlack && !isZero(chunk, used)) {
        this.#inventory.note('staleSlack', entry.path);
        checksSlack = false;
      }
      if (left === 0 && !checksSlack) break;
    }
    this.#batcher.endStorage();
  }

  /** Any other format may have to be read from its end, so the whole file is set aside first. */
  async *#convertRecords(entry: ArchiveEntry, listed: number | undefined): AsyncGenerator<Batch> {
    const bytes = this.#setAside;
    for await (const chunk of entry.chunks()) bytes.append(chunk);
    const file = this.#part.codec.accountFile.open(bytes, listed);
    file.sanitize();
    for (const records of recordsOf(file)) for (const batch of this.#batcher.add(records)) yield batch;
    this.#batcher.endStorage();
    bytes.clear();
  }
}

/**
 * Yields every record of one part, superseded ones too, in archive order, and checks the structure around them. Each
 * batch must go back to `snapshot.buffers`.
 */
export async function* readBatches(
  snapshot: Snapshot,
  part: number,
  inventory: Inventory,
  batchSize: number,
): AsyncGenerator<Batch> {
  const batcher = new Batcher(snapshot.buffers, snapshot.context.limits, batchSize);
  try {
    yield* new PartReader(snapshot, part, batcher, inventory).batches();
  } catch (error) {
    // A worker may find an earlier fault in the records that have been read, and that one is to be reported.
    yield* batcher.finish();
    throw error;
  }
  yield* batcher.finish();
}
