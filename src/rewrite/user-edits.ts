// The user's own changes: which accounts to keep, remove and add.
import {
  EPOCH_REWARDS_SYSVAR,
  FEATURE_OWNER,
  NATIVE_LOADER,
  STAKE_CONFIG,
  SYSVAR_OWNER,
  UPGRADEABLE_LOADER,
} from '../bank/addresses.js';
import { programAddress } from '../bank/program-address.js';
import { EPOCH_REWARDS_SIZE, isPayingRewards } from '../bank/sysvars.js';
import { address, toBase58 } from '../binary/base58.js';
import { equal, toHex, viewOf } from '../binary/bytes.js';
import type { Stakes } from '../codecs/wire/stakes.js';
import { SnapcodecError } from '../errors.js';
import { KeyTable } from '../records/key-table.js';
import { type Account, KEY_SIZE } from '../records/layout.js';
import { CORE_PROGRAMS } from '../releases/builtins.js';
import { readAccounts } from './account-json.js';
import { AccountSubset } from './account-subset.js';
import type { EditRequest } from './edit-options.js';
import type { MigrationPlan, Step } from './migration-plan.js';

export interface UserEdits {
  /** Missing where everything is kept. */
  keep?: { owners: Uint8Array[]; pubkeys: Uint8Array[] };
  remove: Uint8Array[];
  add: Account[];
}

export async function readUserEdits({ owners, pubkeys, remove = [], add = [] }: EditRequest): Promise<UserEdits> {
  const accounts = await readAccounts(add);
  const named = new Set(remove);
  for (const pubkey of accounts.map((account) => toBase58(account.pubkey))) {
    if (named.has(pubkey))
      throw new SnapcodecError('USAGE', `the account ${pubkey} is added twice, or both added and removed`);
    named.add(pubkey);
  }
  const keep = (owners || pubkeys) && { owners: (owners ?? []).map(address), pubkeys: (pubkeys ?? []).map(address) };
  return { keep, remove: [...new Set(remove)].map(address), add: accounts };
}

/** The accounts that the steps below must be able to look at. */
export function keysOf({ keep, remove, add }: UserEdits): Uint8Array[] {
  return [...(keep?.owners ?? []), ...(keep?.pubkeys ?? []), ...remove, ...add.map(({ pubkey }) => pubkey)];
}

const PROGRAM_TAG = 2;

/** Where an upgradeable program keeps its code. */
export function programDataOf({ owner, data }: Pick<Account, 'owner' | 'data'>): Uint8Array | undefined {
  const isProgram =
    equal(owner, UPGRADEABLE_LOADER) && data.length >= 36 && viewOf(data).getUint32(0, true) === PROGRAM_TAG;
  return isProgram ? data.subarray(4, 36) : undefined;
}

/** Programs with their code, whose address the program's account states, or failing that, the loader derives. */
export function withProgramData({ source }: MigrationPlan, programs: Uint8Array[]): Uint8Array[] {
  return programs.flatMap((program) => {
    const account = source.state.account(program);
    const code = account ? programDataOf(account) : programAddress(program, UPGRADEABLE_LOADER);
    return code ? [program, code] : [program];
  });
}

/** A bank passes an epoch boundary only with stake: this keeps every voter, with its largest delegation. */
export function votersWithStake({ voteAccounts, stakeDelegations }: Stakes): Uint8Array[] {
  const largest = new Map<string, { key: Uint8Array; stake: bigint }>();
  for (const { key, value } of stakeDelegations) {
    const voter = toHex(value.voter);
    if (value.stake > (largest.get(voter)?.stake ?? 0n)) largest.set(voter, { key, stake: value.stake });
  }
  return [...voteAccounts, ...largest.values()].map(({ key }) => key);
}

/**
 * `alsoKeep` names what else the result needs, beyond builtins, sysvars, features and the code of kept programs. An
 * incremental keeps whatever its `base` does.
 */
export function subset(
  { keep }: UserEdits,
  alsoKeep: (plan: MigrationPlan) => Uint8Array[],
  base?: MigrationPlan,
): Step {
  return {
    name: 'subset',
    apply(plan) {
      if (!keep) return;
      const exists = (pubkey: Uint8Array) => plan.source.state.account(pubkey) !== undefined;
      for (const pubkey of keep.pubkeys)
        if (!exists(pubkey)) plan.warnings.push(`the account ${toBase58(pubkey)} is not in the snapshot`);
      const programs = [
        ...keep.owners,
        ...keep.pubkeys.filter(exists),
        ...CORE_PROGRAMS.map((program) => program.address),
        FEATURE_OWNER,
      ];
      const pubkeys = KeyTable.of([
        ...keep.pubkeys,
        ...withProgramData(plan, programs),
        STAKE_CONFIG,
        ...alsoKeep(plan),
      ]);
      const inBase = viewOf(base?.accounts.subset?.pubkeys.bytes ?? new Uint8Array(0));
      for (let at = 0; at < inBase.byteLength; at += KEY_SIZE) pubkeys.add(inBase, at);
      plan.accounts.subset = new AccountSubset({
        owners: KeyTable.of([...keep.owners, NATIVE_LOADER, SYSVAR_OWNER, FEATURE_OWNER]),
        pubkeys,
        mints: new KeyTable(),
      });
      plan.note(
        'lost',
        `every account but those of ${keep.owners.length} owners and ${keep.pubkeys.length} pubkeys, and those that they or the bank need`,
      );
      endPayout(plan);
    },
  };
}

/** A loader would work out the unpaid rewards again, from stake accounts that are no longer all there. */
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
      for (const account of add) {
        const replaces = plan.accounts.get(account.pubkey);
        plan.accounts.put(account);
        plan.note(
          replaces ? 'altered' : 'invented',
          `${replaces ? 'replaced' : 'added'} the account ${toBase58(account.pubkey)}`,
        );
      }
    },
  };
}
