// One MessagePack map for each account. Only the values change from row to row, and they are written from bytes.
import { pack } from 'msgpackr/pack';
import { dataLengthAt, EXECUTABLE, HEADER_SIZE, LAMPORTS, PUBKEY, RENT_EPOCH } from '../../../records/layout.js';
import { LATEST } from '../../../snapshot/scan/batch.js';
import { type Literal, literal } from '../../../text/row-writer.js';
import { type ColumnName, columnsOf } from './names.js';
import type { AccountWriter, Encoder } from './rows.js';

const FIXMAP = 0x80;
const FALSE = 0xc2;
const BIN32 = 0xc6;
const UINT32 = 0xce;
const UINT64 = 0xcf;
const STR8 = 0xd9;

const NAMES = Object.fromEntries(
  columnsOf({ data: true, winner: true }).map((name) => [name, literal(pack(name))]),
) as Record<ColumnName, Literal>;

function begin(out: AccountWriter, name: Literal, tag: number): void {
  out.literal(name);
  out.byte(tag);
}

function word(out: AccountWriter, value: number): void {
  out.view.setUint32(out.at, value);
  out.at += 4;
}

/** Always 8 bytes, so that a reader gives one type for the column, however small a value is. */
function u64(out: AccountWriter, name: Literal, from: DataView, at: number): void {
  begin(out, name, UINT64);
  word(out, from.getUint32(at + 4, true));
  word(out, from.getUint32(at, true));
}

export const encodeMsgpack: Encoder = (list, indexes, shape, out) => {
  const { records, view, segments, segmentOf, offsets, tags } = list;
  const slots = new DataView(new ArrayBuffer(8 * segments.length));
  for (const [index, { slot }] of segments.entries()) slots.setBigUint64(8 * index, slot, true);
  const map = FIXMAP + columnsOf(shape).length;
  for (let row = 0; row < indexes.length; row++) {
    const index = indexes[row];
    const at = offsets[index];
    out.byte(map);
    begin(out, NAMES.pubkey, STR8);
    const pubkeyStart = ++out.at;
    out.base58Key(view, at + PUBKEY);
    out.bytes[pubkeyStart - 1] = out.at - pubkeyStart;
    u64(out, NAMES.lamports, view, at + LAMPORTS);
    begin(out, NAMES.owner, STR8);
    const ownerStart = ++out.at;
    out.owner(view, at);
    out.bytes[ownerStart - 1] = out.at - ownerStart;
    begin(out, NAMES.executable, FALSE + records[at + EXECUTABLE]);
    u64(out, NAMES.rentEpoch, view, at + RENT_EPOCH);
    u64(out, NAMES.slot, slots, 8 * segmentOf[index]);
    begin(out, NAMES.dataLength, UINT32);
    word(out, dataLengthAt(view, at));
    if (shape.data) {
      begin(out, NAMES.data, BIN32);
      word(out, dataLengthAt(view, at));
      out.run(records, view, at + HEADER_SIZE, dataLengthAt(view, at));
    }
    if (shape.winner) begin(out, NAMES.winner, FALSE + +(tags[index] === LATEST));
  }
};
