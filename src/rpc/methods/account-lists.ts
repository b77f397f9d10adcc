// These methods search the accounts of a program.
import { z } from 'zod';
import { bufferOf, copyOf } from '../../binary/bytes.js';
import { parseAccount } from '../../decoders/parse-account.js';
import { isTokenProgram, readTokenAccount, TOKEN_DELEGATE, TOKEN_MINT, TOKEN_OWNER } from '../../decoders/token.js';
import { uiTokenAmount } from '../../decoders/ui-amount.js';
import { type Account, borrowAccount } from '../../records/layout.js';
import { toJson } from '../../text/json.js';
import { keyText } from '../../text/key-digits.js';
import { AccountSearch } from '../account-search.js';
import type { Client } from '../client.js';
import {
  type AccountConfig,
  accountConfig,
  accountMembers,
  accountText,
  encodeAccount,
  isBase58,
} from '../encode-account.js';
import { invalidParams } from '../errors.js';
import { type Filter, filterList, type Memcmp, withTokenRules } from '../filters.js';
import { type Method, method } from '../method.js';
import { cachedScales, requireTokenMint } from '../mints.js';
import { commitmentConfig, config, key } from '../params.js';
import { type Row, sortRows } from '../sort-rows.js';
import type { ServedState } from '../state.js';
import { streamList } from '../streamed.js';

const LARGEST_ACCOUNTS = 20;

interface ListQuery {
  program: Uint8Array;
  filters: Filter[];
  options: AccountConfig & { sortResults?: boolean | null };
}

/** Under `jsonParsed`, a list of a token program's accounts leaves out those that do not parse. */
function encoderFor(state: ServedState, { program, options }: ListQuery): (account: Account) => string | undefined {
  if (options.encoding !== 'jsonParsed' || !isTokenProgram(program)) {
    return (account) => encodeAccount(state, account, options);
  }
  const scaleOf = cachedScales(state);
  return (account) => {
    const parsed = parseAccount(account, scaleOf);
    return parsed && accountText(account, toJson(parsed));
  };
}

async function* listAccounts(state: ServedState, client: Client, query: ListQuery): AsyncGenerator<string[]> {
  const search = new AccountSearch(state.layers, query.program, query.filters);
  const encode = encoderFor(state, query);
  const rows = search.map(client, (record): Row | undefined => {
    const account = borrowAccount(record, 0);
    const encoded = encode(account);
    if (encoded === undefined) return undefined;
    const text = `{"account":${encoded},"pubkey":"${keyText(account.pubkey)}"}`;
    return { key: bufferOf(account.pubkey).toString('latin1'), text };
  });
  const leave = await client.admit(search.isScan);
  try {
    // Any account may be too long for base58, and that error can be sent only while nothing else has been.
    if (query.options.sortResults !== false || isBase58(query.options)) yield* sortRows(rows, client, state.scratch);
    else for await (const batch of rows) yield batch.map(({ text }) => text);
  } finally {
    leave();
  }
}

const programConfig = config({
  ...accountMembers,
  filters: filterList,
  withContext: z.boolean(),
  sortResults: z.boolean(),
});

const tokenSelector = z.union(
  [z.strictObject({ mint: key }), z.strictObject({ programId: key })],
  'expected either {mint} or {programId}, with a key in base58',
);

/** Defines a method that lists the token accounts which hold a given key, of one mint or of one token program. */
function tokenList(patternOf: (holder: Uint8Array) => Memcmp): Method {
  return method([key, tokenSelector, accountConfig], ([holder, selector, options], state, client) => {
    state.requireSlot(options);
    const program = 'mint' in selector ? requireTokenMint(state, selector.mint).program : selector.programId;
    if (!isTokenProgram(program)) throw invalidParams('unrecognized Token program id');
    const filters: Filter[] = [patternOf(holder), 'tokenAccountState'];
    if ('mint' in selector) filters.push({ offset: TOKEN_MINT, bytes: selector.mint });
    return streamList(listAccounts(state, client, { program, filters, options }), state.context);
  });
}

interface Holding {
  pubkey: Uint8Array;
  amount: bigint;
}

function largestFirst(a: Holding, b: Holding): number {
  return Number(b.amount - a.amount) || Buffer.compare(b.pubkey, a.pubkey);
}

async function largestHoldings(search: AccountSearch, client: Client): Promise<Holding[]> {
  let largest: Holding[] = [];
  const holdings = search.map(client, (record) => {
    const { pubkey, data } = borrowAccount(record, 0);
    return { pubkey: copyOf(pubkey), amount: readTokenAccount(data)?.amount ?? 0n };
  });
  const leave = await client.admit(search.isScan);
  try {
    for await (const batch of holdings) largest = [...largest, ...batch].sort(largestFirst).slice(0, LARGEST_ACCOUNTS);
  } finally {
    leave();
  }
  return largest;
}

export const accountListMethods = {
  getProgramAccounts: method([key, programConfig], ([program, options], state, client) => {
    state.requireSlot(options);
    const query = { program, filters: withTokenRules(program, options.filters ?? []), options };
    return streamList(listAccounts(state, client, query), options.withContext ? state.context : undefined);
  }),

  getTokenAccountsByOwner: tokenList((wallet) => ({ offset: TOKEN_OWNER, bytes: wallet })),

  // The delegate is an option: a u32 of 1, and then the key.
  getTokenAccountsByDelegate: tokenList((key) => ({
    offset: TOKEN_DELEGATE,
    bytes: Uint8Array.of(1, 0, 0, 0, ...key),
  })),

  getTokenLargestAccounts: method([key, commitmentConfig], async ([mint], state, client) => {
    const { program, scale } = requireTokenMint(state, mint);
    const search = new AccountSearch(state.layers, program, [{ offset: TOKEN_MINT, bytes: mint }, 'tokenAccountState']);
    const largest = await largestHoldings(search, client);
    return state.withContext(
      largest.map(({ pubkey, amount }) => ({ address: keyText(pubkey), ...uiTokenAmount(amount, scale) })),
    );
  }),
};
