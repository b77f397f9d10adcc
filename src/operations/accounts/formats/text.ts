// The formats that have a line of text for each account.

import { dataLengthAt, EXECUTABLE, HEADER_SIZE, LAMPORTS, PUBKEY, RENT_EPOCH } from '../../../records/layout.js';
import { LATEST } from '../../../snapshot/scan/batch.js';
import { type Literal, literal } from '../../../text/row-writer.js';
import type { Encoder } from './rows.js';

/** What stands in front of each value, and around the optional ones. */
interface Punctuation {
  pubkey: string;
  lamports: string;
  owner: string;
  executable: string;
  rentEpoch: string;
  slot: string;
  dataLength: string;
  data: string;
  afterData: string;
  winner: string;
  end: string;
}

function literalsOf<Name extends string>(texts: Record<Name, string>): Record<Name, Literal> {
  const entries = Object.entries<string>(texts).map(([name, text]) => [name, literal(text)]);
  return Object.fromEntries(entries);
}

const BOOLEANS = [literal('false'), literal('true')];

function lineEncoder(punctuation: Punctuation): Encoder {
  const before = literalsOf(punctuation);
  return ({ records, view, segments, segmentOf, offsets, tags }, indexes, shape, out) => {
    const slots = segments.map(({ slot }) => literal(punctuation.slot + slot + punctuation.dataLength));
    for (let row = 0; row < indexes.length; row++) {
      const index = indexes[row];
      const at = offsets[index];
      out.literal(before.pubkey);
      out.base58Key(view, at + PUBKEY);
      out.literal(before.lamports);
      out.decimalU64(view, at + LAMPORTS);
      out.literal(before.owner);
      out.owner(view, at);
      out.literal(before.executable);
      out.literal(BOOLEANS[records[at + EXECUTABLE]]);
      out.literal(before.rentEpoch);
      out.decimalU64(view, at + RENT_EPOCH);
      out.literal(slots[segmentOf[index]]);
      out.decimal(dataLengthAt(view, at));
      if (shape.data) {
        out.literal(before.data);
        out.base64(records, at + HEADER_SIZE, dataLengthAt(view, at));
        out.literal(before.afterData);
      }
      if (shape.winner) {
        out.literal(before.winner);
        out.literal(BOOLEANS[+(tags[index] === LATEST)]);
      }
      out.literal(before.end);
    }
  };
}

export const encodeNdjson = lineEncoder({
  pubkey: '{"pubkey":"',
  lamports: '","lamports":"',
  owner: '","owner":"',
  executable: '","executable":',
  rentEpoch: ',"rentEpoch":"',
  slot: '","slot":"',
  dataLength: '","dataLength":',
  data: ',"data":"',
  afterData: '"',
  winner: ',"winner":',
  end: '}\n',
});

/** No value can hold a comma, a quote or a line end, so none is quoted. */
export const encodeCsv = lineEncoder({
  pubkey: '',
  lamports: ',',
  owner: ',',
  executable: ',',
  rentEpoch: ',',
  slot: ',',
  dataLength: ',',
  data: ',',
  afterData: '',
  winner: ',',
  end: '\n',
});

const ACCOUNT_FILE = literalsOf({
  pubkey: '{"pubkey":"',
  lamports: '","account":{"lamports":',
  data: ',"data":["',
  owner: '","base64"],"owner":"',
  executable: '","executable":',
  rentEpoch: ',"rentEpoch":',
  space: ',"space":',
  end: '}}\n',
});

/** Each line is a file for `solana-test-validator`, which wants its u64 values as bare digits. */
export const encodeAccountFiles: Encoder = ({ records, view, offsets }, indexes, _shape, out) => {
  for (const index of indexes) {
    const at = offsets[index];
    out.literal(ACCOUNT_FILE.pubkey);
    out.base58Key(view, at + PUBKEY);
    out.literal(ACCOUNT_FILE.lamports);
    out.decimalU64(view, at + LAMPORTS);
    out.literal(ACCOUNT_FILE.data);
    out.base64(records, at + HEADER_SIZE, dataLengthAt(view, at));
    out.literal(ACCOUNT_FILE.owner);
    out.owner(view, at);
    out.literal(ACCOUNT_FILE.executable);
    out.literal(BOOLEANS[records[at + EXECUTABLE]]);
    out.literal(ACCOUNT_FILE.rentEpoch);
    out.decimalU64(view, at + RENT_EPOCH);
    out.literal(ACCOUNT_FILE.space);
    out.decimal(dataLengthAt(view, at));
    out.literal(ACCOUNT_FILE.end);
  }
};
