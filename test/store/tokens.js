// This file makes token accounts, and a ledger whose incremental changes them in every way that an index must follow.
import { TOKEN_2022_PROGRAM, TOKEN_PROGRAM } from '../../dist/bank/addresses.js';
import { buildSnapshot } from '../../dist/index.js';
import { tempDir } from '../support/run.js';
import { key } from '../support/snapshots.js';

export const [MINT, OTHER_MINT, MINT_2022] = [1, 2, 3].map(key);
export const [ALICE, BOB, CAROL] = [4, 5, 6].map(key);

const common = { lamports: 2_039_280n, executable: false, rentEpoch: 0n };

export function tokenAccount(pubkey, { mint = MINT, wallet = ALICE, amount = 1n, owner = TOKEN_PROGRAM, size = 165 }) {
  const data = Buffer.alloc(size);
  data.set(mint.subarray(0, size));
  if (size >= 165) {
    data.set(wallet, 32);
    data.writeBigUInt64LE(amount, 64);
    data[108] = 1;
    data[165] = 2;
  }
  return { ...common, pubkey, owner, data };
}

export function mintAccount(pubkey, owner = TOKEN_PROGRAM) {
  const data = Buffer.alloc(82);
  data.set([2, 1], 44);
  return { ...common, pubkey, owner, data };
}

/** After the incremental, these are the first bytes of the token accounts of each wallet and each mint. */
export const BY_WALLET = new Map([
  [ALICE, [10, 15, 16]],
  [BOB, [11, 14, 18]],
  [CAROL, []],
]);
export const BY_MINT = new Map([
  [MINT, [10, 11, 18]],
  [OTHER_MINT, [14, 15]],
  [MINT_2022, [16]],
]);

export async function buildTokenLedger() {
  const accounts = [
    ...[mintAccount(MINT), mintAccount(OTHER_MINT), mintAccount(MINT_2022, TOKEN_2022_PROGRAM)],
    ...[10, 11, 12, 13, 15].map((byte) => tokenAccount(key(byte), { amount: BigInt(byte) })),
    tokenAccount(key(14), { mint: OTHER_MINT, wallet: BOB }),
    tokenAccount(key(16), { mint: MINT_2022, owner: TOKEN_2022_PROGRAM, size: 170 }),
    // These two only look like token accounts.
    tokenAccount(key(17), { owner: key(99) }),
    tokenAccount(key(19), { size: 31 }),
  ];
  const changed = [
    tokenAccount(key(11), { wallet: BOB, amount: 111n }),
    tokenAccount(key(13), { owner: key(99) }),
    tokenAccount(key(15), { mint: OTHER_MINT }),
    tokenAccount(key(18), { wallet: BOB, amount: 18n }),
  ];
  return buildSnapshot({ out: tempDir(), accounts, incremental: { accounts: changed, remove: [key(12)] } });
}
