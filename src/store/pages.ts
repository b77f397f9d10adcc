// Tables and indexes are files of pages. A page is a checksum, a level, a count, and that many rows of one width.
import { crc32 } from 'node:zlib';
import { viewOf } from '../binary/bytes.js';
import type { StoreFile } from './file.js';

export const PAGE_SIZE = 4096;
const LEVEL = 4;
const COUNT = 6;
export const FIRST_ROW = 8;

const PAGES_PER_WRITE = 256;

export function rowsPerPage(width: number): number {
  return Math.floor((PAGE_SIZE - FIRST_ROW) / width);
}

/** The checksum depends on the page's number and layer, so that an intact page in the wrong place fails. */
function checksumOf(page: Uint8Array, layerId: number, number: number): number {
  return crc32(page.subarray(LEVEL), (layerId ^ number) >>> 0);
}

export interface Page {
  view: DataView;
  /** The level is 0, except in the inner pages of an index. */
  level: number;
  count: number;
}

/** A paged file checks each page's checksum when the page is read. */
export class PagedFile {
  readonly file: StoreFile;
  readonly width: number;
  readonly pages: number;
  readonly #layerId: number;

  constructor(file: StoreFile, width: number, layerId: number) {
    this.file = file;
    this.width = width;
    this.pages = Math.floor(file.size / PAGE_SIZE);
    this.#layerId = layerId;
  }

  read(number: number, room = new Uint8Array(PAGE_SIZE)): Page {
    const offset = number * PAGE_SIZE;
    const view = viewOf(this.file.read(room, offset));
    const count = view.getUint16(COUNT);
    const isSound = view.getUint32(0) === checksumOf(room, this.#layerId, number);
    if (isSound && count > 0 && count <= rowsPerPage(this.width)) return { view, level: view.getUint16(LEVEL), count };
    throw this.file.fault('a page does not match its checksum', { offset });
  }
}

/** A table is a paged file whose rows are found by their number. */
export class Table extends PagedFile {
  readonly #room = new Uint8Array(PAGE_SIZE);
  #last: { number: number; page: Page } | undefined;

  /** Returns a row that is borrowed until the next call, or undefined past the last row. */
  row(index: number): DataView | undefined {
    const perPage = rowsPerPage(this.width);
    const number = Math.floor(index / perPage);
    if (number >= this.pages) return undefined;
    if (this.#last?.number !== number) {
      this.#last = undefined;
      this.#last = { number, page: this.read(number, this.#room) };
    }
    const { view, count } = this.#last.page;
    const row = index % perPage;
    return row < count ? new DataView(view.buffer, FIRST_ROW + row * this.width, this.width) : undefined;
  }
}

/**
 * Packs rows into pages. With `parentRow` it builds a tree as it goes: each page that is finished adds a row to the level
 * above, so that a parent comes after its children and the root comes last.
 */
export class PageWriter {
  readonly #width: number;
  readonly #layerId: number;
  readonly #parentRow: ((rows: Uint8Array, page: number) => Uint8Array) | undefined;
  readonly #levels: { rows: Uint8Array; size: number }[] = [];
  readonly #output = new Uint8Array(PAGES_PER_WRITE * PAGE_SIZE);
  #pages = 0;

  constructor(width: number, layerId: number, parentRow?: (rows: Uint8Array, page: number) => Uint8Array) {
    this.#width = width;
    this.#layerId = layerId;
    this.#parentRow = parentRow;
  }

  /** Yields the whole file in borrowed chunks. */
  async *write(rows: Iterable<Uint8Array> | AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
    for await (const chunk of rows) for (const pages of this.#add(0, chunk)) yield pages;
    for (let level = 0; level < this.#levels.length; level++) {
      yield* this.#endPage(level, level === this.#levels.length - 1);
    }
    yield this.#output.subarray(0, (this.#pages % PAGES_PER_WRITE) * PAGE_SIZE);
  }

  *#add(level: number, rows: Uint8Array): Generator<Uint8Array> {
    for (let done = 0; done < rows.length; ) {
      this.#levels[level] ??= { rows: new Uint8Array(rowsPerPage(this.#width) * this.#width), size: 0 };
      const open = this.#levels[level];
      if (open.size === open.rows.length) yield* this.#endPage(level, false);
      const piece = rows.subarray(done, done + open.rows.length - open.size);
      open.rows.set(piece, open.size);
      open.size += piece.length;
      done += piece.length;
    }
  }

  *#endPage(level: number, isRoot: boolean): Generator<Uint8Array> {
    const open = this.#levels[level];
    const number = this.#pages++;
    const start = (number % PAGES_PER_WRITE) * PAGE_SIZE;
    const page = this.#output.subarray(start, start + PAGE_SIZE).fill(0, FIRST_ROW + open.size);
    const view = viewOf(page);
    view.setUint16(LEVEL, level);
    view.setUint16(COUNT, open.size / this.#width);
    page.set(open.rows.subarray(0, open.size), FIRST_ROW);
    view.setUint32(0, checksumOf(page, this.#layerId, number));
    open.size = 0;
    if (this.#pages % PAGES_PER_WRITE === 0) yield this.#output;
    if (this.#parentRow && !isRoot) yield* this.#add(level + 1, this.#parentRow(open.rows, number));
  }
}
