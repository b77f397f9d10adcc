// An index is a B-tree that never changes. It maps a key to the blocks that hold records with that key.
import { TOKEN_2022_PROGRAM, TOKEN_PROGRAM } from '../bank/addresses.js';
import { compareWords, viewOf } from '../binary/bytes.js';
import { TOKEN_MINT, TOKEN_OWNER } from '../decoders/token.js';
import { dataLengthAt, HEADER_SIZE, KEY_SIZE, OWNER, PUBKEY } from '../records/layout.js';
import type { StoreFile } from './file.js';
import type { IndexName } from './names.js';
import { FIRST_ROW, PAGE_SIZE, type Page, PagedFile, PageWriter } from './pages.js';

/** Each index takes its key from this offset of a record. */
export const INDEXED_FIELD: Record<IndexName, number> = {
  pubkeys: PUBKEY,
  owners: OWNER,
  wallets: HEADER_SIZE + TOKEN_OWNER,
  mints: HEADER_SIZE + TOKEN_MINT,
};

const [TOKEN, TOKEN_2022] = [TOKEN_PROGRAM, TOKEN_2022_PROGRAM].map(viewOf);

/**
 * Tells whether an index covers a record. A token index covers every account of a token program that is long enough to
 * hold the key, whatever else it is. The rule is part of the format, and a query applies its own test to what it finds.
 */
export function isIndexed(index: IndexName, view: DataView, at: number): boolean {
  if (index === 'pubkeys' || index === 'owners') return true;
  return (
    HEADER_SIZE + dataLengthAt(view, at) >= INDEXED_FIELD[index] + KEY_SIZE &&
    (compareWords(view, at + OWNER, TOKEN, 0, KEY_SIZE) === 0 ||
      compareWords(view, at + OWNER, TOKEN_2022, 0, KEY_SIZE) === 0)
  );
}

/** A row is a key and a big-endian number, which names a block in a leaf and a child page anywhere else. */
export const INDEX_ROW_SIZE = KEY_SIZE + 4;

/** The cache takes 4 MiB. It needs no eviction, because the pages nearest the root are among the first to be read. */
const MOST_CACHED_PAGES = 1024;

export function writeKeyIndex(sortedRows: AsyncIterable<Uint8Array>, layerId: number): AsyncGenerator<Uint8Array> {
  const parentRow = (rows: Uint8Array, page: number) => {
    const row = rows.slice(0, INDEX_ROW_SIZE);
    viewOf(row).setUint32(KEY_SIZE, page);
    return row;
  };
  return new PageWriter(INDEX_ROW_SIZE, layerId, parentRow).write(sortedRows);
}

function rowAt(row: number): number {
  return FIRST_ROW + row * INDEX_ROW_SIZE;
}

/** Counts the rows of the page whose key is below `key`. */
function rowsBelow({ view, count }: Page, key: DataView): number {
  let low = 0;
  for (let high = count; low < high; ) {
    const middle = (low + high) >>> 1;
    if (compareWords(view, rowAt(middle), key, 0, KEY_SIZE) < 0) low = middle + 1;
    else high = middle;
  }
  return low;
}

export class KeyIndex extends PagedFile {
  readonly #innerPages = new Map<number, Page>();
  /** A finished search leaves its page buffer here for the next one. */
  #spare: Uint8Array<ArrayBuffer> | undefined;

  constructor(file: StoreFile, layerId: number) {
    super(file, INDEX_ROW_SIZE, layerId);
  }

  /** Yields the numbers of the key's blocks in ascending order. */
  *blocksOf(key: DataView): Generator<number> {
    const room = this.#spare ?? new Uint8Array(PAGE_SIZE);
    this.#spare = undefined;
    try {
      for (const page of this.#leavesFrom(key, room)) {
        for (let row = rowsBelow(page, key); row < page.count; row++) {
          if (compareWords(page.view, rowAt(row), key, 0, KEY_SIZE) !== 0) return;
          yield page.view.getUint32(rowAt(row) + KEY_SIZE);
        }
      }
    } finally {
      this.#spare = room;
    }
  }

  /** Yields the first leaf that can hold the key, and all the leaves after it. */
  *#leavesFrom(key: DataView, room: Uint8Array<ArrayBuffer>): Generator<Page> {
    let number = this.pages - 1;
    if (number < 0) return;
    let page = this.#page(number, room);
    while (page.level > 0) {
      const child = page.view.getUint32(rowAt(Math.max(rowsBelow(page, key) - 1, 0)) + KEY_SIZE);
      if (child >= number) throw this.file.fault('the index runs in a circle', { offset: number * PAGE_SIZE });
      number = child;
      page = this.#page(number, room);
    }
    yield page;
    while (++number < this.pages) {
      page = this.#page(number, room);
      if (page.level === 0) yield page;
    }
  }

  #page(number: number, room: Uint8Array<ArrayBuffer>): Page {
    const page = this.#innerPages.get(number) ?? this.read(number, room);
    if (page.level > 0 && this.#innerPages.size < MOST_CACHED_PAGES && !this.#innerPages.has(number)) {
      this.#innerPages.set(number, { ...page, view: viewOf(room.slice()) });
    }
    return page;
  }
}
