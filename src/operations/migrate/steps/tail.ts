import { EPOCH_REWARDS_SYSVAR } from '../../../bank/addresses.js';
import { lastTailField } from '../../../bank/dialect.js';
import { isPayingRewards } from '../../../bank/sysvars.js';
import { equal } from '../../../binary/bytes.js';
import { mapSequence } from '../../../binary/sequence.js';
import type { Bank } from '../../../codecs/wire/bank.js';
import type { EpochStakes, VersionedEpochStakes } from '../../../codecs/wire/stakes.js';
import { TAIL_FIELDS, type Tail, type TailField } from '../../../codecs/wire/tail.js';
import type { Release } from '../../../releases/release.js';
import { type Draft, releaseStep, type Step } from '../draft.js';

/** How many tail fields there are up to and including this one. */
function countTo(field: Release['readsTail'] | undefined): number {
  return field === 'anything' ? Number.POSITIVE_INFINITY : TAIL_FIELDS.indexOf(field as TailField) + 1;
}

export const rewardPayout = releaseStep('reward-payout', (draft, release) => {
  const inTail = draft.manifest.tail.epochRewardStatus && !release.takesPayoutInTail;
  const inSysvar = isPayingRewards(draft.accounts.get(EPOCH_REWARDS_SYSVAR)) && !release.takesPayoutInSysvar;
  if (!inTail && !inSysvar) return;
  draft.impossible(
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

function placeEpochStakes(draft: Draft, place: 'bank' | 'tail'): void {
  const { bank, tail } = draft.manifest;
  const entries = Array.from(draft.epochStakes, ([key, value]) => ({ key, value }));
  const withDelegations = !draft.release?.checksLeader;
  bank.epochStakes = place === 'bank' ? entries : [];
  if (place === 'tail')
    tail.versionedEpochStakes = entries.map(({ key, value }) => ({ key, value: versioned(value, withDelegations) }));
  else if (tail.versionedEpochStakes) tail.versionedEpochStakes = [];
  draft.newEpochStakes = undefined;
}

export const epochStakes: Step = {
  name: 'epoch-stakes',
  apply(draft) {
    const { release, bank, manifest } = draft;
    const inTail = Boolean(manifest.tail.versionedEpochStakes?.length);
    if (release && !release.takesEpochStakesInBank && bank.epochStakes.length > 0) {
      draft.obstacle('the epoch stakes are in the bank, not in the tail');
      placeEpochStakes(draft, 'tail');
      draft.note('altered', 'moved the epoch stakes from the bank to the tail');
    } else if (release && inTail && countTo(release.writesTail) < countTo('versionedEpochStakes')) {
      placeEpochStakes(draft, 'bank');
      draft.note('altered', 'moved the epoch stakes from the tail to the bank, without their credits');
    } else if (draft.newEpochStakes) {
      placeEpochStakes(draft, inTail ? 'tail' : 'bank');
    }
  },
};

function feeRateOf({ blockhashQueue: { lastHash, hashes }, feeCalculator }: Bank): bigint {
  for (const { key, value } of hashes) if (lastHash && equal(key, lastHash)) return value.lamportsPerSignature;
  return feeCalculator;
}

/** The hashes among these are filled in when the snapshot is sealed. */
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

/** A loader refuses bytes that it does not know, so a tail for an older one must be cut, and not merely emptied. */
export const tail = releaseStep('tail', (draft, release) => {
  const { bank, tail } = draft.manifest;
  const source = draft.source.snapshot.manifest;
  const length = countTo(lastTailField(source)) + (source.tail.unknown ? 1 : 0);
  if (length > countTo(release.readsTail)) draft.obstacle(`the manifest goes on past what ${release.id} reads`);
  const keeps = release.writesTail === TAIL_FIELDS.at(-1) ? Number.POSITIVE_INFINITY : countTo(release.writesTail);
  if (tail.lamportsPerSignature !== undefined && keeps < countTo('lamportsPerSignature'))
    bank.feeCalculator = tail.lamportsPerSignature;
  const cut = [...TAIL_FIELDS, 'unknown' as const].slice(keeps).filter((field) => tail[field] !== undefined);
  const added = TAIL_FIELDS.slice(0, countTo(release.writesTail)).filter((field) => tail[field] === undefined);
  const empty = emptyTail(bank);
  for (const field of cut) delete tail[field];
  for (const field of added) Object.assign(tail, { [field]: empty[field] });
  if (cut.length > 0) draft.note('lost', `the tail fields ${cut.join(', ')}`);
  if (added.length > 0) draft.note('invented', `the tail fields ${added.join(', ')}`);
});
