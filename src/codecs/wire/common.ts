// This folder holds the wire types that all versions share. Fields are in wire order, under Solana's names in camelCase,
// and a few are shortened. Each type links to its definition in a published crate.
import { bytes, struct } from '../../binary/combinators.js';
import { bool, f64, fixedBytes, u8, u64 } from '../../binary/scalars.js';
import type { ValueOf } from '../../binary/wire.js';

export const pubkey = fixedBytes(32);
export const hash = fixedBytes(32);

/** https://docs.rs/crate/solana-sdk/1.18.26/source/src/account.rs */
export const account = struct({
  /** The balance. */
  lamports: u64,
  /** The account's data. */
  data: bytes(),
  /** The program that owns the account. */
  owner: pubkey,
  /** True if the account holds a program. */
  executable: bool,
  /** The epoch in which rent is next due. */
  rentEpoch: u64,
});
export type WireAccount = ValueOf<typeof account>;

/** https://docs.rs/crate/solana-program/1.18.26/source/src/epoch_schedule.rs */
export const epochSchedule = struct({
  /** The length of an epoch after the warm-up. */
  slotsPerEpoch: u64,
  /** How many slots before an epoch its leader schedule is computed. */
  leaderScheduleSlotOffset: u64,
  /** True if the first epochs are short and double in length. */
  warmup: bool,
  /** The first epoch of full length. */
  firstNormalEpoch: u64,
  /** The first slot of that epoch. */
  firstNormalSlot: u64,
});
export type EpochSchedule = ValueOf<typeof epochSchedule>;

/** https://docs.rs/crate/solana-program/1.18.26/source/src/rent.rs */
export const rent = struct({
  /** The price of storing one byte for a year. */
  lamportsPerByteYear: u64,
  /** An account that holds this many years of rent pays none. */
  exemptionThreshold: f64,
  /** The percentage of collected rent that is burned. */
  burnPercent: u8,
});
export type Rent = ValueOf<typeof rent>;

/** https://docs.rs/crate/solana-program/1.18.26/source/src/fee_calculator.rs */
export const feeRateGovernor = struct({
  /** The fee for a signature when the cluster runs at its target load. */
  targetLamportsPerSignature: u64,
  /** The target load. Zero keeps the fee fixed. */
  targetSignaturesPerSlot: u64,
  /** The lowest fee for a signature. */
  minLamportsPerSignature: u64,
  /** The highest fee for a signature. */
  maxLamportsPerSignature: u64,
  /** The percentage of fees that is burned. */
  burnPercent: u8,
});

/** https://docs.rs/crate/solana-sdk/1.18.26/source/src/inflation.rs */
export const inflation = struct({
  /** The yearly rate at the start. */
  initial: f64,
  /** The yearly rate in the long run. */
  terminal: f64,
  /** The fraction by which the rate falls each year. */
  taper: f64,
  /** The foundation's share of inflation. */
  foundation: f64,
  /** The number of years for which the foundation gets its share. */
  foundationTerm: f64,
  /** The share of storage miners up to Solana 1.1. It has been zero since. */
  storage: f64,
});
