// The memory of the line kernel, which writes accounts as lines of text. Its emitter and its caller share this file.
import { HEADER_SIZE, KEY_SIZE } from '../../records/layout.js';
import { CELL_SIZE } from '../table.js';

/** The kinds of cell. `end` writes nothing, and ends the line. */
export const CELL_KINDS = ['key', 'commonKey', 'u64', 'flag', 'data', 'end'] as const;
export type CellKind = (typeof CELL_KINDS)[number];

/** A step writes a literal and then a cell, whose value lies at `offset` of the record, or of the row if `inRow` is 1. */
export const STEP = { kind: 0, inRow: 4, offset: 8, literalLength: 12, literal: 16 };
export const STEP_SIZE = 64;
export const MOST_STEPS = 16;

/** A row has the address of a record, and what the record itself does not say. */
export const ROW = { record: 0, isLatest: 4, slot: 8 };
export const ROW_SIZE = 16;

/** A cached key is followed by the length of its text, which is 0 in an unused entry, and by the text. */
export const CACHED = { length: KEY_SIZE, text: KEY_SIZE + 8 };
export const CACHED_SIZE = 128;

/** The largest batch that fits. Pages of the memory cost nothing until they are touched. */
export const WINDOW_SIZE = 4 * 2 ** 20;
const MOST_ROWS = Math.ceil(WINDOW_SIZE / HEADER_SIZE);

let end = 0;
function region(size: number): number {
  const start = end;
  // Copies go by words, and may run a little past a region's end.
  end += Math.ceil(size / 64) * 64 + 64;
  return start;
}

export const DIGITS = region(128);
export const DECIMAL_PAIRS_AT = region(2 * 10 ** 2);
export const BASE58_PAIRS_AT = region(2 * 58 ** 2);
export const BASE64_PAIRS_AT = region(2 * 64 ** 2);
export const KEY_CACHE = region(256 * CACHED_SIZE);
export const STEPS = region(MOST_STEPS * STEP_SIZE);
export const ROWS = region(MOST_ROWS * ROW_SIZE);
export const WINDOW = region(WINDOW_SIZE);
export const LINES = region(MOST_ROWS * MOST_STEPS * CELL_SIZE + 2 * WINDOW_SIZE);

export const MEMORY_PAGES = Math.ceil(end / 2 ** 16);
