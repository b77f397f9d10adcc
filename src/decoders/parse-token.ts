import { isZero } from '../binary/bytes.js';
import { keyText } from '../text/key-digits.js';
import type { Parsed } from './fields.js';
import { readMint, readMultisig, readTokenAccount, type TokenAccount } from './token.js';
import { parseExtensions } from './token-extensions.js';
import { type AmountScale, uiTokenAmount } from './ui-amount.js';

/** Finds how a mint's amounts are shown. The result is undefined if the mint is closed or is not a mint. */
export type ScaleOf = (mint: Uint8Array) => AmountScale | undefined;

function showAccount(account: TokenAccount, scale: AmountScale): Parsed {
  const { closeAuthority, delegate, nativeReserve } = account;
  const info = {
    closeAuthority: closeAuthority ? keyText(closeAuthority) : undefined,
    delegate: delegate ? keyText(delegate) : undefined,
    delegatedAmount: delegate ? uiTokenAmount(account.delegatedAmount, scale) : undefined,
    extensions: parseExtensions(account.extensions, 'account'),
    isNative: nativeReserve !== null,
    mint: keyText(account.mint),
    owner: keyText(account.owner),
    rentExemptReserve: nativeReserve === null ? undefined : uiTokenAmount(nativeReserve, scale),
    state: account.state,
    tokenAmount: uiTokenAmount(account.amount, scale),
  };
  return { info, type: 'account' };
}

function parseMint(data: Uint8Array): Parsed | undefined {
  const mint = readMint(data);
  if (!mint) return undefined;
  const info = {
    decimals: mint.decimals,
    extensions: parseExtensions(mint.extensions, 'mint'),
    freezeAuthority: mint.freezeAuthority && keyText(mint.freezeAuthority),
    isInitialized: true,
    mintAuthority: mint.mintAuthority && keyText(mint.mintAuthority),
    supply: `${mint.supply}`,
  };
  return { info, type: 'mint' };
}

function parseMultisig(data: Uint8Array): Parsed | undefined {
  const multisig = readMultisig(data);
  if (!multisig) return undefined;
  const signers = multisig.signers.filter((signer) => !isZero(signer)).map(keyText);
  const info = { isInitialized: true, numRequiredSigners: multisig.required, numValidSigners: multisig.valid, signers };
  return { info, type: 'multisig' };
}

export function parseToken(data: Uint8Array, scaleOf: ScaleOf): Parsed | undefined {
  const account = readTokenAccount(data);
  if (!account) return parseMint(data) ?? parseMultisig(data);
  const scale = scaleOf(account.mint);
  return scale && showAccount(account, scale);
}
