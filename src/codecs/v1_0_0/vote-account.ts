// The two layouts of a vote account that Solana 1.0 knows. One that it cannot parse to the end gets no voter, so the
// fields that are not needed here are declared too.
// https://docs.rs/crate/solana-vote-program/1.0.9/source/src/vote_state/mod.rs
// https://docs.rs/crate/solana-vote-program/1.0.9/source/src/vote_state/vote_state_0_23_5.rs
import { option, struct, variants } from '../../binary/combinators.js';
import { Cursor } from '../../binary/cursor.js';
import { bool, fixedBytes, u8, u64 } from '../../binary/scalars.js';
import { type Entry, map, sequence } from '../../binary/sequence.js';
import type { ValueOf } from '../../binary/wire.js';
import { pubkey } from '../wire/common.js';

const PRIOR_VOTERS = 32;
const tower = { withdrawer: pubkey, commission: u8, votes: sequence(fixedBytes(12)), rootSlot: option(u64) };
const history = { epochCredits: sequence(fixedBytes(24)), lastTimestamp: fixedBytes(16) };

export const voteAccount = variants({
  v0_23_5: struct({
    node: pubkey,
    authorizedVoter: pubkey,
    authorizedVoterEpoch: u64,
    priorVoters: struct({ entries: fixedBytes(PRIOR_VOTERS * 56), index: u64 }),
    ...tower,
    ...history,
  }),
  current: struct({
    node: pubkey,
    ...tower,
    authorizedVoters: map(u64, pubkey),
    priorVoters: struct({ entries: fixedBytes(PRIOR_VOTERS * 48), index: u64, isEmpty: bool }),
    ...history,
  }),
});

function parse(data: Uint8Array): ValueOf<typeof voteAccount> | undefined {
  try {
    return voteAccount.read(new Cursor(data));
  } catch {
    return undefined;
  }
}

/** Returns the validator's identity and the key that signs its votes in `epoch`, if the account names them. */
export function votersOf(
  data: Uint8Array,
  epoch: bigint,
): { node: Uint8Array; authorizedVoter: Uint8Array } | undefined {
  const state = parse(data);
  if (!state) return undefined;
  const voters =
    state.type === 'current'
      ? state.value.authorizedVoters
      : [{ key: state.value.authorizedVoterEpoch, value: state.value.authorizedVoter }];
  let latest: Entry<bigint, Uint8Array> | undefined;
  for (const voter of voters) if (voter.key <= epoch && (!latest || voter.key >= latest.key)) latest = voter;
  return latest && { node: state.value.node, authorizedVoter: latest.value };
}
