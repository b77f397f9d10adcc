// Deltas and patches hold one list of slots, each of which is created, updated or removed.
import { option, struct, transform, variants, vec } from '../../../binary/combinators.js';
import { u8, unit } from '../../../binary/scalars.js';
import type { ValueOf, Wire } from '../../../binary/wire.js';
import { compareWords, isZeroWord, type Word, ZERO_WORD } from '../../field.js';
import type { AccountChange, SlotOperation } from '../../model.js';
import type { Protocol } from '../../protocol.js';
import { canonical, list, word, wordEntry } from '../../wire/primitives.js';

type SlotChanges = Pick<AccountChange, 'cleared' | 'values' | 'maps'>;

const operations = <T>(payload: Wire<T>) => variants({ create: payload, update: payload, remove: unit }, u8);
const change = variants(
  { value: operations(option(word)), map: operations(struct({ cleared: list(word), set: list(wordEntry) })) },
  u8,
);

type Row = { slot: SlotChanges['cleared'][number]; change: ValueOf<typeof change> };

function fromRows(rows: Row[]): SlotChanges {
  const changes: SlotChanges = { cleared: [], values: [], maps: [] };
  for (const { slot, change } of rows) {
    const operation = change.value.type === 'update' ? undefined : { operation: change.value.type };
    if (change.type === 'map') changes.maps.push({ slot, cleared: [], set: [], ...change.value.value, ...operation });
    else if (operation || change.value.value)
      changes.values.push({ slot, value: change.value.value ?? ZERO_WORD, ...operation });
    else changes.cleared.push(slot);
  }
  return changes;
}

function operationOn<T>(operation: SlotOperation | undefined, value: T) {
  return operation === 'remove' ? { type: operation, value: null } : { type: operation ?? ('update' as const), value };
}

function toRows({ storage }: Protocol, { cleared, values, maps }: SlotChanges): Row[] {
  const valueRow = (slot: Row['slot'], value: Word, operation?: SlotOperation): Row => ({
    slot,
    change: { type: 'value', value: operationOn(operation, isZeroWord(value) ? null : value) },
  });
  return [
    ...cleared.map((slot) => valueRow(slot, ZERO_WORD)),
    ...values.map(({ slot, value, operation }) => valueRow(slot, value, operation)),
    ...maps.map(
      ({ slot, operation, ...map }): Row => ({ slot, change: { type: 'map', value: operationOn(operation, map) } }),
    ),
  ].sort((a, b) => compareWords(storage.rank(a.slot), storage.rank(b.slot)));
}

function slotChanges(protocol: Protocol): Wire<SlotChanges> {
  const rows = vec(struct({ slot: protocol.storage.key, change }), u8);
  return canonical(
    transform(rows, fromRows, (changes) => toRows(protocol, changes)),
    'the slots are unsorted, or one spells out a zero value',
  );
}

/** Declares a delta or a patch: the id, the changed slots, and then `rest`. */
export function changeWire<Rest extends object>(
  protocol: Protocol,
  id: Wire<AccountChange['id']>,
  rest: Wire<Rest>,
): Wire<Pick<AccountChange, 'id'> & SlotChanges & Rest> {
  const head = struct({ id, storage: slotChanges(protocol) });
  return {
    minSize: head.minSize + rest.minSize,
    read(cursor) {
      const { id, storage } = head.read(cursor);
      return { id, ...storage, ...rest.read(cursor) };
    },
    write(writer, value) {
      head.write(writer, { id: value.id, storage: value });
      rest.write(writer, value);
    },
  };
}
