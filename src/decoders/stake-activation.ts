// How much of a delegation counts in an epoch: https://docs.rs/solana-stake-interface/5.0.0/solana_stake_interface/state/struct.Delegation.html
import { U64_MAX } from '../binary/bytes.js';
import type { Delegation } from '../codecs/wire/stakes.js';

/** The stake of one delegation, or of the whole cluster, in one epoch. `deactivating` is a part of `effective`. */
export interface Activation {
  effective: bigint;
  activating: bigint;
  deactivating: bigint;
}

/**
 * The ways in which releases have computed warm-up and cool-down, newest first:
 * - `integers`: Agave 4.4, and 4.2 once the feature `upgrade_bpf_stake_program_to_v5_1` is active.
 * - `doubles`: from Solana 1.16.
 * - `stored-rate`: up to 1.14, which took the rate from each delegation.
 * - `original`: before the feature `stake_program_v2` of 1.4. A stake that was deactivated in the epoch of its activation
 *   still warmed up for one epoch.
 */
export const STAKE_MATHS = ['integers', 'doubles', 'stored-rate', 'original'] as const;
export type StakeMath = (typeof STAKE_MATHS)[number];

export interface StakeRules {
  epoch: bigint;
  /** The cluster's totals in earlier epochs. */
  history: ReadonlyMap<bigint, Activation>;
  /** The epoch in which the feature `reduce_stake_warmup_cooldown` became active, if it has. */
  reducedRateEpoch?: bigint;
  math: StakeMath;
}

const BASIS_POINTS = 10_000;
const FIRST_RATE = 2_500;
const REDUCED_RATE = 900;
const U128_MAX = 2n ** 128n - 1n;

/** Rust's cast saturates, and makes 0 of a NaN. */
function toU64(value: number): bigint {
  return value >= 2 ** 64 ? U64_MAX : value > 0 ? BigInt(Math.floor(value)) : 0n;
}

/** A delegation's share of what the cluster lets change in `epoch`. */
function allowance(
  delegation: Delegation,
  rules: StakeRules,
  epoch: bigint,
  waiting: bigint,
  cluster: { effective: bigint; waiting: bigint },
): bigint {
  const rate = rules.reducedRateEpoch !== undefined && epoch >= rules.reducedRateEpoch ? REDUCED_RATE : FIRST_RATE;
  if (rules.math === 'integers') {
    const product = waiting * cluster.effective * BigInt(rate);
    return (product < U128_MAX ? product : U128_MAX) / (cluster.waiting * BigInt(BASIS_POINTS));
  }
  const weight = Number(waiting) / Number(cluster.waiting);
  const effective = Number(cluster.effective);
  const storedRate = delegation.warmupCooldownRate.value;
  if (rules.math === 'original') return toU64(weight * effective * storedRate);
  return toU64(weight * (effective * (rules.math === 'stored-rate' ? storedRate : rate / BASIS_POINTS)));
}

/** What is left in epoch `to` of an amount that began to wait in epoch `from`. An epoch older than the history is done. */
function stillWaiting(
  delegation: Delegation,
  rules: StakeRules,
  direction: 'activating' | 'deactivating',
  amount: bigint,
  [from, to]: [bigint, bigint],
): bigint {
  if (!rules.history.has(from)) return 0n;
  let waiting = amount;
  let epoch = from;
  do {
    const totals = rules.history.get(epoch++);
    if (!totals || totals[direction] === 0n) break;
    const cluster = { effective: totals.effective, waiting: totals[direction] };
    const step = allowance(delegation, rules, epoch, waiting, cluster) || 1n;
    waiting = step < waiting ? waiting - step : 0n;
  } while (waiting > 0n && epoch < to);
  return waiting;
}

function warmedUp(delegation: Delegation, rules: StakeRules): { effective: bigint; activating: bigint } {
  const { stake, activationEpoch, deactivationEpoch } = delegation;
  if (activationEpoch === U64_MAX) return { effective: stake, activating: 0n };
  const neverCounted = activationEpoch === deactivationEpoch && rules.math !== 'original';
  if (neverCounted || rules.epoch < activationEpoch) return { effective: 0n, activating: 0n };
  if (rules.epoch === activationEpoch) return { effective: 0n, activating: stake };
  const end = rules.epoch < deactivationEpoch ? rules.epoch : deactivationEpoch;
  const activating = stillWaiting(delegation, rules, 'activating', stake, [activationEpoch, end]);
  return { effective: stake - activating, activating };
}

export function stakeActivation(delegation: Delegation, rules: StakeRules): Activation {
  const { effective, activating } = warmedUp(delegation, rules);
  const { deactivationEpoch } = delegation;
  if (rules.epoch < deactivationEpoch) return { effective, activating, deactivating: 0n };
  const left =
    rules.epoch === deactivationEpoch
      ? effective
      : stillWaiting(delegation, rules, 'deactivating', effective, [deactivationEpoch, rules.epoch]);
  return { effective: left, activating: 0n, deactivating: left };
}
