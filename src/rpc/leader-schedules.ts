import { hasBlockIdField } from '../bank/dialect.js';
import { epochStakesOf } from '../bank/epoch-stakes.js';
import { epochOf, leaderScheduleEpochOf, slotsIn } from '../bank/epochs.js';
import { type Candidate, drawLeaders, SLOTS_PER_LEADER } from '../bank/leader-draw.js';
import { nodeOf } from '../bank/vote-state.js';
import { address } from '../binary/base58.js';
import type { Manifest } from '../codecs/manifest.js';
import { keyText } from '../text/key-digits.js';

/** Agave calls this feature `enable_vote_address_leader_schedule`. */
const DRAW_BY_VOTE_ACCOUNT = address('5JsG4NWH8Jbrqdd8uL6BNwnyZK3dQSoieRXG5vmofj9y');

/** A longer epoch gets no schedule, because drawing it would stall the server. Mainnet's have 432,000 slots. */
const LONGEST_EPOCH = 2n ** 22n;

export interface Leader extends Candidate {
  identity: string;
  /** Older ledgers draw among identities, so their leaders have no vote account. */
  voteAccount?: string;
}

function byIdentity(voters: Leader[]): Leader[] {
  const stakes = new Map<string, bigint>();
  for (const { identity, stake } of voters) stakes.set(identity, (stakes.get(identity) ?? 0n) + stake);
  return Array.from(stakes, ([identity, stake]) => ({ key: address(identity), identity, stake }));
}

/** This class draws the schedule of each epoch whose stakes the manifest holds, once, by the rule of its time. */
export class LeaderSchedules {
  readonly #manifest: Manifest;
  readonly #activationSlot: (feature: Uint8Array) => bigint | undefined;
  readonly #drawn = new Map<bigint, Leader[]>();

  constructor(manifest: Manifest, activationSlot: (feature: Uint8Array) => bigint | undefined) {
    this.#manifest = manifest;
    this.#activationSlot = activationSlot;
  }

  /** Returns one leader for every `SLOTS_PER_LEADER` slots of the epoch, or undefined if they are not known. */
  of(epoch: bigint): Leader[] | undefined {
    const leaders = this.#drawn.get(epoch) ?? this.#draw(epoch);
    if (leaders.length === 0) return undefined;
    this.#drawn.set(epoch, leaders);
    return leaders;
  }

  #draw(epoch: bigint): Leader[] {
    const { epochSchedule, slot } = this.#manifest.bank;
    const slots = slotsIn(epochSchedule, epoch);
    if (epoch > leaderScheduleEpochOf(epochSchedule, slot) || slots > LONGEST_EPOCH) return [];
    const voters = Array.from(
      epochStakesOf(this.#manifest).get(epoch)?.stakes.voteAccounts ?? [],
      ({ key, value }) => ({
        key,
        stake: value.stake,
        identity: keyText(nodeOf(value.account.data)),
        voteAccount: keyText(key),
      }),
    );
    const leaders: Leader[] = [];
    for (const leader of drawLeaders(this.#isDrawnByVoteAccount(epoch) ? voters : byIdentity(voters), epoch)) {
      if (leaders.push(leader) * SLOTS_PER_LEADER >= slots) break;
    }
    return leaders;
  }

  /** The feature takes effect one epoch after its activation, unless it is in genesis. Agave 4.1 has no other rule. */
  #isDrawnByVoteAccount(epoch: bigint): boolean {
    if (hasBlockIdField(this.#manifest)) return true;
    const slot = this.#activationSlot(DRAW_BY_VOTE_ACCOUNT);
    return slot !== undefined && (slot === 0n || epoch > epochOf(this.#manifest.bank.epochSchedule, slot));
  }
}
