// A batch becomes one compressed Parquet page for each column. parquet-file.ts gathers the pages into row groups.
import { ByteWriter } from 'hyparquet-writer/src/bytewriter.js';
import { writePageHeader } from 'hyparquet-writer/src/datapage.js';
import { snappyCompress } from 'hyparquet-writer/src/snappy.js';
import { viewOf } from '../../../binary/bytes.js';
import { dataLengthAt, EXECUTABLE, HEADER_SIZE, LAMPORTS, PUBKEY, RENT_EPOCH } from '../../../records/layout.js';
import { LATEST, type RecordList } from '../../../snapshot/scan/batch.js';
import { type ColumnName, columnsOf } from './names.js';
import { AccountWriter, type Encoder } from './rows.js';

/** In front of each page: its size, and what that would be without compression. */
const FRAME_SIZE = 8;

type ValueWriter = (out: AccountWriter, list: RecordList, index: number, row: number) => void;

function word(out: AccountWriter, value: number): void {
  out.view.setUint32(out.at, value, true);
  out.at += 4;
}

function text(write: (out: AccountWriter, records: DataView, at: number) => void): ValueWriter {
  return (out, { view, offsets }, index) => {
    out.at += 4;
    const start = out.at;
    write(out, view, offsets[index]);
    out.view.setUint32(start - 4, out.at - start, true);
  };
}

function bit(out: AccountWriter, row: number, value: number): void {
  if (row % 8 === 0) out.byte(0);
  out.bytes[out.at - 1] |= value << (row % 8);
}

/** Parquet's PLAIN encoding. */
const VALUES: Record<ColumnName, ValueWriter> = {
  pubkey: text((out, records, at) => out.base58Key(records, at + PUBKEY)),
  lamports: (out, { view, offsets }, index) => out.words(view, offsets[index] + LAMPORTS, 8),
  owner: text((out, records, at) => out.owner(records, at)),
  executable: (out, { records, offsets }, index, row) => bit(out, row, records[offsets[index] + EXECUTABLE]),
  rentEpoch: (out, { view, offsets }, index) => out.words(view, offsets[index] + RENT_EPOCH, 8),
  slot(out, { segments, segmentOf }, index) {
    out.view.setBigUint64(out.at, segments[segmentOf[index]].slot, true);
    out.at += 8;
  },
  dataLength(out, { view, offsets }, index) {
    word(out, dataLengthAt(view, offsets[index]));
    word(out, 0);
  },
  data(out, { records, view, offsets }, index) {
    const length = dataLengthAt(view, offsets[index]);
    word(out, length);
    out.run(records, view, offsets[index] + HEADER_SIZE, length);
  },
  winner: (out, { tags }, index, row) => bit(out, row, +(tags[index] === LATEST)),
};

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

export const encodePages: Encoder = (list, indexes, shape, out) => {
  for (const name of indexes.length > 0 ? columnsOf(shape) : []) {
    // The values go where their page then replaces them.
    const values = new AccountWriter(out.bytes.subarray(out.at));
    const write = VALUES[name];
    for (let row = 0; row < indexes.length; row++) write(values, list, indexes[row], row);
    const packed = snappyCompress(values.bytes.subarray(0, values.at));
    const header = pageHeader(indexes.length, values.at, packed.length);
    word(out, header.length + packed.length);
    word(out, header.length + values.at);
    for (const part of [header, packed]) {
      out.bytes.set(part, out.at);
      out.at += part.length;
    }
  }
};

/** Takes the output of `encodePages` apart. */
export function* pagesIn(bytes: Uint8Array): Generator<{ page: Uint8Array; plainSize: number }> {
  const view = viewOf(bytes);
  for (let at = 0; at < bytes.length; ) {
    const end = at + FRAME_SIZE + view.getUint32(at, true);
    yield { page: bytes.subarray(at + FRAME_SIZE, end), plainSize: view.getUint32(at + 4, true) };
    at = end;
  }
}
