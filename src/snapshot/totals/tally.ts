import { NATIVE_LOADER, SYSVAR_OWNER } from '../../bank/addresses.js';
import type { Holdings } from '../../bank/capitalization.js';
import { KeyTable } from '../../records/key-table.js';
import { dataLengthAt, EXECUTABLE, LAMPORTS, OWNER } from '../../records/layout.js';

/** Totals over live accounts. */
export interface Tally extends Holdings {
  accounts: number;
  dataBytes: number;
}

export function emptyTally(): Tally {
  return { accounts: 0, dataBytes: 0, lamports: 0n, specialAccounts: 0, nativeAccounts: 0, poolLamports: 0n };
}

export function addTallies(a: Tally, b: Tally, sign: 1 | -1 = 1): Tally {
  return {
    accounts: a.accounts + sign * b.accounts,
    dataBytes: a.dataBytes + sign * b.dataBytes,
    lamports: a.lamports + BigInt(sign) * b.lamports,
    specialAccounts: a.specialAccounts + sign * b.specialAccounts,
    nativeAccounts: a.nativeAccounts + sign * b.nativeAccounts,
    poolLamports: a.poolLamports + BigInt(sign) * b.poolLamports,
  };
}

/** A pool starts at 2^64-1 lamports. All the SOL there is comes to less than 2^60. */
export function isRewardsPoolAt(view: DataView, at: number): boolean {
  return view.getUint8(at + LAMPORTS + 7) === 0xff;
}

const SPECIAL_OWNERS = KeyTable.of([SYSVAR_OWNER, NATIVE_LOADER]);

/** Tallies the live records at `offsets`. There must be fewer than 2^21, or the halves of the lamports would be rounded. */
export function tallyRecords(view: DataView, offsets: Uint32Array): Tally {
  const tally = emptyTally();
  let low = 0;
  let high = 0;
  let dataBytes = 0;
  for (let index = 0; index < offsets.length; index++) {
    const at = offsets[index];
    low += view.getUint32(at + LAMPORTS, true);
    high += view.getUint32(at + LAMPORTS + 4, true);
    dataBytes += dataLengthAt(view, at);
    if (isRewardsPoolAt(view, at)) tally.poolLamports += view.getBigUint64(at + LAMPORTS, true);
    const owner = SPECIAL_OWNERS.find(view, at + OWNER);
    if (owner < 0) continue;
    tally.nativeAccounts++;
    if (owner === 0 || view.getUint8(at + EXECUTABLE)) tally.specialAccounts++;
  }
  return { ...tally, accounts: offsets.length, dataBytes, lamports: (BigInt(high) << 32n) + BigInt(low) };
}
