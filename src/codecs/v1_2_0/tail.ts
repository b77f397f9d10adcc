import { option, type StructOf, struct, variants } from '../../binary/combinators.js';
import { Cursor } from '../../binary/cursor.js';
import { fixedBytes, i64, u8, u32, u64 } from '../../binary/scalars.js';
import { map, sequence } from '../../binary/sequence.js';
import type { ValueOf, Wire } from '../../binary/wire.js';
import { checkObject, unwritable } from '../../binary/writable.js';
import type { Writer } from '../../binary/writer.js';
import { within } from '../../errors.js';
import { account, hash, pubkey } from '../wire/common.js';
import { versionedEpochStakes } from '../wire/stakes.js';

/** `BankIncrementalSnapshotPersistence`: https://docs.rs/crate/solana-runtime/1.18.26/source/src/serde_snapshot.rs */
const incrementalPersistence = struct({
  /** The slot of the full archive that this one builds on. */
  fullSlot: u64,
  /** The accounts hash of the full archive. */
  fullHash: hash,
  /** The capitalization of the full archive. */
  fullCapitalization: u64,
  /** The Merkle root over the accounts in this archive. */
  incrementalHash: hash,
  /** The lamports of the accounts in this archive. */
  incrementalCapitalization: u64,
});

/**
 * Releases appended these one by one without changing the version, so a manifest may end before any of them. The first
 * two end `AccountsDbFields`, and the others are `ExtraFieldsToDeserialize`. docs/formats.md says how to add one.
 * https://docs.rs/crate/solana-runtime/4.4.0/source/src/serde_snapshot.rs
 */
export const tailFields = {
  /** The rooted slots of about the last epoch. Only releases around Solana 1.14 fill this in. */
  historicalRoots: sequence(u64),
  /** Rooted slots with a hash each. Validators leave this empty. */
  historicalRootsWithHash: map(u64, hash),
  /** The current fee for a signature. From Solana 1.10. */
  lamportsPerSignature: u64,
  /** The hashes that tie an incremental archive to its full one, or null. From Solana 1.15. */
  incrementalPersistence: option(incrementalPersistence),
  /** The accounts hash that goes into the bank hash once in an epoch, or null. From Solana 1.15. */
  epochAccountsHash: option(hash),
  /** The stakes that decide the leaders of recent epochs. From Agave 2.1. */
  versionedEpochStakes: map(u64, versionedEpochStakes),
  /** The lattice hash of all accounts, 2,048 bytes, or null. From Agave 2.2. */
  accountsLtHash: option(fixedBytes(2048)),
  /** The id of the slot's block, or null. From Agave 4.1. */
  blockId: option(hash),
};

export type TailField = keyof typeof tailFields;
export const TAIL_FIELDS = Object.keys(tailFields) as TailField[];

/** Tells whether a tail that ends with `last` includes `field`. Unlike `===`, it stays true when a field is added. */
export function tailReaches(last: TailField | 'none' | undefined, field: TailField): boolean {
  return TAIL_FIELDS.indexOf(last as TailField) >= TAIL_FIELDS.indexOf(field);
}

/** `StakeReward`: https://docs.rs/crate/solana-accounts-db/1.18.26/source/src/stake_rewards.rs */
const reward = struct({
  /** The stake account's address. */
  pubkey,
  /** The tag of `RewardType`, which is 2 for staking. */
  kind: u32,
  /** The amount of the reward. */
  lamports: i64,
  /** The account's balance with the reward. */
  postBalance: u64,
  /** The vote account's commission in percent, or null. */
  commission: option(u8),
  /** The stake account as it will be stored. */
  account,
});

/** `EpochRewardStatus` from Solana 1.17: https://docs.rs/crate/solana-runtime/1.18.26/source/src/bank.rs */
export const partitionedPayout = variants({
  active: struct({
    /** The block height at which the payout began. */
    startBlockHeight: u64,
    /** The rewards, in one list for each block that pays some out. */
    partitions: sequence(sequence(reward)),
  }),
});

/** `EpochRewardStatus` in Solana 1.16: https://docs.rs/crate/solana-runtime/1.16.27/source/src/bank.rs */
export const flatPayout = variants({
  active: struct({
    /** The block height at which the payout began. */
    startBlockHeight: u64,
    /** The rewards that are to be paid. */
    rewards: sequence(reward),
  }),
});

/** The fields at the end of a manifest. One that the manifest ends before is missing; one that it holds as None is null. */
export type Tail = Partial<StructOf<typeof tailFields>> & {
  /** Solana 1.16 to 1.18 write this in the place of `versionedEpochStakes` while they pay out staking rewards. */
  epochRewardStatus?: ValueOf<typeof partitionedPayout> | ValueOf<typeof flatPayout>;
  /** The bytes after the last known field, which a release newer than this code appended. */
  unknown?: Uint8Array;
};

/**
 * `epochRewardStatus` starts with a u32 tag of 0 and a block height, and `versionedEpochStakes` with a u64 count. Read
 * as a count, the first is at least 2^32, which no real count is.
 */
function isAtPayout(cursor: Cursor): boolean {
  const { view, offset } = cursor;
  return cursor.remaining >= 8 && view.getUint32(offset, true) === 0 && view.getUint32(offset + 4, true) !== 0;
}

function readPayout(cursor: Cursor): Tail['epochRewardStatus'] {
  const trial = new Cursor(cursor.bytes, cursor.offset);
  try {
    flatPayout.read(trial);
  } catch {
    return partitionedPayout.read(cursor);
  }
  return (trial.remaining === 0 ? flatPayout : partitionedPayout).read(cursor);
}

function writeField(writer: Writer, name: string, wire: Wire<unknown>, value: unknown): void {
  try {
    wire.write(writer, value);
  } catch (error) {
    throw within(error, name);
  }
}

export const tail: Wire<Tail> = {
  minSize: 0,

  read(cursor) {
    const value: Record<string, unknown> = {};
    for (const field of TAIL_FIELDS) {
      if (cursor.remaining === 0) break;
      const payout = field === 'versionedEpochStakes' && isAtPayout(cursor);
      const name = payout ? 'epochRewardStatus' : field;
      try {
        value[name] = payout ? readPayout(cursor) : tailFields[field].read(cursor);
      } catch (error) {
        throw within(error, name);
      }
      if (payout) break;
    }
    if (cursor.remaining > 0) value.unknown = cursor.borrow(cursor.remaining);
    return value;
  },

  write(writer, value) {
    checkObject(value);
    const present = TAIL_FIELDS.filter((field) => value[field] !== undefined);
    const gap = TAIL_FIELDS.find((field) => value[field] === undefined);
    const payout = value.epochRewardStatus;
    const hasGap = present.some((field, index) => field !== TAIL_FIELDS[index]);
    if (hasGap || (payout !== undefined ? gap !== 'versionedEpochStakes' : value.unknown?.length && gap)) {
      throw unwritable('a tail field can be present only if all those before it are', { path: gap });
    }
    for (const field of present) writeField(writer, field, tailFields[field], value[field]);
    if (payout !== undefined) {
      writeField(
        writer,
        'epochRewardStatus',
        'rewards' in Object(payout?.value) ? flatPayout : partitionedPayout,
        payout,
      );
      if (BigInt.asUintN(32, payout.value.startBlockHeight) === 0n) {
        const path = 'epochRewardStatus.active.startBlockHeight';
        throw unwritable('a payout that starts at this height would be read as empty epoch stakes', { path });
      }
    }
    const { unknown } = value;
    if (unknown !== undefined) writeField(writer, 'unknown', fixedBytes(unknown?.length), unknown);
  },
};
