// These methods look accounts up by their address.
import { z } from 'zod';
import { isTokenProgram, readMint, readTokenAccount } from '../../decoders/token.js';
import { uiTokenAmount } from '../../decoders/ui-amount.js';
import type { Account } from '../../records/layout.js';
import { RawJson } from '../../text/json.js';
import { accountConfig, encodeAccount } from '../encode-account.js';
import { invalidParams } from '../errors.js';
import { method } from '../method.js';
import { requireMint, scaleOfMint } from '../mints.js';
import { commitmentConfig, contextConfig, key } from '../params.js';
import type { ServedState } from '../state.js';
import { streamList } from '../streamed.js';

const MOST_KEYS = 100;

function requireOfTokenProgram(state: ServedState, pubkey: Uint8Array, kind: string): Account {
  const account = state.account(pubkey);
  if (account && isTokenProgram(account.owner)) return account;
  throw invalidParams(account ? `not a Token ${kind}` : 'could not find account');
}

export const accountMethods = {
  getAccountInfo: method([key, accountConfig], ([pubkey, options], state) => {
    state.requireSlot(options);
    return state.withContext(new RawJson(encodeAccount(state, state.account(pubkey), options)));
  }),

  // A hundred accounts can take a gigabyte, so this answer is streamed too.
  getMultipleAccounts: method([z.array(key).max(MOST_KEYS), accountConfig], ([pubkeys, given], state, client) => {
    state.requireSlot(given);
    const options = { ...given, encoding: given.encoding ?? 'base64' };
    async function* accounts(): AsyncGenerator<string[]> {
      for (const pubkey of pubkeys) {
        yield [encodeAccount(state, state.account(pubkey), options)];
        if (client.mustPause) await client.pause();
      }
    }
    return streamList(accounts(), state.context);
  }),

  getBalance: method([key, contextConfig], ([pubkey, options], state) => {
    state.requireSlot(options);
    return state.withContext(state.account(pubkey)?.lamports ?? 0n);
  }),

  getTokenAccountBalance: method([key, commitmentConfig], ([pubkey], state) => {
    const token = readTokenAccount(requireOfTokenProgram(state, pubkey, 'account').data);
    if (!token) throw invalidParams('not a Token account');
    return state.withContext(uiTokenAmount(token.amount, requireMint(state, token.mint).scale));
  }),

  getTokenSupply: method([key, commitmentConfig], ([pubkey], state) => {
    const account = requireOfTokenProgram(state, pubkey, 'mint');
    const [mint, scale] = [readMint(account.data), scaleOfMint(state, account)];
    if (!mint || !scale) throw invalidParams('mint could not be unpacked');
    return state.withContext(uiTokenAmount(mint.supply, scale));
  }),
};
