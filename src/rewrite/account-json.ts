import { readdir, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { z } from 'zod';
import { LARGEST_ACCOUNT } from '../bank/units.js';
import { address, fromBase58 } from '../binary/base58.js';
import { U64_MAX } from '../binary/bytes.js';
import { SnapcodecError } from '../errors.js';
import type { Account } from '../records/layout.js';
import { readText } from '../runtime/text.js';
import { base58Key } from '../schema/options.js';

/** What 2^64-1 becomes on its way through a JavaScript number. No u64 is spelled like it. */
const ROUNDED_U64_MAX = '18446744073709552000';
/** Decoding base58 takes quadratic time, and no tool writes more than this in it. */
const LONGEST_BASE58 = 2048;

const NO_U64 = 'expected a whole number below 2^64, in digits alone';

const u64 = z.string(NO_U64).refine((text) => /^\d+$/.test(text) && BigInt(text) <= U64_MAX, NO_U64);
const base58Data = z
  .string()
  .max(LONGEST_BASE58)
  .refine((text) => fromBase58(text) !== undefined, 'expected base58');

/** The output of `solana account --output json`, after its two u64 fields have been quoted. */
const accountFile = z.object({
  pubkey: base58Key,
  account: z.object({
    lamports: u64,
    data: z.union(
      [z.tuple([z.base64(), z.literal('base64')]), z.tuple([base58Data, z.literal('base58')]), base58Data],
      {
        error: 'expected [TEXT, "base64"] or [TEXT, "base58"]',
      },
    ),
    owner: base58Key,
    executable: z.boolean(),
    rentEpoch: z.union([u64, z.literal(ROUNDED_U64_MAX)], NO_U64),
  }),
});

function parseJson(text: string, file: string): unknown {
  try {
    // JSON.parse would round these to 53 bits.
    return JSON.parse(text.replace(/("(?:lamports|rentEpoch)"\s*:\s*)(\d+)(?=\s*[,}])/g, '$1"$2"'));
  } catch (error) {
    throw new SnapcodecError('USAGE', `not JSON: ${(error as Error).message}`, { file });
  }
}

async function readAccountFile(file: string): Promise<Account> {
  const invalid = (reason: string, path: string) =>
    new SnapcodecError('USAGE', `not an account file: ${reason}`, { file, path });
  const parsed = accountFile.safeParse(parseJson(await readText(file), file));
  if (!parsed.success) throw invalid(parsed.error.issues[0].message, parsed.error.issues[0].path.join('.'));
  const { lamports, data, owner, executable, rentEpoch } = parsed.data.account;
  const [text, encoding] = typeof data === 'string' ? [data, 'base58'] : data;
  const bytes = encoding === 'base64' ? Buffer.from(text, 'base64') : address(text);
  if (BigInt(lamports) === 0n)
    throw invalid('an account without lamports does not exist; use --remove', 'account.lamports');
  if (bytes.length > LARGEST_ACCOUNT) throw invalid('more than 10 MiB', 'account.data');
  return {
    pubkey: address(parsed.data.pubkey),
    lamports: BigInt(lamports),
    owner: address(owner),
    executable,
    rentEpoch: rentEpoch === ROUNDED_U64_MAX ? U64_MAX : BigInt(rentEpoch),
    data: bytes,
  };
}

async function filesAt(path: string): Promise<string[]> {
  if (!(await stat(path)).isDirectory()) return [path];
  const names = (await readdir(path)).filter((name) => /^[^.].*\.json$/i.test(name)).sort();
  if (names.length === 0) throw new SnapcodecError('USAGE', 'the directory holds no .json file', { file: path });
  return names.map((name) => join(path, name));
}

export async function readAccounts(sources: readonly (string | Account)[]): Promise<Account[]> {
  const accounts: Account[] = [];
  for (const source of sources) {
    if (typeof source !== 'string') accounts.push(source);
    else for (const file of await filesAt(source)) accounts.push(await readAccountFile(file));
  }
  return accounts;
}
