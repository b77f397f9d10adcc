import { hasBlockIdField, hasNoTail, ordersByWriteVersion } from '../../bank/dialect.js';
import { currentEpoch, epochOf, isUsableSchedule } from '../../bank/epochs.js';
import { isActiveFeature } from '../../bank/sysvars.js';
import { address } from '../../binary/base58.js';
import { viewOf } from '../../binary/bytes.js';
import type { Manifest } from '../../codecs/manifest.js';
import { STAKE_MATHS, type StakeMath, type StakeRules } from '../../decoders/stake-activation.js';
import { SnapcodecError } from '../../errors.js';
import type { Account } from '../../records/layout.js';

/** The feature accounts that change how stake warms up and cools down. */
export const STAKE_FEATURES = {
  reduceStakeWarmupCooldown: address('GwtDQBghCTBgmX2cpEGNPxTEBUTQRaDMGTr5qychdGMj'),
  upgradeStakeProgramToV5_1: address('s51VGwCAgebo2745DSUris72RavoLkXGUmVJosESCXr'),
  stakeProgramV2: address('Gvd9gGJZDHGMNf1b3jkxrfBQSR5etrfTQSBNKCvLSFJN'),
};

type Lookup = (key: Uint8Array) => Account | undefined;

function likelyMath(manifest: Manifest, find: Lookup): StakeMath {
  // Agave 4.4 lists no storages, and uses integers whatever the feature says.
  const isNewest = hasBlockIdField(manifest) && manifest.accountsDb.storages.length === 0;
  if (isNewest || isActiveFeature(find(STAKE_FEATURES.upgradeStakeProgramToV5_1))) return 'integers';
  if (!ordersByWriteVersion(manifest)) return 'doubles';
  return hasNoTail(manifest) && !isActiveFeature(find(STAKE_FEATURES.stakeProgramV2)) ? 'original' : 'stored-rate';
}

/**
 * The rules by which the bank may have counted, the likeliest first. No field names the release, and a migrated snapshot
 * keeps the totals of its first one, so the bank's totals have to decide. A genesis file has no manifest.
 */
export function candidateRules(manifest: Manifest | undefined, find: Lookup): StakeRules[] {
  if (!manifest) return [{ epoch: 0n, history: new Map(), math: 'integers' }];
  const { bank } = manifest;
  if (!isUsableSchedule(bank.epochSchedule)) {
    throw new SnapcodecError('BAD_ENCODING', 'the epoch schedule gives no epoch', { path: 'bank.epochSchedule' });
  }
  const reduction = find(STAKE_FEATURES.reduceStakeWarmupCooldown);
  const reducedAt = reduction && isActiveFeature(reduction) ? viewOf(reduction.data).getBigUint64(1, true) : undefined;
  const common = {
    epoch: currentEpoch(bank),
    history: new Map(Array.from(bank.stakes.stakeHistory, (entry) => [entry.epoch, entry])),
    reducedRateEpoch: reducedAt === undefined ? undefined : epochOf(bank.epochSchedule, reducedAt),
  };
  const likely = likelyMath(manifest, find);
  return [likely, ...STAKE_MATHS.filter((math) => math !== likely)].map((math) => ({ ...common, math }));
}
