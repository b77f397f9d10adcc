/** What `capitalizationBy` needs to know of the live accounts. */
export interface Holdings {
  /** This sum is not cut to 64 bits, because old ledgers hold more than that. */
  lamports: bigint;
  /** This counts sysvars and builtin programs. Up to 1.5, the one lamport of each was no part of the capitalization. */
  specialAccounts: number;
  /** This also counts the native loader's accounts that are not executable, which 1.1 and 1.2 leave out too. */
  nativeAccounts: number;
  /** The rewards pools of 2020 held nearly 2^64 lamports each, which were never part of the capitalization. */
  poolLamports: bigint;
}

export const CAPITALIZATION_RULES = ['sum', 'withoutPools', 'withoutSpecial', 'withoutNative'] as const;
export type CapitalizationRule = (typeof CAPITALIZATION_RULES)[number];

export function capitalizationBy(rule: CapitalizationRule, held: Holdings): bigint {
  if (rule === 'sum') return held.lamports;
  const uncounted = { withoutPools: 0, withoutSpecial: held.specialAccounts, withoutNative: held.nativeAccounts }[rule];
  return held.lamports - held.poolLamports - BigInt(uncounted);
}
