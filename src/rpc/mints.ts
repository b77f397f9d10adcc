import { NATIVE_MINT, TOKEN_PROGRAM } from '../bank/addresses.js';
import { bufferOf, equal } from '../binary/bytes.js';
import type { ScaleOf } from '../decoders/parse-account.js';
import { isTokenProgram } from '../decoders/token.js';
import { type AmountScale, amountScaleOf, NATIVE_SCALE } from '../decoders/ui-amount.js';
import type { Account } from '../records/layout.js';
import { invalidParams } from './errors.js';
import type { ServedState } from './state.js';

/** A list of all token accounts meets millions of mints, so its cache starts afresh at this size. */
const MOST_CACHED = 2 ** 14;

export interface FoundMint {
  program: Uint8Array;
  scale: AmountScale;
}

/** Returns undefined unless the account is an initialized mint. */
export function scaleOfMint(state: ServedState, mint: Account | undefined): AmountScale | undefined {
  return mint && amountScaleOf(mint.data, state.unixTimestamp ?? 0n);
}

/** The token methods know wrapped SOL even in a ledger that lacks its mint. `getAccountInfo` does not. */
function findMint(state: ServedState, pubkey: Uint8Array): FoundMint | undefined {
  if (equal(pubkey, NATIVE_MINT)) return { program: TOKEN_PROGRAM, scale: NATIVE_SCALE };
  const account = state.account(pubkey);
  const scale = scaleOfMint(state, account);
  return account && scale && { program: account.owner, scale };
}

/** Like Agave, this accepts a mint of any owner. */
export function requireMint(state: ServedState, pubkey: Uint8Array): FoundMint {
  const mint = findMint(state, pubkey);
  if (mint) return mint;
  throw invalidParams(state.layers.find(pubkey) ? 'Token mint could not be unpacked' : 'could not find mint');
}

export function requireTokenMint(state: ServedState, pubkey: Uint8Array): FoundMint {
  const mint = requireMint(state, pubkey);
  if (isTokenProgram(mint.program)) return mint;
  throw invalidParams('not a Token mint');
}

/** Returns a lookup for one list of token accounts, which reads each mint once. */
export function cachedScales(state: ServedState): ScaleOf {
  const scales = new Map<string, AmountScale | undefined>();
  return (pubkey) => {
    const name = bufferOf(pubkey).toString('latin1');
    if (scales.size >= MOST_CACHED) scales.clear();
    if (!scales.has(name)) scales.set(name, findMint(state, pubkey)?.scale);
    return scales.get(name);
  };
}
