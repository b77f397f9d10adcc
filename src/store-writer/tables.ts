// Once the superseded records are known, the drafts of a layer's blocks become its tables.
import { crc32 } from 'node:zlib';
import { copyWords, viewOf } from '../binary/bytes.js';
import type { Manifest } from '../codecs/manifest.js';
import { Column } from '../runtime/column.js';
import { Spill } from '../runtime/spill.js';
import type { Survey } from '../snapshot/dedupe/survey.js';
import { listStorages } from '../snapshot/open/storage-list.js';
import { SUPERSEDED_BY_INCREMENTAL, TAG_ENTRY_SIZE } from '../snapshot/scan/batch.js';
import { isDead, MASK_SIZE, markAllDead, markDead } from '../store/dead-records.js';
import { BLOCK_ROW_SIZE, encodeStorageRow, writeBlockRow } from '../store/rows.js';
import { DRAFT, DRAFT_SIZE } from './drafts.js';

/** Returns a function that marks a draft's superseded records as dead. It must be given the drafts in archive order. */
function supersededMarker(tagEntries: Spill): (drafts: DataView, at: number) => void {
  const chunks = tagEntries.chunks(TAG_ENTRY_SIZE);
  let tags = viewOf(new Uint8Array(0));
  let next = 0;
  return (drafts, at) => {
    const storage = drafts.getUint32(at + DRAFT.storage);
    for (; ; next += TAG_ENTRY_SIZE) {
      if (next === tags.byteLength) {
        const { done, value } = chunks.next();
        if (done) return;
        [tags, next] = [viewOf(value), 0];
      }
      if (tags.getUint32(next) < storage) continue;
      const offset = 8 * (tags.getUint32(next + 4) - drafts.getUint32(at + DRAFT.place));
      if (tags.getUint32(next) > storage || offset >= drafts.getUint32(at + DRAFT.size)) return;
      // The base keeps what the incremental supersedes, because the next incremental may not.
      if (tags.getUint32(next + 8) <= SUPERSEDED_BY_INCREMENTAL || isDead(drafts, at + DRAFT.mask, offset)) continue;
      markDead(drafts, at + DRAFT.mask, offset);
      drafts.setUint16(at + DRAFT.kept, drafts.getUint16(at + DRAFT.kept) - 1);
    }
  };
}

export class LayerTables {
  blocks: Spill;
  readonly masks: Spill;
  /** The indexes keep the rows of dead records, so this stays true after a compaction. */
  hasDead = false;
  keptBytes = 0;
  /** This checksum covers the blocks and the masks as they first were. */
  checksum = 0;
  /** These list the storages that have any record which is not dead. */
  readonly #storages = { slots: new Column(), ids: new Column(), firstBlocks: new Column(), lengths: [] as number[] };

  /** `lengthOf` gives the size of the records of a storage that are not dead. */
  constructor({ snapshot, inventory, tagEntries }: Survey, drafts: Spill, lengthOf: (storage: number) => number) {
    this.blocks = new Spill(() => snapshot.context.scratch.file());
    this.masks = new Spill(() => snapshot.context.scratch.file());
    const [slots, ids] = [inventory.slots.values, inventory.ids.values];
    const markSuperseded = supersededMarker(tagEntries);
    let [block, offset, lastStorage] = [0, 0, -1];
    for (const chunk of drafts.chunks(DRAFT_SIZE)) {
      const count = chunk.length / DRAFT_SIZE;
      const [view, rows, masks] = [
        viewOf(chunk),
        new Uint8Array(count * BLOCK_ROW_SIZE),
        new Uint8Array(count * MASK_SIZE),
      ];
      const [rowView, maskView] = [viewOf(rows), viewOf(masks)];
      for (let index = 0, at = 0; index < count; index++, at += DRAFT_SIZE, block++) {
        const storage = view.getUint32(at + DRAFT.storage);
        if (storage !== lastStorage) this.#addStorage(slots[storage], ids[storage], block, lengthOf(storage));
        lastStorage = storage;
        markSuperseded(view, at);
        const kept = view.getUint16(at + DRAFT.kept);
        this.hasDead ||= kept < view.getUint16(at + DRAFT.records);
        if (kept === 0) markAllDead(view, at + DRAFT.mask);
        copyWords(view, at + DRAFT.mask, maskView, index * MASK_SIZE, MASK_SIZE);
        const [size, checksum] = [view.getUint32(at + DRAFT.size), view.getUint32(at + DRAFT.checksum)];
        writeBlockRow(rowView, index * BLOCK_ROW_SIZE, { offset, slot: slots[storage], size, checksum });
        offset += size;
      }
      this.blocks.append(rows);
      this.masks.append(masks);
      this.checksum = crc32(masks, crc32(rows, this.checksum));
    }
  }

  /** Takes the rows of blocks from which the dead records are gone. */
  replaceBlocks(blocks: Spill): void {
    const none = new Uint8Array(MASK_SIZE);
    this.blocks.discard();
    this.blocks = blocks;
    this.masks.clear();
    for (let row = 0; row < blocks.size; row += BLOCK_ROW_SIZE) this.masks.append(none);
  }

  *storageRows(): Generator<Uint8Array> {
    const { slots, ids, firstBlocks, lengths } = this.#storages;
    for (const [row, length] of lengths.entries()) {
      const [slot, id, firstBlock] = [slots.values[row], ids.values[row], firstBlocks.values[row]];
      yield encodeStorageRow({ slot, id, length: BigInt(length), firstBlock });
    }
  }

  /** Returns the manifest with this layer's storages in its list, unless its release lists none. */
  relist(manifest: Manifest): Manifest {
    if (manifest.accountsDb.storages.length === 0) return manifest;
    const { slots, ids, lengths } = this.#storages;
    const storages = listStorages(slots.values, ids.values, lengths);
    return { ...manifest, accountsDb: { ...manifest.accountsDb, storages } };
  }

  #addStorage(slot: bigint, id: bigint, firstBlock: number, length: number): void {
    if (length === 0) return;
    this.keptBytes += length;
    const { slots, ids, firstBlocks, lengths } = this.#storages;
    slots.push(slot);
    ids.push(id);
    firstBlocks.push(BigInt(firstBlock));
    lengths.push(length);
  }
}
