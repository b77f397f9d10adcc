// https://docs.rs/solana-address-lookup-table-interface/4.0.0/solana_address_lookup_table_interface/state/
import { array, option, struct, variants } from '../binary/combinators.js';
import { u8, u16, u64, unit } from '../binary/scalars.js';
import { KEY_SIZE } from '../records/layout.js';
import { key, type Parsed, tryRead } from './fields.js';

export const lookupTableState = variants({
  uninitialized: unit,
  lookupTable: struct({
    deactivationSlot: u64,
    lastExtendedSlot: u64,
    lastExtendedSlotStartIndex: u8,
    authority: option(key),
    padding: u16,
  }),
});

/** The addresses start here, whether or not the table has an authority. */
const ADDRESSES_START = 56;

export function parseLookupTable(data: Uint8Array): Parsed | undefined {
  const state = tryRead(lookupTableState, data);
  if (state?.type !== 'lookupTable') return state && { type: state.type };
  const count = (data.length - ADDRESSES_START) / KEY_SIZE;
  if (count < 0 || !Number.isInteger(count)) return undefined;
  const info = {
    addresses: tryRead(array(key, count), data.subarray(ADDRESSES_START)),
    authority: state.value.authority ?? undefined,
    deactivationSlot: `${state.value.deactivationSlot}`,
    lastExtendedSlot: `${state.value.lastExtendedSlot}`,
    lastExtendedSlotStartIndex: state.value.lastExtendedSlotStartIndex,
  };
  return { info, type: state.type };
}
