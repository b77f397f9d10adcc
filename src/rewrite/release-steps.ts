import { EPOCH_REWARDS_SYSVAR, NATIVE_MINT } from '../bank/addresses.js';
import { rentPartition as partitionOf } from '../bank/rent-partition.js';
import type { Extras } from '../checks/run-checks.js';
import type { Genesis } from '../codecs/wire/genesis.js';
import { CORE_PROGRAMS, LASTING_BUILTINS } from '../releases/builtins.js';
import { FEATURES } from '../releases/features.js';
import type { Release } from '../releases/release.js';
import type { Snapshot } from '../snapshot/open/snapshot.js';
import type { Step } from './migration-plan.js';
import { genesisFile, leader, oldBankFields } from './steps/bank-fields.js';
import { capacity } from './steps/capacity.js';
import { container } from './steps/container.js';
import { hashes, rentPartition } from './steps/hashes.js';
import { builtins, nativeMint, rewardsPools } from './steps/programs.js';
import { stakesCache, unreadableVoters } from './steps/stakes-cache.js';
import { blockhashGroup, errorTags, statusSlots } from './steps/status-cache.js';
import { baseManifest, epochStakes, rewardPayout, tail } from './steps/tail.js';
import { timing } from './steps/timing.js';
import { voteAccounts } from './steps/votes.js';

/** What every plan ends with, in the order in which the steps depend on each other: accounts, their caches, the bank. */
export function releaseSteps(convertVotes = false): Step[] {
  return [
    container,
    genesisFile,
    rewardPayout,
    rewardsPools,
    builtins,
    nativeMint,
    voteAccounts(convertVotes),
    rentPartition,
    stakesCache,
    unreadableVoters,
    statusSlots,
    blockhashGroup,
    errorTags,
    capacity,
    epochStakes,
    timing,
    oldBankFields,
    leader,
    tail,
    hashes,
    baseManifest,
  ];
}

/** What those steps need to learn while the source is verified, with the accounts in `watch` for other steps. */
export function extrasFor(
  { manifest: { bank } }: Snapshot,
  release: Release | undefined,
  genesis: Genesis | undefined,
  watch: readonly Uint8Array[] = [],
): Extras {
  const programs = [...LASTING_BUILTINS, ...CORE_PROGRAMS, ...(release?.builtins ?? [])].map(({ address }) => address);
  const ranges = release?.hashesRentPartition && partitionOf(bank, genesis && genesis.clusterType.type === 'mainnet');
  return {
    watch: [...programs, ...Object.values(FEATURES), NATIVE_MINT, EPOCH_REWARDS_SYSVAR, ...watch],
    partition: ranges ? { ranges, slot: bank.slot } : undefined,
  };
}
