import { concat, u64Bytes } from '../binary/bytes.js';
import { HISTORY_SLOTS } from './sysvars.js';

/** Builds the data of a SlotHistory sysvar in which `slots`, in ascending order, had a block. */
export function slotHistoryOf(slots: readonly bigint[]): Uint8Array {
  const bits = new Uint8Array(Number(HISTORY_SLOTS / 8n));
  for (const slot of slots) bits[Number((slot % HISTORY_SLOTS) / 8n)] |= 1 << Number(slot % 8n);
  const next = slots[slots.length - 1] + 1n;
  return concat([Uint8Array.of(1), u64Bytes(HISTORY_SLOTS / 64n), bits, u64Bytes(HISTORY_SLOTS), u64Bytes(next)]);
}
