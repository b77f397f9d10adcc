// Reads one account as Solana's RPC, its CLI, Surfpool and our own NDJSON write it.
import { z } from 'zod';
import { unpackSmall } from '../archive/compression/zstd/small.js';
import { LARGEST_ACCOUNT } from '../bank/units.js';
import { fromBase58, keyFromBase58 } from '../binary/base58.js';
import { U64_MAX } from '../binary/bytes.js';
import { SnapcodecError } from '../errors.js';
import type { Account } from '../records/layout.js';

/** Decoding base58 takes quadratic time, and no tool writes more than this in it. */
const LONGEST_BASE58 = 2048;
const TOO_LARGE = 'the data has more than 10 MiB';

export function invalidAccount(reason: string, path?: string): SnapcodecError {
  return new SnapcodecError('USAGE', reason, { path });
}

/** Puts the u64 fields in quotes, because `JSON.parse` would round them to 53 bits. */
export function quoteLargeNumbers(json: string): string {
  return json.replace(/("(?:lamports|rentEpoch)"\s*:\s*)(-?\d[\d.eE+-]*)(?=\s*[,}])/g, '$1"$2"');
}

/** A number with a point or an exponent has been a float, so it is exact only below 2^53. */
function parseU64(text: string): bigint | undefined {
  if (/^\d{1,20}$/.test(text)) return BigInt(text) <= U64_MAX ? BigInt(text) : undefined;
  return /^\d+(\.0+|(\.\d+)?e\+?\d+)$/i.test(text) && Number.isSafeInteger(Number(text))
    ? BigInt(Number(text))
    : undefined;
}

/** Most accounts have the rent epoch 2^64-1, which JavaScript, Python and jq round to 2^64. */
function parseRentEpoch(text: string): bigint | undefined {
  return parseU64(text) ?? (Number(text) === 2 ** 64 ? U64_MAX : undefined);
}

function u64Field(parse: (text: string) => bigint | undefined) {
  const expected = 'expected a whole number below 2^64, with all its digits';
  return z
    .string(expected)
    .transform((text) => parse(text.trim()))
    .pipe(z.bigint(expected));
}

const NO_KEY = 'expected 32 bytes in base58';
const keyField = z
  .string(NO_KEY)
  .transform((text) => keyFromBase58(text.trim()))
  .pipe(z.custom<Uint8Array>(Boolean, NO_KEY));

export function pubkeyFromJson(json: unknown): Uint8Array {
  const { data } = keyField.safeParse(json);
  if (!data) throw invalidAccount(NO_KEY, 'pubkey');
  return data;
}

const length = z
  .union(
    [
      z.int().nonnegative(),
      z
        .string()
        .regex(/^\d{1,15}$/)
        .transform(Number),
    ],
    'expected a number of bytes',
  )
  .nullish();

const accountFields = z.object(
  {
    lamports: u64Field(parseU64),
    owner: keyField,
    executable: z.boolean('expected true or false'),
    rentEpoch: u64Field(parseRentEpoch).optional(),
    data: z.unknown().optional(),
    space: length,
    dataLength: length,
    winner: z.literal(true, 'this record was superseded; export without --all-versions').optional(),
  },
  'expected an account',
);

function unzstd(packed: Uint8Array): Uint8Array {
  let data: Uint8Array | undefined;
  try {
    data = unpackSmall(packed, LARGEST_ACCOUNT);
  } catch (error) {
    const isCutShort = error instanceof SnapcodecError && error.code === 'TRUNCATED';
    throw invalidAccount(isCutShort ? 'the zstd data is cut short' : 'the data is not valid zstd', 'data');
  }
  if (!data) throw invalidAccount(TOO_LARGE, 'data');
  return data;
}

function decodeData(text: string, encoding: unknown): Uint8Array {
  if (encoding === 'base58') {
    const bytes = text.length <= LONGEST_BASE58 ? fromBase58(text) : undefined;
    if (!bytes) throw invalidAccount('the data is not base58; if it is base64, write [TEXT, "base64"]', 'data');
    return bytes;
  }
  if (encoding !== 'base64' && encoding !== 'base64+zstd') {
    throw invalidAccount('expected [TEXT, ENCODING], with the encoding base64, base64+zstd or base58', 'data');
  }
  // Node skips what is not base64 without a word, so the text is compared with its own encoding.
  const bytes = Buffer.from(text, 'base64');
  const isBase64 = bytes.toString('base64') === text || bytes.toString('base64') === text.replace(/\s/g, '');
  if (!isBase64) throw invalidAccount('the data is not base64, or is cut short', 'data');
  if (bytes.length > LARGEST_ACCOUNT && encoding === 'base64') throw invalidAccount(TOO_LARGE, 'data');
  return encoding === 'base64' ? bytes : unzstd(bytes);
}

function dataOf(data: unknown, bareEncoding: string): Uint8Array {
  if (typeof data === 'string') return decodeData(data, bareEncoding);
  if (Array.isArray(data) && typeof data[0] === 'string') return decodeData(data[0], data[1]);
  if (data === undefined) throw invalidAccount('the account has no data field; export it without --no-data', 'data');
  if (typeof data === 'object' && data !== null && 'parsed' in data) {
    throw invalidAccount("jsonParsed does not hold the account's bytes; fetch the account as base64", 'data');
  }
  return decodeData('', undefined);
}

/** `bareEncoding` applies to data that is a string alone, without the name of its encoding. */
export function accountFromJson(pubkey: Uint8Array, json: unknown, bareEncoding: 'base58' | 'base64'): Account {
  const parsed = accountFields.safeParse(json);
  if (!parsed.success) throw invalidAccount(parsed.error.issues[0].message, parsed.error.issues[0].path.join('.'));
  const { lamports, owner, executable, rentEpoch = 0n, space, dataLength } = parsed.data;
  if (lamports === 0n) throw invalidAccount('an account without lamports does not exist; use --remove', 'lamports');
  const data = dataOf(parsed.data.data, bareEncoding);
  for (const [field, stated] of Object.entries({ space, dataLength })) {
    if ((stated ?? data.length) === data.length) continue;
    const advice = (stated ?? 0) > data.length ? '; fetch the whole account, without dataSlice' : '';
    throw invalidAccount(`the data has ${data.length} bytes, but ${field} says ${stated}${advice}`, 'data');
  }
  return { pubkey, lamports, owner, executable, rentEpoch, data };
}
