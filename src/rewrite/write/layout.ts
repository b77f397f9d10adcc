import { align8 } from '../../binary/bytes.js';
import type { AccountsDb } from '../../codecs/wire/accounts-db.js';
import { Column, sortedRows } from '../../runtime/column.js';
import { listStorages, type StorageList } from '../../snapshot/open/storage-list.js';

/** A storage below this size is packed with its neighbours, until together they reach the second. */
const SMALL_STORAGE = 16 * 2 ** 20;
const PACKED_SIZE = 128 * 2 ** 20;

export const NO_FILE = -1;

/** The storages to lay out. A storage of size 0 gets no file. */
export interface Storages {
  slots: BigUint64Array;
  sizes: Float64Array;
}

/** Which file each storage's records go to. Files are numbered in the order of their first storage. */
export class StorageLayout {
  readonly fileOf: Int32Array;
  readonly slots = new Column();
  readonly ids = new Column();
  readonly sizes: number[] = [];
  /** A file is scattered if another file's storages come between its own in the source. */
  readonly scattered = new Set<number>();
  #lastFile = NO_FILE;

  private constructor(storages: number) {
    this.fileOf = new Int32Array(storages).fill(NO_FILE);
  }

  /** Every storage stays a file of its own, under its own name. */
  static unchanged({ slots, sizes }: Storages, ids: BigUint64Array): StorageLayout {
    const layout = new StorageLayout(slots.length);
    for (const [storage, size] of sizes.entries()) {
      if (size > 0) layout.#assign(storage, layout.#newFile(slots[storage], ids[storage]), size);
    }
    return layout;
  }

  /** Each slot gets one file. Small storages of slots before `packBefore` share a file, under the newest of their slots. */
  static bySlot({ slots, sizes }: Storages, packBefore: bigint): StorageLayout {
    const layout = new StorageLayout(slots.length);
    const firstOfSlot = firstOfEachSlot({ slots, sizes });
    let pack = NO_FILE;
    for (const [storage, size] of sizes.entries()) {
      if (size === 0) continue;
      const slot = slots[storage];
      let file = layout.fileOf[firstOfSlot[storage]];
      if (file === NO_FILE) {
        const packs = slot < packBefore && size < SMALL_STORAGE;
        file =
          packs && pack !== NO_FILE && layout.sizes[pack] < PACKED_SIZE
            ? pack
            : layout.#newFile(slot, BigInt(layout.files));
        pack = packs ? file : NO_FILE;
        if (slot > layout.slots.values[file]) layout.slots.values[file] = slot;
      }
      layout.#assign(storage, file, size);
    }
    return layout;
  }

  get files(): number {
    return this.sizes.length;
  }

  /** Returns the files as a manifest lists them. */
  list(): AccountsDb['storages'] {
    return listStorages(this.slots.values, this.ids.values, this.sizes);
  }

  /** Whether the list already names exactly these files. */
  isListedIn(list: StorageList): boolean {
    const [slots, ids] = [this.slots.values, this.ids.values];
    const isListed = (size: number, file: number) => align8(list.lengthOf(slots[file], ids[file]) ?? 0) === size;
    return list.count === this.files && this.sizes.every(isListed);
  }

  #newFile(slot: bigint, id: bigint): number {
    this.slots.push(slot);
    this.ids.push(id);
    return this.sizes.push(0) - 1;
  }

  #assign(storage: number, file: number, size: number): void {
    if (this.sizes[file] > 0 && file !== this.#lastFile) this.scattered.add(file);
    this.fileOf[storage] = this.#lastFile = file;
    this.sizes[file] += size;
  }
}

/** Returns, for each storage that is not empty, the first such storage of its slot. */
function firstOfEachSlot({ slots, sizes }: Storages): Uint32Array {
  const first = new Uint32Array(slots.length);
  let leader = -1;
  // The sort is stable, so within a slot the storages stay in their order.
  for (const storage of sortedRows(slots, slots)) {
    if (sizes[storage] === 0) continue;
    if (leader < 0 || slots[leader] !== slots[storage]) leader = storage;
    first[storage] = leader;
  }
  return first;
}
