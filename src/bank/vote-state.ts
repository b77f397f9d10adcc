import { option, struct, variants, vec } from '../binary/combinators.js';
import { Cursor } from '../binary/cursor.js';
import { fixedBytes, i64, u8, u16, u32, u64 } from '../binary/scalars.js';
import { encode, type ValueOf } from '../binary/wire.js';
import { pubkey } from '../codecs/wire/common.js';
import { SnapcodecError } from '../errors.js';

const lockout = { slot: u64, confirmations: u32 };
const votes = vec(struct(lockout));
const landedVotes = vec(struct({ latency: u8, ...lockout }));
const rootSlot = option(u64);
const voters = vec(struct({ epoch: u64, voter: pubkey }));
const credits = vec(struct({ epoch: u64, credits: u64, previous: u64 }));
const lastTimestamp = struct({ slot: u64, timestamp: i64 });
/** A ring of 32 earlier voters, its index, and whether it is empty. */
const priorVoters = fixedBytes(1545);
const owners = { node: pubkey, withdrawer: pubkey };

const voteState = variants({
  v0: struct({
    node: pubkey,
    voter: pubkey,
    voterEpoch: u64,
    priorVoters: fixedBytes(1800),
    withdrawer: pubkey,
    commission: u8,
    votes,
    rootSlot,
    credits,
    lastTimestamp,
  }),
  v1: struct({ ...owners, commission: u8, votes, rootSlot, voters, priorVoters, credits, lastTimestamp }),
  v2: struct({ ...owners, commission: u8, votes: landedVotes, rootSlot, voters, priorVoters, credits, lastTimestamp }),
  v3: struct({
    ...owners,
    rewardsCollector: pubkey,
    revenueCollector: pubkey,
    /** Both commissions are in hundredths of a percent. */
    rewardsCommission: u16,
    revenueCommission: u16,
    pendingRewards: u64,
    blsKey: option(fixedBytes(48)),
    votes: landedVotes,
    rootSlot,
    voters,
    credits,
    lastTimestamp,
  }),
});

/** The data of a vote account. The variants are named after their tags. */
export type VoteState = ValueOf<typeof voteState>;

const ACCOUNT_SIZE = { v0: 3731, v1: 3731, v2: 3762, v3: 3762 };

/** The result is undefined if the data does not parse. */
export function readVoteState(data: Uint8Array): VoteState | undefined {
  try {
    return voteState.read(new Cursor(data));
  } catch (error) {
    if (error instanceof SnapcodecError) return undefined;
    throw error;
  }
}

/** The data of an account of the size that goes with the state's version. */
export function writeVoteState(state: VoteState): Uint8Array {
  const encoded = encode(voteState, state);
  const data = new Uint8Array(Math.max(encoded.length, ACCOUNT_SIZE[state.type]));
  data.set(encoded);
  return data;
}

/** Whether a validator would take the account into its stakes cache. */
export function isInitializedVote(data: Uint8Array): boolean {
  const state = readVoteState(data);
  return (
    state !== undefined &&
    state.type !== 'v0' &&
    data.length === ACCOUNT_SIZE[state.type] &&
    state.value.voters.length > 0
  );
}

/** The validator's identity, which follows the tag in every version. */
export function nodeOf(data: Uint8Array): Uint8Array {
  const node = new Uint8Array(32);
  node.set(data.subarray(4, 36));
  return node;
}
