// Mainnet has tens of millions of mints, so their scales lie sorted in a scratch file, which any thread can search.
import { compareWords, sharedBytes, viewOf } from '../binary/bytes.js';
import type { AmountScale } from '../decoders/ui-amount.js';
import { KEY_SIZE } from '../records/layout.js';
import type { Context } from '../runtime/context.js';
import { ScratchFile } from '../runtime/scratch.js';
import { Spill } from '../runtime/spill.js';

// An entry is a mint's address, its decimals, the kind of its scale, and the growth or the multiplier.
const DECIMALS = KEY_SIZE;
const KIND = DECIMALS + 1;
const FACTOR = KEY_SIZE + 4;
export const MINT_ENTRY_SIZE = FACTOR + 8;

const PLAIN = 0;
const GROWTH = 1;
const OVERFLOWED_GROWTH = 2;
const MULTIPLIER = 3;

/** A search reads one block. Memory holds only the first key of each: 12 MiB for 100 million mints. */
const BLOCK_SIZE = 256 * MINT_ENTRY_SIZE;

/** Entries in the order of their addresses: a few in memory, or any number in a file. It can go to any thread. */
export type MintTable = { entries: Uint8Array } | { path: string; size: number; firstKeys: Uint8Array };

export function mintEntry(mint: Uint8Array, { decimals, growth, multiplier }: AmountScale): Uint8Array {
  const entry = new Uint8Array(MINT_ENTRY_SIZE);
  entry.set(mint);
  entry[DECIMALS] = decimals;
  if (growth !== undefined) entry[KIND] = growth === null ? OVERFLOWED_GROWTH : GROWTH;
  else entry[KIND] = multiplier === undefined ? PLAIN : MULTIPLIER;
  if (entry[KIND] !== PLAIN) viewOf(entry).setFloat64(FACTOR, growth ?? multiplier ?? 0);
  return entry;
}

function scaleAt(entries: DataView, at: number): AmountScale {
  const decimals = entries.getUint8(at + DECIMALS);
  const kind = entries.getUint8(at + KIND);
  if (kind === PLAIN) return { decimals };
  const factor = entries.getFloat64(at + FACTOR);
  return kind === MULTIPLIER ? { decimals, multiplier: factor } : { decimals, growth: kind === GROWTH ? factor : null };
}

/** Writes sorted entries to a scratch file that lasts as long as the operation. */
export async function writeMintTable(context: Context, sorted: AsyncIterable<Uint8Array>): Promise<MintTable> {
  const file = context.scratch.file();
  const keys = new Spill();
  for await (const chunk of sorted) {
    const start = file.append(chunk);
    const first = (BLOCK_SIZE - (start % BLOCK_SIZE)) % BLOCK_SIZE;
    for (let at = first; at < chunk.length; at += BLOCK_SIZE) keys.append(chunk.subarray(at, at + KEY_SIZE));
  }
  file.close();
  const firstKeys = sharedBytes(keys.size);
  firstKeys.set(keys.read(0, keys.size));
  return { path: file.path, size: file.size, firstKeys };
}

/** The index of the last item whose key is not above `key`, or -1. */
function lastAtMost(items: DataView, width: number, key: DataView): number {
  let [low, high] = [0, items.byteLength / width];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (compareWords(items, middle * width, key, 0, KEY_SIZE) <= 0) low = middle + 1;
    else high = middle;
  }
  return low - 1;
}

/** Searches a table for the accounts of one batch. It must be closed. */
export class MintReader {
  readonly #table: MintTable;
  readonly #block = new Uint8Array(BLOCK_SIZE);
  #file: ScratchFile | undefined;

  constructor(table: MintTable) {
    this.#table = table;
  }

  scaleOf(mint: Uint8Array): AmountScale | undefined {
    const key = viewOf(mint);
    const entries = viewOf(this.#entriesAround(key));
    const at = lastAtMost(entries, MINT_ENTRY_SIZE, key) * MINT_ENTRY_SIZE;
    return at >= 0 && compareWords(entries, at, key, 0, KEY_SIZE) === 0 ? scaleAt(entries, at) : undefined;
  }

  close(): void {
    this.#file?.close();
  }

  #entriesAround(key: DataView): Uint8Array {
    const table = this.#table;
    if ('entries' in table) return table.entries;
    const start = Math.max(0, lastAtMost(viewOf(table.firstKeys), KEY_SIZE, key)) * BLOCK_SIZE;
    const block = this.#block.subarray(0, Math.min(BLOCK_SIZE, table.size - start));
    this.#file ??= ScratchFile.open(table.path);
    this.#file.read(block, start);
    return block;
  }
}
