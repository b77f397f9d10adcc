import type { Manifest } from '../codecs/manifest.js';
import { Column } from '../runtime/column.js';
import { listStorages } from '../snapshot/open/storage-list.js';
import { encodeStorageRow } from '../store/rows.js';

/** This class lists the storages of which a layer keeps any record, in the order of their blocks. */
export class KeptStorages {
  readonly #slots = new Column();
  readonly #ids = new Column();
  readonly #firstBlocks = new Column();
  readonly #lengths: number[] = [];

  begin(slot: bigint, id: bigint, firstBlock: number): void {
    this.#slots.push(slot);
    this.#ids.push(id);
    this.#firstBlocks.push(BigInt(firstBlock));
    this.#lengths.push(0);
  }

  /** Adds to the length of the storage that was begun last. */
  grow(bytes: number): void {
    this.#lengths[this.#lengths.length - 1] += bytes;
  }

  *rows(): Generator<Uint8Array> {
    const [slots, ids, firstBlocks] = [this.#slots.values, this.#ids.values, this.#firstBlocks.values];
    for (const [row, length] of this.#lengths.entries()) {
      yield encodeStorageRow({ slot: slots[row], id: ids[row], length: BigInt(length), firstBlock: firstBlocks[row] });
    }
  }

  /** Returns the manifest with these storages in its list, unless its release lists none. */
  relist(manifest: Manifest): Manifest {
    if (manifest.accountsDb.storages.length === 0) return manifest;
    const storages = listStorages(this.#slots.values, this.#ids.values, this.#lengths);
    return { ...manifest, accountsDb: { ...manifest.accountsDb, storages } };
  }
}
