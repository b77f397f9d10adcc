// What an export format must provide. formats.ts lists the formats.
import type { Account } from '../records/layout.js';
import type { RowWriter } from '../text/row-writer.js';
import type { ColumnInfo, EncodedRows, Table } from './table.js';

export type Batches = AsyncGenerator<EncodedRows>;

interface Assembler {
  /** Makes one file of the encoded batches, if that takes more than a header in front of them. */
  file?(batches: Batches, columns: readonly ColumnInfo[]): AsyncIterable<Uint8Array>;
  /** Fills a directory with synced files, and yields their names. */
  directory?(path: string, batches: Batches, columns: readonly ColumnInfo[], partSize?: number): AsyncIterable<string>;
}

/** A format with a row for each account, holder or stake. */
export interface TableWriter extends Assembler {
  encode<Rows>(table: Table<Rows>, out: RowWriter): void;
}

/** A format from which a test validator loads accounts. */
export interface StateWriter extends Assembler {
  encodeAccount(account: Account, out: RowWriter): void;
}

interface Common {
  /** The endings of an output's name that select this format if none is named. */
  extensions: readonly string[];
  /** Other names that people use for it. */
  aliases?: readonly string[];
  /** A binary format is not printed to a terminal. */
  binary?: boolean;
  /** `parts` is a file, or a directory of parts if the user asks for one. */
  output: 'file' | 'directory' | 'parts';
  header?(names: string[]): string;
}

/** `load` imports the writer, so that a format's library is loaded only if the format is used. */
export type Format = Common &
  (
    | { holds: 'table'; load(): Promise<TableWriter> }
    | {
        holds: 'state';
        load(): Promise<StateWriter>;
        /** Whether vote and stake accounts would stop the program that loads the output. */
        leavesOutStake?: boolean;
      }
  );
