// Wire types carry Agave's field names in camelCase, in wire order. docs/formats.md says how the releases differ.
import { bytes, struct } from '../../binary/combinators.js';
import { bool, f64, fixedBytes, u8, u64 } from '../../binary/scalars.js';
import type { ValueOf } from '../../binary/wire.js';

export const pubkey = fixedBytes(32);
export const hash = fixedBytes(32);

export const account = struct({ lamports: u64, data: bytes(), owner: pubkey, executable: bool, rentEpoch: u64 });
export type WireAccount = ValueOf<typeof account>;

export const epochSchedule = struct({
  slotsPerEpoch: u64,
  leaderScheduleSlotOffset: u64,
  warmup: bool,
  firstNormalEpoch: u64,
  firstNormalSlot: u64,
});
export type EpochSchedule = ValueOf<typeof epochSchedule>;

export const rent = struct({ lamportsPerByteYear: u64, exemptionThreshold: f64, burnPercent: u8 });
export type Rent = ValueOf<typeof rent>;

export const feeRateGovernor = struct({
  targetLamportsPerSignature: u64,
  targetSignaturesPerSlot: u64,
  minLamportsPerSignature: u64,
  maxLamportsPerSignature: u64,
  burnPercent: u8,
});

export const inflation = struct({
  initial: f64,
  terminal: f64,
  taper: f64,
  foundation: f64,
  foundationTerm: f64,
  /** The share of storage miners in 1.1. Zero since. */
  storage: f64,
});
