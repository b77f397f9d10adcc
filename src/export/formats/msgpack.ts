// Each row is a MessagePack map. Only the values change from row to row, and they are written from bytes.
import { Packr } from 'msgpackr/pack';
import type { Json } from '../../text/json.js';
import { plainJson } from '../../text/parse-json.js';
import { literal, type RowWriter } from '../../text/row-writer.js';
import { checkedU64 } from '../cell-values.js';
import type { TableWriter } from '../format.js';
import { CELL_SIZE, type Cells, CommonKeys } from '../table.js';

/** This tag holds up to 15 entries. */
const FIXMAP = 0x80;
const NIL = 0xc0;
const FALSE = 0xc2;
const BIN32 = 0xc6;
const UINT32 = 0xce;
const UINT64 = 0xcf;
const INT64 = 0xd3;
const STR8 = 0xd9;
const MAP16 = 0xde;

const packr = new Packr({ useRecords: false, variableMapSize: true });

/** A 64-bit integer always takes 8 bytes, so that a reader gives one type for the column, however small a value is. */
class PackedCells implements Cells {
  readonly #out: RowWriter;
  readonly #common = new CommonKeys();

  constructor(out: RowWriter) {
    this.#out = out;
  }

  key(from: DataView, at: number): void {
    const start = this.#beginString();
    this.#out.base58Key(from, at);
    this.#out.bytes[start - 1] = this.#out.at - start;
  }

  commonKey(from: DataView, at: number): void {
    const start = this.#beginString();
    this.#common.write(this.#out, from, at);
    this.#out.bytes[start - 1] = this.#out.at - start;
  }

  text(value: string): void {
    this.#packed(value);
  }

  u64At(from: DataView, at: number): void {
    this.#out.byte(UINT64);
    this.#word(from.getUint32(at + 4, true));
    this.#word(from.getUint32(at, true));
  }

  u64(value: bigint): void {
    this.#long(UINT64, checkedU64(value));
  }

  i64(value: bigint): void {
    this.#long(INT64, value);
  }

  count(value: number): void {
    this.#out.byte(UINT32);
    this.#word(value);
  }

  flag(value: boolean): void {
    this.#out.byte(FALSE + +value);
  }

  bytes(from: Uint8Array, view: DataView, start: number, length: number): void {
    this.#out.reserve(5 + length);
    this.#out.byte(BIN32);
    this.#word(length);
    this.#out.run(from, view, start, length);
  }

  json(value: Json): void {
    this.#packed(plainJson(value));
  }

  none(): void {
    this.#out.byte(NIL);
  }

  #packed(value: unknown): void {
    const bytes = packr.pack(value);
    this.#out.reserve(bytes.length);
    this.#out.append(bytes);
  }

  #beginString(): number {
    this.#out.byte(STR8);
    return ++this.#out.at;
  }

  #word(value: number): void {
    this.#out.view.setUint32(this.#out.at, value);
    this.#out.at += 4;
  }

  #long(tag: number, value: bigint): void {
    this.#out.byte(tag);
    this.#out.view.setBigInt64(this.#out.at, value);
    this.#out.at += 8;
  }
}

export const msgpack: TableWriter = {
  encode({ columns, rows, count }, out) {
    const cells = new PackedCells(out);
    const map = columns.length < 16 ? [FIXMAP + columns.length] : [MAP16, 0, columns.length];
    const names = columns.map(({ name }, index) =>
      literal(Uint8Array.of(...(index === 0 ? map : []), ...packr.pack(name))),
    );
    for (let row = 0; row < count; row++) {
      for (let index = 0; index < columns.length; index++) {
        out.reserve(CELL_SIZE);
        out.literal(names[index]);
        columns[index].write(cells, rows, row);
      }
    }
  },
};
