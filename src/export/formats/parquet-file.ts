import { join } from 'node:path';
import { ByteWriter } from 'hyparquet-writer/src/bytewriter.js';
import { writeMetadata } from 'hyparquet-writer/src/metadata.js';
import { writeSynced } from '../../runtime/output.js';
import type { TableWriter } from '../format.js';
import type { ColumnInfo, EncodedRows } from '../table.js';
import { encodePages, pagesIn } from './parquet-pages.js';

type Metadata = Parameters<typeof writeMetadata>[1];
type RowGroup = Metadata['row_groups'][number];

const MAGIC = new TextEncoder().encode('PAR1');
const PART_SIZE = 256 * 2 ** 20;

/** A row group is held until it is whole, since its pages are stored column by column. These bound it. */
const GROUP_SIZE = 24 * 2 ** 20;
const GROUP_PLAIN_SIZE = 128 * 2 ** 20;

const TEXT = { type: 'BYTE_ARRAY', converted_type: 'UTF8', logical_type: { type: 'STRING' } } as const;
/** This has no logical type, because hyparquet-writer encodes its width as the wrong Thrift type, and DuckDB then refuses the file. */
const U64 = { type: 'INT64', converted_type: 'UINT_64' } as const;

const TYPES = {
  text: TEXT,
  u64: U64,
  i64: { type: 'INT64' },
  count: U64,
  flag: { type: 'BOOLEAN' },
  bytes: { type: 'BYTE_ARRAY' },
  json: TEXT,
} as const;

const sum = (values: number[]) => values.reduce((total, value) => total + value, 0);

/** Cuts a stream of encoded batches into row groups, and those into files. */
class ParquetFiles {
  readonly #batches: AsyncIterator<EncodedRows>;
  readonly #columns: (ColumnInfo & { pages: ByteWriter; plainSize: number })[];
  /** The batch that is next, once it has been looked at. */
  #next: IteratorResult<EncodedRows> | undefined;

  constructor(batches: AsyncIterator<EncodedRows>, columns: readonly ColumnInfo[]) {
    this.#batches = batches;
    this.#columns = columns.map((column) => ({ ...column, pages: new ByteWriter(), plainSize: 0 }));
  }

  /** Yields one file, which ends with the rows or with the row group that brings it to `size`. */
  async *file(size = Number.POSITIVE_INFINITY): AsyncGenerator<Uint8Array> {
    // A snapshot that cannot be read fails here, before the first byte is out.
    await this.#peek();
    yield MAGIC;
    const groups: RowGroup[] = [];
    for (let offset = MAGIC.length; (groups.length === 0 || offset < size) && (await this.#peek()); ) {
      const rows = await this.#gather(Math.min(GROUP_SIZE, size));
      groups.push(this.#describe(rows, offset));
      for (const { pages } of this.#columns) {
        yield pages.getBytes();
        offset += pages.offset;
      }
    }
    yield this.#footer(groups);
    yield MAGIC;
  }

  /** Writes files until the rows end, at least one, and yields their names. */
  async *writeParts(directory: string, size = PART_SIZE): AsyncGenerator<string> {
    for (let part = 0; part === 0 || (await this.#peek()); part++) {
      const name = `part-${`${part}`.padStart(5, '0')}.parquet`;
      await writeSynced(join(directory, name), this.file(size));
      yield name;
    }
  }

  async #peek(): Promise<EncodedRows | undefined> {
    this.#next ??= await this.#batches.next();
    return this.#next.done ? undefined : this.#next.value;
  }

  /** Fills the columns with the next row group, and returns how many rows it has. */
  async #gather(size: number): Promise<number> {
    const columns = this.#columns;
    for (const column of columns) column.plainSize = column.pages.offset = column.pages.index = 0;
    let rows = 0;
    for (let batch = await this.#peek(); batch; batch = await this.#peek()) {
      for (const [index, { page, plainSize }] of [...pagesIn(batch.bytes)].entries()) {
        columns[index].pages.appendBytes(page);
        columns[index].plainSize += plainSize;
      }
      rows += batch.count;
      this.#next = undefined;
      if (sum(columns.map(({ pages }) => pages.offset)) >= size) break;
      if (sum(columns.map(({ plainSize }) => plainSize)) >= GROUP_PLAIN_SIZE) break;
    }
    return rows;
  }

  #describe(rows: number, start: number): RowGroup {
    const sizes = this.#columns.map(({ pages }) => pages.offset);
    const columns = this.#columns.map(({ name, type, nullable, plainSize }, index): RowGroup['columns'][number] => {
      const offset = BigInt(start + sum(sizes.slice(0, index)));
      return {
        file_offset: offset,
        meta_data: {
          type: TYPES[type].type,
          encodings: nullable ? ['PLAIN', 'RLE'] : ['PLAIN'],
          path_in_schema: [name],
          codec: 'SNAPPY',
          num_values: BigInt(rows),
          total_uncompressed_size: BigInt(plainSize),
          total_compressed_size: BigInt(sizes[index]),
          data_page_offset: offset,
        },
      };
    });
    const plainSize = sum(this.#columns.map((column) => column.plainSize));
    return { columns, num_rows: BigInt(rows), total_byte_size: BigInt(plainSize) };
  }

  #footer(groups: RowGroup[]): Uint8Array {
    const writer = new ByteWriter();
    writeMetadata(writer, {
      version: 1,
      created_by: 'snapcodec',
      schema: [
        { name: 'account', num_children: this.#columns.length },
        ...this.#columns.map(({ name, type, nullable }) => ({
          name,
          repetition_type: nullable ? ('OPTIONAL' as const) : ('REQUIRED' as const),
          ...TYPES[type],
        })),
      ],
      num_rows: groups.reduce((rows, group) => rows + group.num_rows, 0n),
      row_groups: groups,
      metadata_length: 0,
    });
    return writer.getBytes();
  }
}

export const parquet: TableWriter = {
  encode: encodePages,
  file: (batches, columns) => new ParquetFiles(batches, columns).file(),
  directory: (path, batches, columns, partSize) => new ParquetFiles(batches, columns).writeParts(path, partSize),
};
