import { option, string, struct, variants } from '../../binary/combinators.js';
import { i64, u32, u64, unit } from '../../binary/scalars.js';
import { map, sequence } from '../../binary/sequence.js';
import type { ValueOf } from '../../binary/wire.js';
import { account, epochSchedule, feeRateGovernor, inflation, pubkey, rent } from './common.js';

/**
 * `genesis.bin`, which has had this layout since Solana 1.0.3.
 * https://docs.rs/crate/solana-sdk/1.18.26/source/src/genesis_config.rs
 */
export const genesis = struct({
  creationTime: i64,
  accounts: map(pubkey, account),
  nativeInstructionProcessors: sequence(struct({ name: string(), program: pubkey })),
  rewardsPools: map(pubkey, account),
  ticksPerSlot: u64,
  /** Up to Solana 1.2 this is the number of slots in a storage segment. */
  unused: u64,
  pohConfig: struct({
    targetTickDuration: struct({ seconds: u64, nanoseconds: u32 }),
    targetTickCount: option(u64),
    hashesPerTick: option(u64),
  }),
  backwardsCompat: u64,
  feeRateGovernor,
  rent,
  inflation,
  epochSchedule,
  clusterType: variants({ testnet: unit, mainnet: unit, devnet: unit, development: unit }),
});

export type Genesis = ValueOf<typeof genesis>;
export type Cluster = Genesis['clusterType']['type'];
