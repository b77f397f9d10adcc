import { viewOf } from '../binary/bytes.js';
import type { MintReader } from '../query/mint-table.js';
import { parseRecord } from '../query/parse-records.js';
import { dataLengthAt, EXECUTABLE, HEADER_SIZE, LAMPORTS, OWNER, PUBKEY, RENT_EPOCH } from '../records/layout.js';
import { LATEST, type RecordList } from '../snapshot/scan/batch.js';
import type { Column } from './table.js';

/** The chosen records of a batch. */
export class AccountRows {
  readonly list: RecordList;
  readonly view: DataView;
  readonly indexes: Uint32Array;
  /** Where each row's record starts. */
  readonly starts: Uint32Array;
  /** The slot of each of the batch's segments, as a u64. */
  readonly slots: DataView;
  readonly mints: MintReader | undefined;

  constructor(list: RecordList, indexes: Uint32Array, mints?: MintReader) {
    this.list = list;
    this.view = list.view;
    this.indexes = indexes;
    this.starts = new Uint32Array(indexes.length);
    for (let row = 0; row < indexes.length; row++) this.starts[row] = list.offsets[indexes[row]];
    this.slots = viewOf(new Uint8Array(8 * list.segments.length));
    for (const [index, { slot }] of list.segments.entries()) this.slots.setBigUint64(8 * index, slot, true);
    this.mints = mints;
  }
}

/** Which of the optional columns there are. */
export interface OptionalColumns {
  data: boolean;
  parsed: boolean;
  winner: boolean;
}

const COLUMNS: Column<AccountRows>[] = [
  { name: 'pubkey', type: 'text', write: (cells, { view, starts }, row) => cells.key(view, starts[row] + PUBKEY) },
  { name: 'lamports', type: 'u64', write: (cells, { view, starts }, row) => cells.u64At(view, starts[row] + LAMPORTS) },
  { name: 'owner', type: 'text', write: (cells, { view, starts }, row) => cells.commonKey(view, starts[row] + OWNER) },
  {
    name: 'executable',
    type: 'flag',
    write: (cells, { view, starts }, row) => cells.flag(view.getUint8(starts[row] + EXECUTABLE) === 1),
  },
  {
    name: 'rentEpoch',
    type: 'u64',
    write: (cells, { view, starts }, row) => cells.u64At(view, starts[row] + RENT_EPOCH),
  },
  {
    name: 'slot',
    type: 'u64',
    write: (cells, { list, slots, indexes }, row) => cells.u64At(slots, 8 * list.segmentOf[indexes[row]]),
  },
  {
    name: 'dataLength',
    type: 'count',
    write: (cells, { view, starts }, row) => cells.count(dataLengthAt(view, starts[row])),
  },
  {
    name: 'data',
    type: 'bytes',
    write: (cells, { list, view, starts }, row) =>
      cells.bytes(list.records, view, starts[row] + HEADER_SIZE, dataLengthAt(view, starts[row])),
  },
  {
    name: 'parsed',
    type: 'json',
    nullable: true,
    write(cells, { list, starts, mints }, row) {
      const parsed = mints && parseRecord(list, starts[row], mints);
      if (parsed) cells.json(parsed);
      else cells.none();
    },
  },
  {
    name: 'winner',
    type: 'flag',
    write: (cells, { list, indexes }, row) => cells.flag(list.tags[indexes[row]] === LATEST),
  },
];

export function accountColumns(optional: OptionalColumns): Column<AccountRows>[] {
  return COLUMNS.filter(({ name }) => optional[name as keyof OptionalColumns] ?? true);
}
