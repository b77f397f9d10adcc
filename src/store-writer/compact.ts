// An old ledger can be mostly superseded records. Its layer is written again without them, under the same block numbers.
import { rename } from 'node:fs/promises';
import { crc32 } from 'node:zlib';
import { concat, viewOf } from '../binary/bytes.js';
import { BATCH_SIZE } from '../runtime/batch-buffers.js';
import type { Context } from '../runtime/context.js';
import { writeSynced } from '../runtime/output.js';
import { Spill } from '../runtime/spill.js';
import { MASK_SIZE, withoutDead } from '../store/dead-records.js';
import { StoreFile } from '../store/file.js';
import { BLOCK_ROW_SIZE, readBlockRow, writeBlockRow } from '../store/rows.js';
import type { LayerTables } from './tables.js';

/** A layer is compacted if more than this share of its records' bytes is dead. */
const MOST_DEAD = 1 / 4;

/** Yields the records that stay, and appends the new rows of their blocks to `blocks`. */
function* keptRecords(context: Context, file: StoreFile, tables: LayerTables, blocks: Spill): Generator<Uint8Array> {
  const row = new Uint8Array(BLOCK_ROW_SIZE);
  let waiting: Uint8Array[] = [];
  let [offset, read] = [0, 0];
  for (let number = 0; number < tables.blocks.size / BLOCK_ROW_SIZE; number++) {
    const old = readBlockRow(viewOf(tables.blocks.read(number * BLOCK_ROW_SIZE, BLOCK_ROW_SIZE)));
    const records = file.read(new Uint8Array(old.size), old.offset);
    // The new checksum must not vouch for bytes that the disk has changed since they were verified.
    if (crc32(records) !== old.checksum)
      throw file.fault('a block changed after it was written', { offset: old.offset });
    const kept = withoutDead(records, viewOf(tables.masks.read(number * MASK_SIZE, MASK_SIZE)));
    writeBlockRow(viewOf(row), 0, { offset, slot: old.slot, size: kept.length, checksum: crc32(kept) });
    blocks.append(row);
    waiting.push(kept);
    offset += kept.length;
    if (old.offset + old.size - read < BATCH_SIZE) continue;
    read = old.offset + old.size;
    context.progress(read, file.size, 'compacting');
    context.throwIfAborted();
    yield concat(waiting);
    waiting = [];
  }
  yield concat(waiting);
}

/** Takes the dead records out of the file at `path` and out of `tables`, if that is worth another write. */
export async function compactIfSparse(context: Context, path: string, tables: LayerTables): Promise<void> {
  const file = new StoreFile(path);
  const blocks = new Spill(() => context.scratch.file());
  try {
    if (tables.keptBytes >= (1 - MOST_DEAD) * file.size) return;
    await writeSynced(`${path}.new`, keptRecords(context, file, tables, blocks));
  } finally {
    file.close();
  }
  await rename(`${path}.new`, path);
  tables.replaceBlocks(blocks);
}
