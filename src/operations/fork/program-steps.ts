// These steps give the fork the programs, features and sysvars that today's validator needs to run transactions.
import {
  EPOCH_REWARDS_SYSVAR,
  FEATURE_OWNER,
  NATIVE_LOADER,
  NATIVE_MINT,
  TOKEN_PROGRAM,
} from '../../bank/addresses.js';
import { programAddress } from '../../bank/program-address.js';
import { EPOCH_REWARDS_SIZE } from '../../bank/sysvars.js';
import { address, toBase58 } from '../../binary/base58.js';
import { equal, toHex } from '../../binary/bytes.js';
import type { Genesis } from '../../codecs/wire/genesis.js';
import { isTokenAccountAt, isTokenProgram, TOKEN_ACCOUNT_SIZE, TOKEN_MINT } from '../../decoders/token.js';
import { type Account, KEY_SIZE } from '../../records/layout.js';
import { CORE_PROGRAMS, LASTING_BUILTINS } from '../../releases/builtins.js';
import type { MigrationPlan, Step } from '../../rewrite/migration-plan.js';
import {
  ASSOCIATED_TOKEN_PROGRAM,
  programDataOf,
  TOKEN_PROGRAMS,
  withProgramData,
} from '../../rewrite/needed-accounts.js';
import { addBuiltins, addNativeMint } from '../../rewrite/steps/programs.js';
import { endPayout, type UserEdits } from '../../rewrite/user-edits.js';
import { putSysvar } from './time-steps.js';

const ALPENGLOW = address('A1pengvuM6JEcyNuTnMqepBKhwHE3N6PmUrdATGawhJS');

/** Returns the Alpenglow feature's account, and the account that holds the certificate of the switch to Alpenglow. */
export function alpenglowAccounts(): Uint8Array[] {
  return [ALPENGLOW, programAddress(new TextEncoder().encode('carlgration'), ALPENGLOW)];
}

function mintOf({ owner, data }: Account): Uint8Array[] {
  const isTokenAccount = data.length === TOKEN_ACCOUNT_SIZE || isTokenAccountAt(data, 0, data.length);
  return isTokenProgram(owner) && isTokenAccount ? [data.subarray(TOKEN_MINT, TOKEN_MINT + KEY_SIZE)] : [];
}

/**
 * Returns the programs and mints that the chosen and added accounts need. Token accounts that were chosen by owner need
 * no such help, because their mints have the same owner.
 */
export function neededBy(plan: MigrationPlan, { keep, add }: UserEdits): Uint8Array[] {
  const chosen = [...(keep?.pubkeys ?? []).flatMap((pubkey) => plan.source.state.account(pubkey) ?? []), ...add];
  const owners = new Map(chosen.map(({ owner }) => [toHex(owner), owner]));
  return [...withProgramData(plan, [...TOKEN_PROGRAMS, ...owners.values()]), NATIVE_MINT, ...chosen.flatMap(mintOf)];
}

/** Four features shorten the slot, which would contradict the bank and its genesis file. Their addresses share a prefix. */
function changesSlotTime(feature: Uint8Array): boolean {
  return toBase58(feature).startsWith('iBRL');
}

/** The accounts of a fresh test ledger that a fork can use. */
export class ProgramSource {
  readonly features: Account[];
  /** Each item holds a program's account, followed by its program data account if it has one. */
  readonly programs: Account[][];

  constructor(genesis: Genesis) {
    const accounts = new Map(Array.from(genesis.accounts, ({ key, value }) => [toHex(key), { ...value, pubkey: key }]));
    const all = [...accounts.values()].filter(({ lamports }) => lamports > 0n);
    const codeOf = (program: Account) => accounts.get(toHex(programDataOf(program) ?? new Uint8Array(0))) ?? [];
    this.features = all.filter(
      ({ pubkey, owner, executable }) => equal(owner, FEATURE_OWNER) && !executable && !changesSlotTime(pubkey),
    );
    this.programs = all.filter(({ executable }) => executable).map((program) => [program].concat(codeOf(program)));
  }

  get pubkeys(): Uint8Array[] {
    return [...this.features, ...this.programs.map(([program]) => program)].map(({ pubkey }) => pubkey);
  }
}

/** A stub is the account of a builtin program that the validator no longer contains. */
function isStub({ pubkey, owner }: Account): boolean {
  return equal(owner, NATIVE_LOADER) && !LASTING_BUILTINS.some((builtin) => equal(builtin.address, pubkey));
}

function takeFrom(plan: MigrationPlan, { programs, features }: ProgramSource): void {
  for (const accounts of programs) {
    const existing = plan.accounts.get(accounts[0].pubkey);
    if (existing && !(isStub(existing) && !isStub(accounts[0]))) continue;
    for (const account of accounts) plan.accounts.put(account);
    plan.note(
      existing ? 'altered' : 'invented',
      `took the program ${toBase58(accounts[0].pubkey)} from the other ledger`,
    );
  }
  const missing = features.filter(({ pubkey }) => !plan.accounts.get(pubkey));
  for (const feature of missing) plan.accounts.put(feature);
  if (missing.length > 0) plan.note('invented', `took ${missing.length} features from the other ledger`);
}

function warnOfAbsentPrograms(plan: MigrationPlan): void {
  const named = [
    ...CORE_PROGRAMS,
    { name: 'spl_token', address: TOKEN_PROGRAM },
    { name: 'spl_associated_token_account', address: ASSOCIATED_TOKEN_PROGRAM },
  ];
  const absent = named.filter((program) => {
    const account = plan.accounts.get(program.address);
    return !account || isStub(account);
  });
  if (absent.length === 0) return;
  const names = absent.map((program) => `${program.name} (${toBase58(program.address)})`).join(', ');
  plan.warnings.push(
    `these programs will not run: ${names}. --programs-from takes them from the genesis file of a fresh test ledger`,
  );
}

export function programs(programSource: ProgramSource | undefined): Step {
  return {
    name: 'programs',
    apply(plan) {
      if (programSource) takeFrom(plan, programSource);
      addBuiltins(plan, LASTING_BUILTINS);
      if (plan.accounts.get(TOKEN_PROGRAM)) addNativeMint(plan);
    },
  };
}

/** This runs after the user's edits, which may add or remove such a program. */
export const absentPrograms: Step = { name: 'programs', apply: warnOfAbsentPrograms };

/** Today's Stake program does not run without this sysvar. */
export const rewardsSysvar: Step = {
  name: 'rewards',
  apply(plan) {
    endPayout(plan);
    if (plan.accounts.get(EPOCH_REWARDS_SYSVAR)?.data.length === EPOCH_REWARDS_SIZE) return;
    putSysvar(plan, EPOCH_REWARDS_SYSVAR, new Uint8Array(EPOCH_REWARDS_SIZE));
    plan.note('invented', 'an empty EpochRewards sysvar');
  },
};

export const towerBft: Step = {
  name: 'tower-bft',
  apply(plan) {
    const present = alpenglowAccounts().filter((pubkey) => plan.accounts.get(pubkey));
    for (const pubkey of present) plan.accounts.remove(pubkey);
    if (present.length > 0) plan.note('lost', 'the Alpenglow feature, so that TowerBFT runs, as it does by default');
  },
};
