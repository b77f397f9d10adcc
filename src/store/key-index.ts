// A B-tree that never changes, from a pubkey or an owner to the blocks that hold its records.
import { compareWords, viewOf } from '../binary/bytes.js';
import { KEY_SIZE } from '../records/layout.js';
import type { StoreFile } from './file.js';
import { FIRST_ROW, PAGE_SIZE, type Page, PagedFile, PageWriter } from './pages.js';

/** A key, then a big-endian number: in a leaf that of a block, and above that of the page that begins with the key. */
export const INDEX_ROW_SIZE = KEY_SIZE + 4;

/** 4 MiB. Every search passes the pages nearest the root, so they are among the first to be kept. */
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

/** How many rows of the page have a key below `key`. */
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
  /** Room for a page that no search is using. */
  #spare: Uint8Array<ArrayBuffer> | undefined;

  constructor(file: StoreFile, layerId: number) {
    super(file, INDEX_ROW_SIZE, layerId);
  }

  /** In ascending order. */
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

  /** The first leaf that can hold the key, and all those after it. */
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
