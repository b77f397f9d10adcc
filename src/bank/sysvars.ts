import { equal, viewOf } from '../binary/bytes.js';
import { Cursor } from '../binary/cursor.js';
import { type Rent, rent } from '../codecs/wire/common.js';
import type { Account } from '../records/layout.js';
import { FEATURE_OWNER } from './addresses.js';

/** How many slots SlotHistory remembers, as one bit each. */
export const HISTORY_SLOTS = 1n << 20n;
/** How many slots the status cache holds. */
export const CACHED_SLOTS = 300;

/** What rent counts for an account beside its data. */
const ACCOUNT_OVERHEAD = 128;

const BITS_START = 9;
const BITS_END = BITS_START + Number(HISTORY_SLOTS / 8n);
export const SLOT_HISTORY_SIZE = BITS_END + 16;

/** The sysvar that says which recent slots had a block. */
export class SlotHistory {
  readonly newest: bigint;
  readonly #data: Uint8Array;

  private constructor(data: Uint8Array) {
    this.#data = data;
    this.newest = viewOf(data).getBigUint64(BITS_END + 8, true) - 1n;
  }

  /** The result is undefined if the data does not parse. */
  static read(data: Uint8Array): SlotHistory | undefined {
    const view = viewOf(data);
    const parses =
      data.length >= SLOT_HISTORY_SIZE &&
      data[0] === 1 &&
      view.getBigUint64(1, true) === HISTORY_SLOTS / 64n &&
      view.getBigUint64(BITS_END, true) === HISTORY_SLOTS;
    return parses ? new SlotHistory(data) : undefined;
  }

  reaches(slot: bigint): boolean {
    return slot >= 0n && slot <= this.newest && slot > this.newest - HISTORY_SLOTS;
  }

  has(slot: bigint): boolean {
    return this.reaches(slot) && this.bit(Number(slot % HISTORY_SLOTS)) === 1;
  }

  /** The bits form a ring, in which a slot's place is its number modulo `HISTORY_SLOTS`. */
  bit(place: number): number {
    return (this.#data[BITS_START + (place >> 3)] >> (place & 7)) & 1;
  }

  /** The slots for which a status cache taken at `from` has a delta, newest first. */
  cachedSlots(from: bigint = this.newest): bigint[] {
    const slots: bigint[] = [];
    for (let slot = from; slots.length < CACHED_SLOTS && this.reaches(slot); slot--)
      if (this.has(slot)) slots.push(slot);
    return slots;
  }
}

/** The result is undefined if the account is missing or too short. */
export function readRent(sysvar: Account | undefined): Rent | undefined {
  return sysvar && sysvar.data.length >= rent.minSize ? rent.read(new Cursor(sysvar.data)) : undefined;
}

/** A feature account holds the slot of its activation, once there is one. */
export function isActiveFeature(account: Account | undefined): boolean {
  return (
    account !== undefined && equal(account.owner, FEATURE_OWNER) && account.data.length >= 9 && account.data[0] === 1
  );
}

/** The least that an account with `dataLength` bytes must hold to pay no rent. */
export function rentExemptMinimum({ lamportsPerByteYear, exemptionThreshold }: Rent, dataLength: number): bigint {
  const minimum = (ACCOUNT_OVERHEAD + dataLength) * Number(lamportsPerByteYear) * exemptionThreshold.value;
  return Number.isFinite(minimum) && minimum >= 1 ? BigInt(Math.floor(minimum)) : 1n;
}

/** The size of the EpochRewards sysvar from 2.0. Its last byte says whether rewards are being paid out. */
export const EPOCH_REWARDS_SIZE = 81;

export function isPayingRewards(sysvar: Account | undefined): boolean {
  return sysvar?.data[EPOCH_REWARDS_SIZE - 1] === 1;
}
