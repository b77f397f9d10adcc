// These steps apply the user's own changes: which accounts to keep, remove and add.
import {
  EPOCH_REWARDS_SYSVAR,
  FEATURE_OWNER,
  NATIVE_LOADER,
  STAKE_CONFIG,
  SYSVAR_OWNER,
  UPGRADEABLE_LOADER,
} from '../bank/addresses.js';
import { EPOCH_REWARDS_SIZE, isPayingRewards } from '../bank/sysvars.js';
import { address, toBase58 } from '../binary/base58.js';
import { equal, toHex } from '../binary/bytes.js';
import type { Stakes } from '../codecs/wire/stakes.js';
import { resetSlots } from '../decoders/reset-slots.js';
import { SnapcodecError } from '../errors.js';
import { KeyTable } from '../records/key-table.js';
import type { Account } from '../records/layout.js';
import { CORE_PROGRAMS } from '../releases/builtins.js';
import { readAccounts } from './account-files.js';
import { AccountSubset } from './account-subset.js';
import type { EditRequest } from './edit-options.js';
import type { MigrationPlan, Step } from './migration-plan.js';
import { asMint, programDataOf, TOKEN_PROGRAMS, transferHookAccounts, withProgramData } from './needed-accounts.js';

/** What a subset keeps by the user's choice. */
interface Chosen {
  owners: Uint8Array[];
  pubkeys: Uint8Array[];
  mints: Uint8Array[];
}

export interface UserEdits {
  /** This is undefined if every account is kept. */
  keep?: Chosen;
  remove: Uint8Array[];
  add: Account[];
}

export async function readUserEdits(request: EditRequest): Promise<UserEdits> {
  const { owners, pubkeys, mints, remove = [], add = [] } = request;
  const accounts = await readAccounts(add);
  const named = new Set(remove);
  for (const pubkey of accounts.map((account) => toBase58(account.pubkey))) {
    if (named.has(pubkey))
      throw new SnapcodecError('USAGE', `the account ${pubkey} is added twice, or both added and removed`);
    named.add(pubkey);
  }
  const distinct = (keys: readonly string[] = []) => [...new Set(keys)].map(address);
  const keep = (owners || pubkeys || mints) && {
    owners: distinct(owners),
    pubkeys: distinct(pubkeys),
    mints: distinct(mints),
  };
  return { keep, remove: distinct(remove), add: accounts };
}

function programDataOfAll(accounts: Account[]): Uint8Array[] {
  return accounts.flatMap((account) => programDataOf(account) ?? []);
}

/** Returns the accounts that must be watched while the source is checked, because the steps below read them. */
export function keysOf({ keep, remove, add }: UserEdits): Uint8Array[] {
  const chosen = keep ? [...keep.owners, ...keep.pubkeys, ...keep.mints, ...TOKEN_PROGRAMS] : [];
  return [...chosen, ...remove, ...add.map(({ pubkey }) => pubkey), ...programDataOfAll(add)];
}

/** A bank cannot pass an epoch boundary without stake, so a subset keeps each vote account and its largest delegation. */
export function votersWithStake({ voteAccounts, stakeDelegations }: Stakes): Uint8Array[] {
  const largest = new Map<string, { key: Uint8Array; stake: bigint }>();
  for (const { key, value } of stakeDelegations) {
    const voter = toHex(value.voter);
    if (value.stake > (largest.get(voter)?.stake ?? 0n)) largest.set(voter, { key, stake: value.stake });
  }
  return [...voteAccounts, ...largest.values()].map(({ key }) => key);
}

function warnOfWrongChoices({ source, warnings }: MigrationPlan, { pubkeys, mints }: Chosen): void {
  for (const pubkey of [...pubkeys, ...mints]) {
    if (!source.state.account(pubkey)) warnings.push(`the account ${toBase58(pubkey)} is not in the snapshot`);
  }
  for (const pubkey of mints) {
    const account = source.state.account(pubkey);
    if (account && !asMint(account)) warnings.push(`the account ${toBase58(pubkey)} is not a mint`);
  }
}

/**
 * An incremental archive cannot bring back a record that its full archive has dropped. A hook that was set between the
 * two is therefore left out, with a warning.
 */
function hooksToKeep(plan: MigrationPlan, mints: Uint8Array[], inBase: KeyTable | undefined): Uint8Array[] {
  return mints.flatMap((mint) => {
    const needed = transferHookAccounts(plan, mint);
    if (!inBase || needed.every((pubkey) => inBase.has(pubkey))) return needed;
    plan.warnings.push(
      `the transfer hook of ${toBase58(mint)} is newer than the full archive, and is not kept; leave out --keep-incremental`,
    );
    return [];
  });
}

function describeChoice({ owners, pubkeys, mints }: Chosen): string {
  return Object.entries({ owner: owners, pubkey: pubkeys, mint: mints })
    .filter(([, keys]) => keys.length > 0)
    .map(([noun, keys]) => `${keys.length} ${noun}${keys.length > 1 ? 's' : ''}`)
    .join(' and ');
}

/**
 * Keeps the chosen accounts, the code of chosen programs, and the builtins, sysvars and features. `alsoKeep` names what
 * else the caller's result needs. An incremental archive also keeps whatever its `base` keeps.
 */
export function subset(
  { keep, add }: UserEdits,
  alsoKeep: (plan: MigrationPlan) => Uint8Array[],
  base?: MigrationPlan,
): Step {
  return {
    name: 'subset',
    apply(plan) {
      if (!keep) return;
      warnOfWrongChoices(plan, keep);
      const programs = [
        ...keep.owners,
        ...keep.pubkeys.filter((pubkey) => plan.source.state.account(pubkey)),
        ...(keep.mints.length > 0 ? TOKEN_PROGRAMS : []),
        ...CORE_PROGRAMS.map((program) => program.address),
        FEATURE_OWNER,
      ];
      const inBase = base?.accounts.subset?.pubkeys;
      const pubkeys = KeyTable.of([
        ...keep.pubkeys,
        ...keep.mints,
        ...hooksToKeep(plan, keep.mints, inBase),
        ...withProgramData(plan, programs),
        ...programDataOfAll(add),
        STAKE_CONFIG,
        ...alsoKeep(plan),
        ...(inBase ? Array.from({ length: inBase.size }, (_, index) => inBase.key(index)) : []),
      ]);
      plan.accounts.subset = new AccountSubset({
        owners: KeyTable.of([...keep.owners, NATIVE_LOADER, SYSVAR_OWNER, FEATURE_OWNER]),
        pubkeys,
        mints: KeyTable.of(keep.mints),
      });
      const chosen = describeChoice(keep) || 'no pubkey';
      plan.note('lost', `every account but those of ${chosen}, and those that they or the bank need`);
      endPayout(plan);
    },
  };
}

/** Ends a reward payout, because a validator would compute the unpaid rewards again from stake accounts that are gone. */
export function endPayout(plan: MigrationPlan): void {
  const sysvar = plan.accounts.get(EPOCH_REWARDS_SYSVAR);
  if (plan.manifest.tail.epochRewardStatus) {
    delete plan.manifest.tail.epochRewardStatus;
    plan.accounts.remove(EPOCH_REWARDS_SYSVAR);
  } else if (sysvar && isPayingRewards(sysvar)) {
    plan.accounts.put({ ...sysvar, data: new Uint8Array(EPOCH_REWARDS_SIZE) });
  } else return;
  plan.note('lost', 'the staking rewards that were still to be paid out');
}

function addAccount(plan: MigrationPlan, account: Account): void {
  const name = toBase58(account.pubkey);
  if (plan.accounts.get(account.pubkey)) plan.note('altered', `replaced the account ${name}`);
  else plan.note('invented', `added the account ${name}`);
  const data = resetSlots(account, plan.bank.slot);
  plan.accounts.put(data ? { ...account, data } : account);
  if (!data) return;
  const what = equal(account.owner, UPGRADEABLE_LOADER)
    ? `the deployment slot of the program data ${name}`
    : `the last extended slot of the lookup table ${name}`;
  plan.note('altered', `reset ${what} to 0, as it was later than the snapshot's slot ${plan.bank.slot}`);
}

/** `solana account PROGRAM` saves only the 36 bytes that point to the code, which is easy to overlook. */
function warnOfMissingCode(plan: MigrationPlan, account: Account): void {
  const code = programDataOf(account);
  if (!code || plan.accounts.get(code)) return;
  plan.warnings.push(
    `the program ${toBase58(account.pubkey)} will not run without its program data; add the account ${toBase58(code)} too`,
  );
}

export function edit({ remove, add }: UserEdits): Step {
  return {
    name: 'edit',
    apply(plan) {
      for (const pubkey of remove) {
        if (!plan.accounts.get(pubkey)) {
          plan.warnings.push(
            `the account ${toBase58(pubkey)}, which was to be removed, is not there at slot ${plan.bank.slot}`,
          );
          continue;
        }
        plan.accounts.remove(pubkey);
        plan.note('lost', `removed the account ${toBase58(pubkey)}`);
      }
      for (const account of add) addAccount(plan, account);
      for (const account of add) warnOfMissingCode(plan, account);
    },
  };
}
