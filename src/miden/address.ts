import { bech32m } from '@scure/base';
import { decode, encode } from '../binary/wire.js';
import { SnapcodecError } from '../errors.js';
import type { AccountId } from './model.js';
import { accountId } from './wire/account-id.js';

const TESTNET = 'mtst';
/** The byte before the id. */
const LEGACY_TYPE = 0;
const ACCOUNT_TYPE = 232;
/** Routing data: a receiver's profile with no tag length, and the basic wallet as its interface. */
const WALLET_PROFILE = [0, 0xf8, 0];

const toText = (prefix: string, bytes: number[]) => bech32m.encodeFromBytes(prefix, Uint8Array.from(bytes));

/** An id as a testnet address: as 0.10 wrote it, and as the SDKs write it since 0.12. A file names no network. */
export function testnetAddresses(id: AccountId) {
  const bytes = encode(accountId, id);
  const testnet = toText(TESTNET, [ACCOUNT_TYPE, ...bytes]);
  const routing = toText('mrp', WALLET_PROFILE).slice('mrp1'.length);
  return {
    legacy: toText(TESTNET, [LEGACY_TYPE, ...bytes]),
    testnet,
    testnetWithWalletInterface: `${testnet}_${routing}`,
  };
}

/** An id from its hex form or from an address on any network, or undefined if the text is neither. */
export function idFromText(text: string): AccountId | undefined {
  const digits = /^(?:0x)?([\da-f]{30})$/i.exec(text)?.[1];
  const words = bech32m.decodeUnsafe(text.split('_')[0])?.words;
  const payload = (words && bech32m.fromWordsUnsafe(words)) || undefined;
  const bytes = digits ? Buffer.from(digits, 'hex') : payload?.subarray(1, 1 + accountId.minSize);
  try {
    return bytes && decode(accountId, bytes);
  } catch (error) {
    throw new SnapcodecError('USAGE', (error as SnapcodecError).reason, { found: text });
  }
}
