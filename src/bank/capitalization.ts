/** What `capitalizationBy` needs to know of the live accounts. */
export interface Holdings {
  /** Without bound: old ledgers hold more than 64 bits of them. */
  lamports: bigint;
  /** Sysvars and builtin programs, whose one lamport each was no part of the capitalization up to 1.5. */
  specialAccounts: number;
  /** The same, with accounts of the native loader that are not executable, as 1.1 and 1.2 count. */
  nativeAccounts: number;
  /** The lamports of the bottomless rewards pools of 2020, which never were part of it. */
  poolLamports: bigint;
}

export const CAPITALIZATION_RULES = ['sum', 'withoutPools', 'withoutSpecial', 'withoutNative'] as const;
export type CapitalizationRule = (typeof CAPITALIZATION_RULES)[number];

export function capitalizationBy(rule: CapitalizationRule, held: Holdings): bigint {
  if (rule === 'sum') return held.lamports;
  const uncounted = { withoutPools: 0, withoutSpecial: held.specialAccounts, withoutNative: held.nativeAccounts }[rule];
  return held.lamports - held.poolLamports - BigInt(uncounted);
}
