import { storagePath, unexpectedEntry } from '../../archive/entry-roles.js';
import type { Manifest } from '../../codecs/manifest.js';
import type { AccountsDb, ListedStorage } from '../../codecs/wire/accounts-db.js';
import { Column, sortedRows } from '../../runtime/column.js';

/** Builds a manifest's list of storages from three columns in any order. The entries are made as they are read. */
export function listStorages(
  slots: BigUint64Array,
  ids: BigUint64Array,
  lengths: readonly number[],
): AccountsDb['storages'] {
  const order = sortedRows(slots, ids);
  const endsSlot = (at: number) => slots[order[at]] !== slots[order[at + 1]];
  return {
    length: order.reduce((count, _, at) => count + Number(endsSlot(at)), 0),
    *[Symbol.iterator]() {
      const ofSlot: ListedStorage[] = [];
      for (const [at, row] of order.entries()) {
        ofSlot.push({ id: ids[row], length: BigInt(lengths[row]) });
        if (endsSlot(at)) yield { key: slots[row], value: ofSlot.splice(0) };
      }
    },
  };
}

/** A manifest's list of storages, ticked off as their files pass. */
export class StorageList {
  readonly #slots: BigUint64Array;
  readonly #ids: BigUint64Array;
  readonly #lengths: BigUint64Array;
  readonly #order: Uint32Array;
  readonly #seen: Uint8Array;

  /** An incremental may also list the storages of its base, whose files it does not carry. */
  constructor(manifest: Manifest, baseSlot = -1n) {
    const [slots, ids, lengths] = [new Column(), new Column(), new Column()];
    for (const { key: slot, value: storages } of manifest.accountsDb.storages) {
      for (const { id, length } of slot > baseSlot ? storages : []) {
        slots.push(slot);
        ids.push(id);
        lengths.push(length);
      }
    }
    this.#slots = slots.values;
    this.#ids = ids.values;
    this.#lengths = lengths.values;
    this.#order = sortedRows(this.#slots, this.#ids);
    this.#seen = new Uint8Array(slots.length);
  }

  /** Begins a pass. */
  untick(): this {
    this.#seen.fill(0);
    return this;
  }

  get count(): number {
    return this.#order.length;
  }

  /** Returns the bytes in use of a storage, if it is listed. */
  lengthOf(slot: bigint, id: bigint): number | undefined {
    const row = this.#rowOf(slot, id);
    return row === undefined ? undefined : Number(this.#lengths[row]);
  }

  /** Ticks off a file and returns its listed length. The file must be listed, unless the list is empty as from 4.4. */
  take(slot: bigint, id: bigint): number | undefined {
    if (this.count === 0) return undefined;
    const row = this.#rowOf(slot, id);
    if (row === undefined) throw unexpectedEntry('the manifest does not list this storage', storagePath(slot, id));
    this.#seen[row] = 1;
    return Number(this.#lengths[row]);
  }

  /** Returns the paths of the listed storages whose files have not come in this pass. */
  untaken(): string[] {
    const rows = this.#order.filter((row) => !this.#seen[row]);
    return Array.from(rows, (row) => storagePath(this.#slots[row], this.#ids[row]));
  }

  #rowOf(slot: bigint, id: bigint): number | undefined {
    let low = 0;
    for (let high = this.count - 1; low < high; ) {
      const middle = (low + high) >>> 1;
      const row = this.#order[middle];
      if (this.#slots[row] < slot || (this.#slots[row] === slot && this.#ids[row] < id)) low = middle + 1;
      else high = middle;
    }
    const row = this.#order[low];
    return this.#slots[row] === slot && this.#ids[row] === id ? row : undefined;
  }
}
