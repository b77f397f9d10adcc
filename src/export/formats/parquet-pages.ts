// A batch becomes one compressed Parquet page for each column. parquet-file.ts gathers the pages into row groups.
import { ByteWriter } from 'hyparquet-writer/src/bytewriter.js';
import { writePageHeader } from 'hyparquet-writer/src/datapage.js';
import { snappyCompress } from 'hyparquet-writer/src/snappy.js';
import { viewOf } from '../../binary/bytes.js';
import type { Json } from '../../text/json.js';
import type { RowWriter } from '../../text/row-writer.js';
import { asciiJson, checkedU64 } from '../cell-values.js';
import { CELL_SIZE, type Cells, type Column, CommonKeys, type Table } from '../table.js';

/** Each page follows its size, and the size that it would have without compression. */
const FRAME_SIZE = 8;

function word(out: RowWriter, value: number): void {
  out.view.setUint32(out.at, value, true);
  out.at += 4;
}

/** Writes the values of one column in Parquet's PLAIN encoding. */
class PlainCells implements Cells {
  readonly #out: RowWriter;
  readonly #common = new CommonKeys();
  #flags = 0;
  /** `none` sets this. An empty cell has no value, only a 0 among the definition levels. */
  isEmpty = false;

  constructor(out: RowWriter) {
    this.#out = out;
  }

  key(from: DataView, at: number): void {
    const start = this.#begin();
    this.#out.base58Key(from, at);
    this.#end(start);
  }

  commonKey(from: DataView, at: number): void {
    const start = this.#begin();
    this.#common.write(this.#out, from, at);
    this.#end(start);
  }

  text(value: string): void {
    this.#out.reserve(4 + value.length);
    word(this.#out, value.length);
    this.#out.ascii(value);
  }

  u64At(from: DataView, at: number): void {
    this.#out.words(from, at, 8);
  }

  u64(value: bigint): void {
    this.i64(checkedU64(value));
  }

  i64(value: bigint): void {
    this.#out.view.setBigInt64(this.#out.at, value, true);
    this.#out.at += 8;
  }

  count(value: number): void {
    word(this.#out, value);
    word(this.#out, 0);
  }

  flag(value: boolean): void {
    const out = this.#out;
    if (this.#flags % 8 === 0) out.byte(0);
    out.bytes[out.at - 1] |= +value << (this.#flags++ % 8);
  }

  bytes(from: Uint8Array, view: DataView, start: number, length: number): void {
    this.#out.reserve(4 + length);
    word(this.#out, length);
    this.#out.run(from, view, start, length);
  }

  json(value: Json): void {
    this.text(asciiJson(value));
  }

  none(): void {
    this.isEmpty = true;
  }

  #begin(): number {
    this.#out.at += 4;
    return this.#out.at;
  }

  #end(start: number): void {
    this.#out.view.setUint32(start - 4, this.#out.at - start, true);
  }
}

/** Writes definition levels that say "present" for every row, as one bit-packed run, and returns where the bits start. */
function writeLevels(out: RowWriter, count: number): number {
  const size = Math.ceil(count / 8);
  const runHeader = new ByteWriter(16);
  runHeader.appendVarInt(2 * size + 1);
  out.reserve(CELL_SIZE + size);
  word(out, runHeader.offset + size);
  out.append(runHeader.getBytes());
  out.bytes.fill(0xff, out.at, out.at + size);
  out.at += size;
  return out.at - size;
}

function writeValues<Rows>(column: Column<Rows>, { rows, count }: Table<Rows>, out: RowWriter): void {
  const levels = column.nullable ? writeLevels(out, count) : -1;
  const cells = new PlainCells(out);
  for (let row = 0; row < count; row++) {
    out.reserve(CELL_SIZE);
    column.write(cells, rows, row);
    if (cells.isEmpty) out.bytes[levels + (row >> 3)] ^= 1 << (row & 7);
    cells.isEmpty = false;
  }
}

function pageHeader(rows: number, plainSize: number, packedSize: number): Uint8Array {
  const writer = new ByteWriter(64);
  writePageHeader(writer, {
    type: 'DATA_PAGE',
    uncompressed_page_size: plainSize,
    compressed_page_size: packedSize,
    data_page_header: {
      num_values: rows,
      encoding: 'PLAIN',
      definition_level_encoding: 'RLE',
      repetition_level_encoding: 'RLE',
    },
  });
  return writer.getBytes();
}

export function encodePages<Rows>(table: Table<Rows>, out: RowWriter): void {
  for (const column of table.columns) {
    // The values go where their page then replaces them.
    const start = out.at;
    writeValues(column, table, out);
    const plainSize = out.at - start;
    const packed = snappyCompress(out.bytes.subarray(start, out.at));
    const header = pageHeader(table.count, plainSize, packed.length);
    out.at = start;
    out.reserve(FRAME_SIZE + header.length + packed.length);
    word(out, header.length + packed.length);
    word(out, header.length + plainSize);
    out.append(header);
    out.append(packed);
  }
}

/** Takes the output of `encodePages` apart. */
export function* pagesIn(bytes: Uint8Array): Generator<{ page: Uint8Array; plainSize: number }> {
  const view = viewOf(bytes);
  for (let at = 0; at < bytes.length; ) {
    const end = at + FRAME_SIZE + view.getUint32(at, true);
    yield { page: bytes.subarray(at + FRAME_SIZE, end), plainSize: view.getUint32(at + 4, true) };
    at = end;
  }
}
