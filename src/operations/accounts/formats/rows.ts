import { KeyTable } from '../../../records/key-table.js';
import { HEADER_SIZE, OWNER } from '../../../records/layout.js';
import type { RecordList } from '../../../snapshot/scan/batch.js';
import { RowWriter } from '../../../text/row-writer.js';
import type { OptionalColumns } from './names.js';

/** Writes the records at `indexes` to `out`. */
export type Encoder = (list: RecordList, indexes: Uint32Array, shape: OptionalColumns, out: AccountWriter) => void;

/** The most that a row takes beside its data, in any format. */
const LONGEST_ROW = 2.5 * HEADER_SIZE;

/** Enough room for the rows of so many bytes of records. */
export function roomFor(recordBytes: number): number {
  return Math.ceil((recordBytes * LONGEST_ROW) / HEADER_SIZE) + 1024;
}

/** A RowWriter for one batch. Its accounts have few owners, so each is put in base58 once and copied from then on. */
export class AccountWriter extends RowWriter {
  readonly #owners = new KeyTable();
  readonly #starts: number[] = [];
  readonly #lengths: number[] = [];

  owner(records: DataView, at: number): void {
    const number = this.#owners.add(records, at + OWNER);
    if (number < this.#starts.length) {
      this.words(this.view, this.#starts[number], this.#lengths[number]);
      return;
    }
    const start = this.at;
    this.base58Key(records, at + OWNER);
    this.#starts.push(start);
    this.#lengths.push(this.at - start);
  }
}
