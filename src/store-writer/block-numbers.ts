// A worker writes index rows before the earlier batches have been cut, and so cannot know the numbers of its blocks.
import { viewOf } from '../binary/bytes.js';
import { KEY_SIZE } from '../records/layout.js';
import type { Batch } from '../snapshot/scan/batch.js';
import { INDEX_ROW_SIZE } from '../store/key-index.js';
import { BLOCK_SIZE } from '../store/rows.js';

/** Tickets are handed out in rolls of 2 to this power. */
const ROLL_BITS = 6;

/** Any two neighbouring blocks of one segment are together larger than BLOCK_SIZE. */
export function mostBlocksIn({ records, segments }: Batch): number {
  return Math.ceil((2 * records.length) / BLOCK_SIZE) + segments.length;
}

/** Gives each batch more tickets than it can have blocks. Rows carry tickets until they are sorted, and then get numbers. */
export class BlockNumbers {
  /** The number of the block that has each roll's first ticket. */
  readonly #firstBlocks: number[] = [];

  /** Returns the first ticket of the next batch. */
  reserve(batch: Batch): number {
    const first = this.#firstBlocks.length;
    for (let left = mostBlocksIn(batch); left > 0; left -= 2 ** ROLL_BITS) this.#firstBlocks.push(0);
    return first * 2 ** ROLL_BITS;
  }

  /** Notes the numbers of a batch's blocks, once they are known. */
  assign(firstTicket: number, firstBlock: number, blocks: number): void {
    for (let done = 0; done < blocks; done += 2 ** ROLL_BITS) {
      this.#firstBlocks[(firstTicket + done) >>> ROLL_BITS] = firstBlock + done;
    }
  }

  /** Tickets are in the order of their blocks, so sorted rows stay sorted. */
  async *redeem(chunks: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
    for await (const rows of chunks) yield this.#renumber(rows);
  }

  #renumber(rows: Uint8Array): Uint8Array {
    const view = viewOf(rows);
    for (let at = KEY_SIZE; at < rows.length; at += INDEX_ROW_SIZE) {
      const ticket = view.getUint32(at);
      view.setUint32(at, this.#firstBlocks[ticket >>> ROLL_BITS] + (ticket & ((1 << ROLL_BITS) - 1)));
    }
    return rows;
  }
}
