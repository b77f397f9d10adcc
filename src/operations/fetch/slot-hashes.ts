import { networkError } from '../../archive/sources/http.js';
import { toBase58 } from '../../binary/base58.js';
import type { TrustedNode } from './rpc.js';

const SLOT_HASHES_SYSVAR = 'SysvarS1otHashes111111111111111111111111111';
const FINALIZED = { commitment: 'finalized' };
const COUNT_SIZE = 8;
const ENTRY_SIZE = 40;

/** The bank hashes that the trusted node has finalized. Each reading adds to the earlier ones, which it soon outlives. */
export class SlotHashes {
  /** The node's finalized slot. */
  tip = 0n;
  /** The highest slot whose hash is known. */
  newest = -1n;
  readonly #rpc: TrustedNode;
  readonly #hashes = new Map<bigint, string>();
  readonly #spans: { first: bigint; last: bigint }[] = [];

  constructor(rpc: TrustedNode) {
    this.#rpc = rpc;
  }

  async read(): Promise<void> {
    this.tip = BigInt(await this.#rpc.call('getSlot', FINALIZED));
    const { value } = await this.#rpc.call('getAccountInfo', SLOT_HASHES_SYSVAR, { encoding: 'base64', ...FINALIZED });
    const data = Buffer.from(value.data[0], 'base64');
    const end = data.length < COUNT_SIZE ? Infinity : COUNT_SIZE + ENTRY_SIZE * Number(data.readBigUInt64LE(0));
    if (end > data.length) throw networkError('the SlotHashes sysvar of the --rpc node is cut short');
    const slots: bigint[] = [];
    for (let at = COUNT_SIZE; at < end; at += ENTRY_SIZE) {
      const slot = data.readBigUInt64LE(at);
      slots.push(slot);
      this.#hashes.set(slot, toBase58(data.subarray(at + 8, at + ENTRY_SIZE)));
      if (slot > this.newest) this.newest = slot;
    }
    // The sysvar lists the newest slot first.
    if (slots.length > 0) this.#spans.push({ first: slots[slots.length - 1], last: slots[0] });
  }

  hashOf(slot: bigint): string | undefined {
    return this.#hashes.get(slot);
  }

  /** Whether the cluster has finalized slots on both sides of this one, but not the slot itself. */
  wasSkipped(slot: bigint): boolean {
    return !this.#hashes.has(slot) && this.#spans.some(({ first, last }) => first < slot && slot < last);
  }
}
