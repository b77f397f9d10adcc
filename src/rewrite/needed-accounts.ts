// The accounts that a subset must keep so that those which the user chose can be used.
import { TOKEN_2022_PROGRAM, TOKEN_PROGRAM, UPGRADEABLE_LOADER } from '../bank/addresses.js';
import { programAddress } from '../bank/program-address.js';
import { address } from '../binary/base58.js';
import { concat, equal } from '../binary/bytes.js';
import { tryRead } from '../decoders/fields.js';
import { loaderState } from '../decoders/loader.js';
import { isTokenProgram, type Mint, readMint } from '../decoders/token.js';
import { readExtension } from '../decoders/token-extensions.js';
import type { Account } from '../records/layout.js';
import type { MigrationPlan } from './migration-plan.js';

export const ASSOCIATED_TOKEN_PROGRAM = address('ATokenGPvbdGVxr1b2hvZbsiqW5xWH25efTNsLJA8knL');
export const TOKEN_PROGRAMS = [TOKEN_PROGRAM, TOKEN_2022_PROGRAM, ASSOCIATED_TOKEN_PROGRAM];

/** Returns the address of the account in which an upgradeable program keeps its code. */
export function programDataOf({ owner, data }: Pick<Account, 'owner' | 'data'>): Uint8Array | undefined {
  const state = equal(owner, UPGRADEABLE_LOADER) ? tryRead(loaderState, data) : undefined;
  return state?.type === 'program' ? state.value.programData : undefined;
}

/** Adds each program's data account. Its address is derived if the program's own account was not watched. */
export function withProgramData({ source }: MigrationPlan, programs: Uint8Array[]): Uint8Array[] {
  return programs.flatMap((program) => {
    const account = source.state.account(program);
    const code = account ? programDataOf(account) : programAddress(program, UPGRADEABLE_LOADER);
    return code ? [program, code] : [program];
  });
}

export function asMint(account: Account | undefined): Mint | undefined {
  return account && isTokenProgram(account.owner) ? readMint(account.data) : undefined;
}

/** Token-2022 calls a mint's transfer hook in every transfer, and reads the hook's list of extra accounts. */
export function transferHookAccounts(plan: MigrationPlan, pubkey: Uint8Array): Uint8Array[] {
  const mint = asMint(plan.source.state.account(pubkey));
  const hook = mint && readExtension(mint.extensions, 'transferHook')?.programId;
  if (!hook) return [];
  const seeds = concat([new TextEncoder().encode('extra-account-metas'), pubkey]);
  return [...withProgramData(plan, [address(hook)]), programAddress(seeds, address(hook))];
}
