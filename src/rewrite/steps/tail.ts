import { EPOCH_REWARDS_SYSVAR } from '../../bank/addresses.js';
import { lastTailField } from '../../bank/dialect.js';
import { isPayingRewards } from '../../bank/sysvars.js';
import { equal, isZero } from '../../binary/bytes.js';
import { mapSequence } from '../../binary/sequence.js';
import type { Manifest } from '../../codecs/manifest.js';
import { TAIL_FIELDS, type Tail, type TailField } from '../../codecs/v1_2_0/tail.js';
import type { Bank } from '../../codecs/wire/bank.js';
import type { EpochStakes, VersionedEpochStakes } from '../../codecs/wire/stakes.js';
import type { Release } from '../../releases/release.js';
import { type MigrationPlan, releaseStep, type Step } from '../migration-plan.js';

/** How many tail fields there are up to and including this one. */
function countTo(field: Release['readsTail'] | undefined): number {
  return field === 'anything' ? Number.POSITIVE_INFINITY : TAIL_FIELDS.indexOf(field as TailField) + 1;
}

export const rewardPayout = releaseStep('reward-payout', (plan, release) => {
  const inTail = plan.manifest.tail.epochRewardStatus && !release.takesPayoutInTail;
  const inSysvar = isPayingRewards(plan.accounts.get(EPOCH_REWARDS_SYSVAR)) && !release.takesPayoutInSysvar;
  if (!inTail && !inSysvar) return;
  plan.impossible(
    `staking rewards are being paid out in a way that ${release.id} cannot continue, and the rest would be lost; take a later snapshot`,
  );
});

/** A release that discards the delegations of past epochs gets none. Nothing reads the credits that go with them. */
function versioned(of: EpochStakes, withDelegations: boolean): VersionedEpochStakes {
  const delegations = withDelegations ? of.stakes.stakeDelegations : [];
  const stakeDelegations = mapSequence(delegations, ({ key, value }) => ({
    key,
    value: { delegation: value, creditsObserved: 0n },
  }));
  return { type: 'current', value: { ...of, stakes: { ...of.stakes, stakeDelegations } } };
}

function placeEpochStakes(plan: MigrationPlan, place: 'bank' | 'tail'): void {
  const { bank, tail } = plan.manifest;
  const entries = Array.from(plan.epochStakes, ([key, value]) => ({ key, value }));
  const withDelegations = plan.release?.keepsEpochDelegations ?? true;
  bank.epochStakes = place === 'bank' ? entries : [];
  if (place === 'tail')
    tail.versionedEpochStakes = entries.map(({ key, value }) => ({ key, value: versioned(value, withDelegations) }));
  else if (tail.versionedEpochStakes) tail.versionedEpochStakes = [];
  plan.newEpochStakes = undefined;
}

export const epochStakes: Step = {
  name: 'epoch-stakes',
  apply(plan) {
    const { release, bank, manifest } = plan;
    const inTail = Boolean(manifest.tail.versionedEpochStakes?.length);
    if (release && !release.takesEpochStakesInBank && bank.epochStakes.length > 0) {
      plan.obstacle('the epoch stakes are in the bank, not in the tail');
      placeEpochStakes(plan, 'tail');
      plan.note('altered', 'moved the epoch stakes from the bank to the tail');
    } else if (release && inTail && countTo(release.writesTail) < countTo('versionedEpochStakes')) {
      placeEpochStakes(plan, 'bank');
      plan.note('altered', 'moved the epoch stakes from the tail to the bank, without their credits');
    } else if (plan.newEpochStakes) {
      placeEpochStakes(plan, inTail ? 'tail' : 'bank');
    }
  },
};

function feeRateOf({ blockhashQueue: { lastHash, hashes }, feeCalculator }: Bank): bigint {
  for (const { key, value } of hashes) if (lastHash && equal(key, lastHash)) return value.lamportsPerSignature;
  return feeCalculator;
}

/**
 * What each tail field holds in a snapshot that never had it. The type makes the compiler ask for every field here.
 * `recomputeHashes` later fills in the hashes and the block id.
 */
function emptyTail(bank: Bank): Required<Pick<Tail, TailField>> {
  return {
    historicalRoots: [],
    historicalRootsWithHash: [],
    lamportsPerSignature: feeRateOf(bank),
    incrementalPersistence: null,
    epochAccountsHash: null,
    versionedEpochStakes: [],
    accountsLtHash: null,
    blockId: null,
  };
}

function isTooLong(manifest: Manifest, release: Release): boolean {
  return countTo(lastTailField(manifest)) + (manifest.tail.unknown ? 1 : 0) > countTo(release.readsTail);
}

/** A loader uses the bank of a pair's incremental, but it must be able to parse the full archive's too. */
export const baseManifest = releaseStep('base-manifest', (plan, release) => {
  const { isPair, parts } = plan.source.snapshot;
  if (!isPair) return;
  const [{ manifest }] = parts;
  const { bank, tail } = manifest;
  const faults = [
    isTooLong(manifest, release) && `goes on past what ${release.id} reads`,
    tail.epochRewardStatus && !release.takesPayoutInTail && 'ends in a reward payout of Solana 1.16 to 1.18',
    bank.epochStakes.length > 0 && !release.takesEpochStakesInBank && 'has its epoch stakes in the bank',
    !tail.accountsLtHash && release.lattice === true && 'has no lattice hash',
  ];
  for (const fault of faults) if (fault) plan.obstacle(`the manifest of the full archive ${fault}`);
});

/** A loader refuses bytes that it does not know, so a tail for an older one must be cut, and not merely emptied. */
export const tail = releaseStep('tail', (plan, release) => {
  const { bank, tail } = plan.manifest;
  if (isTooLong(plan.source.snapshot.manifest, release))
    plan.obstacle(`the manifest goes on past what ${release.id} reads`);
  // Bytes that we do not know can stay only behind every field that we do know, and only for a loader that skips them.
  const keepsUnknown = release.readsTail === 'anything' && countTo(release.writesTail) === TAIL_FIELDS.length;
  const keeps = keepsUnknown ? Number.POSITIVE_INFINITY : countTo(release.writesTail);
  if (tail.blockId && isZero(tail.blockId) && !release.takesZeroBlockId) {
    plan.obstacle('the block id is all zeros');
    tail.blockId = null;
  }
  if (tail.lamportsPerSignature !== undefined && keeps < countTo('lamportsPerSignature'))
    bank.feeCalculator = tail.lamportsPerSignature;
  const cut = [...TAIL_FIELDS, 'unknown' as const].slice(keeps).filter((field) => tail[field] !== undefined);
  const added = TAIL_FIELDS.slice(0, countTo(release.writesTail)).filter((field) => tail[field] === undefined);
  const empty = emptyTail(bank);
  for (const field of cut) delete tail[field];
  for (const field of added) Object.assign(tail, { [field]: empty[field] });
  if (cut.length > 0) plan.note('lost', `the tail fields ${cut.join(', ')}`);
  if (added.length > 0) plan.note('invented', `the tail fields ${added.join(', ')}`);
});
