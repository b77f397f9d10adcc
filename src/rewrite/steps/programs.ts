// The accounts that a loader cannot start without, and those that it cannot start with.

import { NATIVE_LOADER, NATIVE_MINT, SYSTEM_PROGRAM, TOKEN_PROGRAM, UPGRADEABLE_LOADER } from '../../bank/addresses.js';
import { currentEpoch } from '../../bank/epochs.js';
import { LAMPORTS_PER_SOL } from '../../bank/units.js';
import { toBase58 } from '../../binary/base58.js';
import { equal } from '../../binary/bytes.js';
import type { Account } from '../../records/layout.js';
import type { Builtin } from '../../releases/builtins.js';
import { type MigrationPlan, releaseStep } from '../migration-plan.js';

function serves(account: Account | undefined, builtin: Builtin, name: Uint8Array): boolean {
  if (!account) return false;
  if (builtin.isPrecompile) return account.executable;
  if (builtin.mayBeDeployed && equal(account.owner, UPGRADEABLE_LOADER)) return true;
  return equal(account.owner, NATIVE_LOADER) && (!builtin.checksName || equal(account.data, name));
}

export function addBuiltins(plan: MigrationPlan, builtins: readonly Builtin[]): void {
  for (const builtin of builtins) {
    const { address: pubkey, needed = true, neededOnMainnet = needed, until = false } = builtin;
    const isNeeded = plan.holds(plan.cluster === 'mainnet' ? neededOnMainnet : needed) && !plan.holds(until);
    const data = new TextEncoder().encode(builtin.name);
    const existing = plan.accounts.get(pubkey);
    if (!isNeeded || serves(existing, builtin, data)) continue;
    const what = `the builtin ${builtin.name} (${toBase58(pubkey)})`;
    plan.obstacle(existing ? `another account is in the place of ${what}` : `the account of ${what} is missing`);
    plan.accounts.put({ pubkey, lamports: 1n, owner: NATIVE_LOADER, executable: true, rentEpoch: 0n, data });
    plan.note(
      existing ? 'altered' : 'invented',
      existing ? `replaced the account at ${what}` : `added the account of ${what}`,
    );
  }
}

export const builtins = releaseStep('builtins', (plan, release) => {
  if (release.needsBuiltinAccounts) addBuiltins(plan, release.builtins);
});

export function addNativeMint(plan: MigrationPlan): void {
  const existing = plan.accounts.get(NATIVE_MINT);
  if (existing && !equal(existing.owner, SYSTEM_PROGRAM)) return;
  const data = new Uint8Array(82);
  // The mint has nine decimals, and is initialized.
  data.set([9, 1], 44);
  const lamports = existing?.lamports ?? LAMPORTS_PER_SOL;
  plan.obstacle('the native mint is missing');
  plan.accounts.put({
    pubkey: NATIVE_MINT,
    lamports,
    owner: TOKEN_PROGRAM,
    executable: false,
    rentEpoch: currentEpoch(plan.bank) + 1n,
    data,
  });
  plan.note('invented', `added the native mint ${toBase58(NATIVE_MINT)}`);
}

/** On mainnet and testnet a loader looks for it in one epoch only, when it was introduced. */
const MINT_EPOCH = { mainnet: 75n, testnet: 93n };

export const nativeMint = releaseStep('native-mint', (plan, release) => {
  const { cluster } = plan;
  const isSought =
    cluster === 'mainnet' || cluster === 'testnet' ? currentEpoch(plan.bank) === MINT_EPOCH[cluster] : true;
  if (release.needsNativeMint && isSought) addNativeMint(plan);
});

export const rewardsPools = releaseStep('rewards-pools', (plan, release) => {
  if (release.plainCapitalization === 'unchecked' || plan.source.state.tally.poolLamports === 0n) return;
  plan.obstacle('the rewards pools of 2^64-1 lamports each overflow the capitalization');
  plan.accounts.dropsPools = true;
  plan.note('lost', 'removed the rewards pools, which hold 2^64-1 lamports each');
});
