import { bech32m } from '@scure/base';
import { decode, encode } from '../binary/wire.js';
import { SnapcodecError } from '../errors.js';
import type { AccountId } from './model.js';
import type { Protocol } from './protocol.js';
import { accountId } from './wire/account-id.js';

const TESTNET = 'mtst';
/** An address has one of these two bytes before the id. */
const LEGACY_TYPE = 0;
const ACCOUNT_TYPE = 232;

const toText = (prefix: string, bytes: number[]) => bech32m.encodeFromBytes(prefix, Uint8Array.from(bytes));

/** Returns an id's addresses in the forms of 0.10 and of 0.12 onwards. A file names no network, so testnet is assumed. */
export function testnetAddresses({ account }: Protocol, id: AccountId) {
  const bytes = encode(accountId(), id);
  const testnet = toText(TESTNET, [ACCOUNT_TYPE, ...bytes]);
  const routing = toText('mrp', [...account.walletRouting]).slice('mrp1'.length);
  return {
    legacy: toText(TESTNET, [LEGACY_TYPE, ...bytes]),
    testnet,
    testnetWithWalletInterface: `${testnet}_${routing}`,
  };
}

/** Reads an id in hex or an address on any network. It returns undefined if the text is neither. */
export function idFromText(text: string): AccountId | undefined {
  const digits = /^(?:0x)?([\da-f]{30})$/i.exec(text)?.[1];
  const words = bech32m.decodeUnsafe(text.split('_')[0])?.words;
  const payload = (words && bech32m.fromWordsUnsafe(words)) || undefined;
  const bytes = digits ? Buffer.from(digits, 'hex') : payload?.subarray(1, 1 + accountId().minSize);
  try {
    return bytes && decode(accountId(), bytes);
  } catch (error) {
    throw new SnapcodecError('USAGE', (error as SnapcodecError).reason, { found: text });
  }
}
