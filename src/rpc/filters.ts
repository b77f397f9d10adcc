import { base64 } from '@scure/base';
import { z } from 'zod';
import { TOKEN_2022_PROGRAM } from '../bank/addresses.js';
import { fromBase58 } from '../binary/base58.js';
import { equal } from '../binary/bytes.js';
import { isTokenAccountAt, isTokenProgram, TOKEN_ACCOUNT_SIZE, TOKEN_MINT, TOKEN_OWNER } from '../decoders/token.js';
import { dataLengthAt, HEADER_SIZE, KEY_SIZE } from '../records/layout.js';
import type { RecordTest } from '../store/layer.js';
import { invalidParams } from './errors.js';
import { size, u64 } from './params.js';

const MOST_FILTERS = 4;
const MOST_BYTES = 128;
/** The base58 of `MOST_BYTES` bytes is no longer than this, and their base64 is shorter. */
const LONGEST_TEXT = 175;
/** Token-2022 marks a token account that has extensions by this byte after its first 165. */
const ACCOUNT_KIND = Uint8Array.of(2);

export interface Memcmp {
  offset: number;
  bytes: Uint8Array;
}

export type Filter = { dataSize: number } | Memcmp | 'tokenAccountState';

function decodePattern(bytes: string | bigint[], encoding: string | null | undefined): Uint8Array | undefined {
  if (typeof bytes !== 'string') return Uint8Array.from(bytes, Number);
  if (bytes.length > LONGEST_TEXT) return undefined;
  try {
    return encoding === 'base64' ? base64.decode(bytes) : fromBase58(bytes);
  } catch {
    return undefined;
  }
}

const memcmp = z.object({
  offset: size,
  bytes: z.union([z.string(), z.array(u64.max(255n))]),
  encoding: z.enum(['base58', 'base64', 'bytes']).nullish(),
});

const filter = z
  .union(
    [
      z.strictObject({ dataSize: size }),
      z.strictObject({ memcmp }),
      z.literal('tokenAccountState'),
      z.strictObject({ tokenAccountState: z.null() }).transform(() => 'tokenAccountState' as const),
    ],
    'expected {dataSize}, {memcmp: {offset, bytes, encoding}} or "tokenAccountState"',
  )
  .transform((given, context): Filter => {
    if (typeof given === 'string' || 'dataSize' in given) return given;
    const bytes = decodePattern(given.memcmp.bytes, given.memcmp.encoding);
    if (bytes && bytes.length <= MOST_BYTES) return { offset: given.memcmp.offset, bytes };
    const message = `expected at most ${MOST_BYTES} bytes in ${given.memcmp.encoding ?? 'base58'}`;
    context.issues.push({ code: 'custom', message, input: given });
    return z.NEVER;
  });

export const filterList = z.array(filter).max(MOST_FILTERS);

export function patternsAt(filters: readonly Filter[], offset: number): Uint8Array[] {
  return filters.flatMap((each) =>
    typeof each === 'object' && 'bytes' in each && each.offset === offset ? [each.bytes] : [],
  );
}

/**
 * Agave takes certain filters of a token program as a query for a wallet's or a mint's token accounts, and then leaves
 * out the uninitialized ones. It also refuses a partial key at either offset. This function applies both rules.
 */
export function withTokenRules(program: Uint8Array, filters: Filter[]): Filter[] {
  if (!isTokenProgram(program)) return filters;
  const dataSize = filters
    .flatMap((each) => (typeof each === 'object' && 'dataSize' in each ? each.dataSize : []))
    .at(-1);
  const kind = equal(program, TOKEN_2022_PROGRAM) ? patternsAt(filters, TOKEN_ACCOUNT_SIZE).at(-1) : undefined;
  const asksForAccounts =
    dataSize === TOKEN_ACCOUNT_SIZE || (kind && equal(kind, ACCOUNT_KIND)) || filters.includes('tokenAccountState');
  for (const offset of [TOKEN_OWNER, TOKEN_MINT]) {
    const keys = patternsAt(filters, offset);
    if (keys.some(({ length }) => length !== KEY_SIZE)) {
      throw invalidParams(`a memcmp at offset ${offset} of a token program's accounts must have ${KEY_SIZE} bytes`);
    }
    if (asksForAccounts && keys.length > 0) return [...filters, 'tokenAccountState'];
  }
  return filters;
}

function passes(filter: Filter, records: Uint8Array, start: number, length: number): boolean {
  if (filter === 'tokenAccountState') return isTokenAccountAt(records, start, length);
  if ('dataSize' in filter) return length === filter.dataSize;
  const { offset, bytes } = filter;
  if (offset + bytes.length > length) return false;
  for (let index = 0; index < bytes.length; index++) if (records[start + offset + index] !== bytes[index]) return false;
  return true;
}

/** Returns a test that a record passes if its data passes every filter. */
export function testOf(filters: readonly Filter[]): RecordTest {
  return (records, view, at) => {
    for (const each of filters) if (!passes(each, records, at + HEADER_SIZE, dataLengthAt(view, at))) return false;
    return true;
  };
}
