import { option, type StructOf, struct, variants } from '../../binary/combinators.js';
import { Cursor } from '../../binary/cursor.js';
import { fixedBytes, i64, u8, u32, u64 } from '../../binary/scalars.js';
import { map, sequence } from '../../binary/sequence.js';
import { unwritable, type ValueOf, type Wire } from '../../binary/wire.js';
import { within } from '../../errors.js';
import { account, hash, pubkey } from '../wire/common.js';
import { versionedEpochStakes } from '../wire/stakes.js';

/** Releases appended these one by one without changing the version. A manifest may end before any of them. */
const fields = {
  historicalRoots: sequence(u64),
  historicalRootsWithHash: map(u64, hash),
  lamportsPerSignature: u64,
  incrementalPersistence: option(
    struct({
      fullSlot: u64,
      fullHash: hash,
      fullCapitalization: u64,
      incrementalHash: hash,
      incrementalCapitalization: u64,
    }),
  ),
  epochAccountsHash: option(hash),
  versionedEpochStakes: map(u64, versionedEpochStakes),
  accountsLtHash: option(fixedBytes(2048)),
  blockId: option(hash),
};

export type TailField = keyof typeof fields;
export const TAIL_FIELDS = Object.keys(fields) as TailField[];

/** Tells whether a tail that ends with `last` includes `field`. Unlike `===`, it stays true when a field is added. */
export function tailReaches(last: TailField | 'none' | undefined, field: TailField): boolean {
  return TAIL_FIELDS.indexOf(last as TailField) >= TAIL_FIELDS.indexOf(field);
}

const rewards = sequence(
  struct({ pubkey, kind: u32, lamports: i64, postBalance: u64, commission: option(u8), account }),
);
const partitionedPayout = variants({ active: struct({ startBlockHeight: u64, partitions: sequence(rewards) }) });
/** As the first releases of 1.16 wrote it. */
const flatPayout = variants({ active: struct({ startBlockHeight: u64, rewards }) });

/** A field that the manifest ends before is missing; one that it holds as None is null. */
export type Tail = Partial<StructOf<typeof fields>> & {
  /** 1.16 to 1.18 put this in the place of `versionedEpochStakes`, in the middle of a reward payout. */
  epochRewardStatus?: ValueOf<typeof partitionedPayout> | ValueOf<typeof flatPayout>;
  /** What a release newer than this code appended. */
  unknown?: Uint8Array;
};

/** Its tag of 0 and the low half of a block height would make a count of over four billion epochs. */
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

export const tail: Wire<Tail> = {
  minSize: 0,

  read(cursor) {
    const value: Record<string, unknown> = {};
    for (const field of TAIL_FIELDS) {
      if (cursor.remaining === 0) break;
      const payout = field === 'versionedEpochStakes' && isAtPayout(cursor);
      const name = payout ? 'epochRewardStatus' : field;
      try {
        value[name] = payout ? readPayout(cursor) : fields[field].read(cursor);
      } catch (error) {
        throw within(error, name);
      }
      if (payout) break;
    }
    if (cursor.remaining > 0) value.unknown = cursor.borrow(cursor.remaining);
    return value;
  },

  write(writer, value) {
    const present = TAIL_FIELDS.filter((field) => value[field] !== undefined);
    const gap = TAIL_FIELDS.find((field) => value[field] === undefined);
    const payout = value.epochRewardStatus;
    const hasGap = present.some((field, index) => field !== TAIL_FIELDS[index]);
    if (hasGap || (payout ? gap !== 'versionedEpochStakes' : value.unknown?.length && gap)) {
      throw unwritable('a tail field can be present only if all those before it are', { path: gap });
    }
    for (const field of present) {
      try {
        (fields[field] as Wire<unknown>).write(writer, value[field]);
      } catch (error) {
        throw within(error, field);
      }
    }
    if (payout) (('rewards' in payout.value ? flatPayout : partitionedPayout) as Wire<unknown>).write(writer, payout);
    if (value.unknown) writer.bytes(value.unknown);
  },
};
