import { storagePath, unexpectedEntry } from '../../archive/entry-roles.js';
import { Column, sortedRows } from '../../runtime/column.js';
import type { Occurrences, RecordFacts } from './batch.js';

/** A quirk is something that snapcodec reads, although some loader objects to it. */
export type Quirk =
  | 'dotSlash'
  | 'macMetadata'
  | 'sparseStorage'
  | 'sparseMetadata'
  | 'paxSparse'
  | 'storagesFirst'
  | 'emptyStorage'
  /** The file is shorter than its listed length. */
  | 'shortStorage'
  /** The manifest lists a storage that the archive lacks. */
  | 'absentStorage'
  | 'staleSlack'
  | 'sharedSlot'
  | 'dirtyTombstone';

/** What a whole pass over a snapshot finds. Storages are numbered in the order in which they come, through both parts. */
export class Inventory {
  readonly slots = new Column();
  readonly ids = new Column();
  /** The number of the first storage of each part. */
  readonly partStarts: number[] = [];
  readonly quirks: Partial<Record<Quirk, Occurrences>> = {};
  records = 0;
  /** These are the sizes of the largest account's data and of the largest storage's records. */
  largestAccount = 0;
  largestStorage = 0;

  get storages(): number {
    return this.slots.length;
  }

  get columns(): { slots: BigUint64Array; ids: BigUint64Array } {
    return { slots: this.slots.values, ids: this.ids.values };
  }

  /** Returns an inventory that can go on from here without changing this one. */
  copy(): Inventory {
    const { records, largestAccount, largestStorage, quirks, partStarts } = this;
    const copy = Object.assign(
      new Inventory(),
      structuredClone({ records, largestAccount, largestStorage, quirks, partStarts }),
    );
    for (const [storage, slot] of this.slots.values.entries()) copy.addStorage(slot, this.ids.values[storage]);
    return copy;
  }

  addFacts({ records, largestAccount, largestStorage, dirtyTombstones }: RecordFacts): void {
    this.records += records;
    this.largestAccount = Math.max(this.largestAccount, largestAccount);
    this.largestStorage = Math.max(this.largestStorage, largestStorage);
    if (dirtyTombstones) this.note('dirtyTombstone', dirtyTombstones.first, dirtyTombstones.count);
  }

  /** Returns the storage's number. */
  addStorage(slot: bigint, id: bigint): number {
    this.slots.push(slot);
    this.ids.push(id);
    return this.storages - 1;
  }

  pathOf(storage: number): string {
    return storagePath(this.slots.values[storage], this.ids.values[storage]);
  }

  note(quirk: Quirk, where: string, count = 1): void {
    this.quirks[quirk] ??= { count: 0, first: where };
    this.quirks[quirk].count += count;
  }

  /** Looks for repeated names and slots among the storages of the part that has just ended. */
  endPart(): void {
    const start = this.partStarts[this.partStarts.length - 1];
    const slots = this.slots.values.subarray(start);
    const ids = this.ids.values.subarray(start);
    const order = sortedRows(slots, ids);
    for (let at = 1; at < order.length; at++) {
      const [previous, row] = [order[at - 1], order[at]];
      if (slots[previous] !== slots[row]) continue;
      const path = this.pathOf(start + row);
      if (ids[previous] === ids[row]) throw unexpectedEntry('the archive holds this storage twice', path);
      this.note('sharedSlot', path);
    }
  }
}
