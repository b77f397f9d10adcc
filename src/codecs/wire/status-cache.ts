import { struct, variants } from '../../binary/combinators.js';
import { bool, fixedBytes, u64, unit } from '../../binary/scalars.js';
import { map, sequence } from '../../binary/sequence.js';
import type { ValueOf } from '../../binary/wire.js';
import { hash } from './common.js';
import { transactionError } from './transaction-error.js';

const status = struct({
  /** Part of a signature or a message hash, from `keyIndex` on. */
  keySlice: fixedBytes(20),
  result: variants({ Ok: unit, Err: transactionError }),
});

const slotDelta = struct({
  slot: u64,
  isRoot: bool,
  /** By the transactions' recent blockhash. */
  buckets: map(hash, struct({ keyIndex: u64, statuses: sequence(status) })),
});
export type SlotDelta = ValueOf<typeof slotDelta>;

/** The results of recent transactions, which a validator needs to refuse them a second time. */
export const statusCache = sequence(slotDelta);
export type StatusCache = ValueOf<typeof statusCache>;
