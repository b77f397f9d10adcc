// Finds the accounts in the files that `--add` names, in whichever list, map or RPC answer they are wrapped.
import { readdir, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { keyFromBase58 } from '../binary/base58.js';
import { locate, SnapcodecError, toSnapcodecError, within } from '../errors.js';
import type { Account } from '../records/layout.js';
import { decodeAsciiText, inert, readSmallFile } from '../runtime/text.js';
import { jsonValues, lineAt } from '../text/json-values.js';
import { accountFromJson, invalidAccount, pubkeyFromJson, quoteLargeNumbers } from './account-json.js';
import { isElf } from './program-file.js';

/** The fields under which JSON-RPC, an answer with a context, and `accounts --json` put their accounts. */
const WRAPPERS = ['result', 'value', 'accounts'];
/** The deepest real shape is a batch of answers, each with a context and a list. */
const DEEPEST = 8;

const NO_PUBKEY =
  'the account has no pubkey, which an answer to getAccountInfo leaves out; write {"pubkey": ADDRESS, "account": ACCOUNT}, as `solana account --output json` does';
const UNKNOWN_SHAPE = 'expected accounts, as `solana account --output json` or `snapcodec accounts` writes them';

function inField<Result>(step: string | number, read: () => Result): Result {
  try {
    return read();
  } catch (error) {
    throw within(error, step);
  }
}

function accountsOfObject(json: Record<string, unknown>, depth: number): Account[] {
  if (json.error) {
    const { message } = json.error as { message?: unknown };
    throw invalidAccount(`this is the answer to a request that failed: ${inert(String(message).slice(0, 200))}`);
  }
  if ('account' in json || 'lamports' in json) {
    if (json.pubkey === undefined) throw invalidAccount(NO_PUBKEY);
    const pubkey = pubkeyFromJson(json.pubkey);
    // Without a named encoding, the RPC means base58, and our rows mean base64.
    if ('account' in json) return [inField('account', () => accountFromJson(pubkey, json.account, 'base58'))];
    return [accountFromJson(pubkey, json, 'base64')];
  }
  const wrapper = WRAPPERS.find((name) => name in json);
  if (wrapper) return inField(wrapper, () => accountsIn(json[wrapper], depth + 1));
  if (!Object.values(json).some((value) => value === null || Object.hasOwn(Object(value), 'lamports'))) {
    throw invalidAccount(UNKNOWN_SHAPE);
  }
  // Surfpool's snapshot file maps each address to its account, or to null for one that Surfpool is to fetch.
  return Object.entries(json).map(([name, value]) => {
    const pubkey = keyFromBase58(name);
    if (!pubkey)
      throw invalidAccount(
        `expected a map from pubkeys to accounts, but ${JSON.stringify(inert(name.slice(0, 44)))} is no pubkey`,
      );
    if (value === null) throw invalidAccount('the entry is null, so the file does not hold this account', name);
    return inField(name, () => accountFromJson(pubkey, value, 'base64'));
  });
}

function accountsIn(json: unknown, depth = 0): Account[] {
  if (json === null) throw invalidAccount('the value is null, which means that the account does not exist');
  if (typeof json !== 'object' || depth > DEEPEST) throw invalidAccount(UNKNOWN_SHAPE);
  if (!Array.isArray(json)) return accountsOfObject(json as Record<string, unknown>, depth);
  return json.flatMap((item, index) => inField(index, () => accountsIn(item, depth + 1)));
}

function accountsOfFile(bytes: Uint8Array): Account[] {
  if (isElf(bytes)) {
    throw invalidAccount('this is a compiled program, not an account; load it with fork --program ADDRESS:FILE.so');
  }
  // Comment lines, and the fences of a pasted code block, are left out.
  const text = quoteLargeNumbers(decodeAsciiText(bytes).replace(/^[ \t]*(#|\/\/|```).*/gm, ''));
  const notJson = (line: number) => invalidAccount(`line ${line} is not valid JSON; ${UNKNOWN_SHAPE}`);
  const documents = [...jsonValues(text, notJson)];
  const accounts = documents.flatMap(({ value, start }) => {
    try {
      return accountsIn(value);
    } catch (error) {
      if (documents.length === 1 || !(error instanceof SnapcodecError)) throw error;
      throw invalidAccount(`line ${lineAt(text, start)}: ${error.reason}`, error.path);
    }
  });
  if (accounts.length === 0) throw invalidAccount('the file holds no account');
  return accounts;
}

async function filesAt(path: string): Promise<string[]> {
  if (!(await stat(path)).isDirectory()) return [path];
  const names = (await readdir(path)).filter((name) => /^[^.].*\.(json|ndjson|jsonl)$/i.test(name)).sort();
  if (names.length === 0) throw new SnapcodecError('USAGE', 'the directory holds no .json file', { file: path });
  return names.map((name) => join(path, name));
}

async function readAccountFile(file: string): Promise<Account[]> {
  try {
    return accountsOfFile(await readSmallFile(file));
  } catch (error) {
    throw locate(toSnapcodecError(error), { file });
  }
}

/** Each source is an account, or the path of a file or a folder. */
export async function readAccounts(sources: readonly (string | Account)[]): Promise<Account[]> {
  const lists: Account[][] = [];
  for (const source of sources) {
    if (typeof source !== 'string') lists.push([source]);
    else for (const file of await filesAt(source)) lists.push(await readAccountFile(file));
  }
  return lists.flat();
}
