import { PARSED_OWNERS, type ParsedAccount, parseAccount } from '../decoders/parse-account.js';
import { borrowAccount, dataLengthAt, OWNER } from '../records/layout.js';
import type { RecordList } from '../snapshot/scan/batch.js';
import type { MintReader } from './mint-table.js';

/** The `jsonParsed` data of the record at `at`, or undefined where Agave falls back to base64. */
export function parseRecord({ records, view }: RecordList, at: number, mints: MintReader): ParsedAccount | undefined {
  // Most accounts are wallets or belong to other programs, and they need no object.
  if (dataLengthAt(view, at) === 0 || PARSED_OWNERS.find(view, at + OWNER) < 0) return undefined;
  return parseAccount(borrowAccount(records, at, view), (mint) => mints.scaleOf(mint));
}
