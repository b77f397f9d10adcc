import { LOOKUP_TABLE_PROGRAM, UPGRADEABLE_LOADER } from '../bank/addresses.js';
import { copyOf, equal } from '../binary/bytes.js';
import { encode } from '../binary/wire.js';
import type { Account } from '../records/layout.js';
import { tryRead } from './fields.js';
import { loaderState } from './loader.js';
import { lookupTableState } from './lookup-table.js';

/** The owners of the accounts that `resetSlots` may change. */
export const OWNERS_WITH_SLOTS = [UPGRADEABLE_LOADER, LOOKUP_TABLE_PROGRAM];

function resetHeader(owner: Uint8Array, data: Uint8Array, slot: bigint): Uint8Array | undefined {
  const program = equal(owner, UPGRADEABLE_LOADER) ? tryRead(loaderState, data) : undefined;
  if (program?.type === 'programData' && program.value.slot > slot) {
    return encode(loaderState, { ...program, value: { ...program.value, slot: 0n } });
  }
  const table = equal(owner, LOOKUP_TABLE_PROGRAM) ? tryRead(lookupTableState, data) : undefined;
  if (table?.type === 'lookupTable' && table.value.lastExtendedSlot > slot) {
    const value = { ...table.value, lastExtendedSlot: 0n, lastExtendedSlotStartIndex: 0 };
    return encode(lookupTableState, { ...table, value });
  }
  return undefined;
}

/**
 * A program runs only after the slot of its deployment, and a lookup table's newest addresses work only after the slot
 * in which they were added. For an account that moves to a ledger at `slot`, this sets such a slot to 0 if it lies in
 * that ledger's future. The result is a changed copy of the data, or undefined if nothing has to change.
 */
export function resetSlots({ owner, data }: Pick<Account, 'owner' | 'data'>, slot: bigint): Uint8Array | undefined {
  const header = resetHeader(owner, data, slot);
  if (!header) return undefined;
  const changed = copyOf(data);
  changed.set(header);
  return changed;
}
