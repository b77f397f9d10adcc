// https://docs.rs/crate/solana-runtime/1.18.26/source/src/status_cache.rs
import { struct, variants } from '../../binary/combinators.js';
import { bool, fixedBytes, u64, unit } from '../../binary/scalars.js';
import { map, type Sequence, sequence } from '../../binary/sequence.js';
import type { ValueOf } from '../../binary/wire.js';
import { hash } from './common.js';
import { type ErrorNumbering, transactionErrorIn } from './error-numbering.js';

function slotDeltaIn(numbering: ErrorNumbering) {
  const status = struct({
    /** 20 bytes of the transaction's signature or message hash, from `keyIndex` on. */
    keySlice: fixedBytes(20),
    /** Whether the transaction succeeded, and otherwise its error. */
    result: variants({ Ok: unit, Err: transactionErrorIn(numbering) }),
  });
  const bucket = struct({
    /** The offset at which each `keySlice` was cut from its key. */
    keyIndex: u64,
    /** The transactions that named this blockhash. */
    statuses: sequence(status),
  });
  return struct({
    /** The slot in which the transactions ran. */
    slot: u64,
    /** True if the slot is rooted, as every slot in a snapshot is. */
    isRoot: bool,
    /** The slot's transactions, grouped by their recent blockhash. */
    buckets: map(hash, bucket),
  });
}

/** The results of one slot's transactions. */
export type SlotDelta = ValueOf<ReturnType<typeof slotDeltaIn>>;

/** The results of recent transactions, which a validator needs in order to refuse them a second time. */
export type StatusCache = Sequence<SlotDelta>;

export const statusCaches = {
  '1.13': sequence(slotDeltaIn('1.13')),
  '1.14': sequence(slotDeltaIn('1.14')),
  '1.16': sequence(slotDeltaIn('1.16')),
  current: sequence(slotDeltaIn('current')),
} satisfies Record<ErrorNumbering, unknown>;
