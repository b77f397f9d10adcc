// Slots have names, and are sorted and committed to by an id that is a hash of the name.
import { blake3 } from '@noble/hashes/blake3.js';
import { bufferOf, viewOf } from '../../../binary/bytes.js';
import { bytes, transform } from '../../../binary/combinators.js';
import { u8 } from '../../../binary/scalars.js';
import type { Wire } from '../../../binary/wire.js';
import { MODULUS } from '../../field.js';
import type { SlotKey } from '../../model.js';
import type { StorageRules } from '../../protocol.js';
import { checked, present } from '../../wire/primitives.js';

const NAME = /^[a-z\d]\w*(::[a-z\d]\w*)+$/i;

export function slotName(raw: Wire<Uint8Array>): Wire<string> {
  const text = transform(
    raw,
    (name) => bufferOf(name).toString('latin1'),
    (name) => Buffer.from(name, 'latin1'),
  );
  return checked(text, (name) =>
    name.length <= 255 && NAME.test(name) ? undefined : { reason: 'invalid slot name', expected: 'words joined by ::' },
  );
}

const name = slotName(bytes(u8));

/** Returns the id's suffix, and then its prefix. */
function slotId(slot: SlotKey): [bigint, bigint] {
  const digest = viewOf(blake3(Buffer.from(`${slot}`)));
  return [digest.getBigUint64(0, true) % MODULUS, digest.getBigUint64(8, true) % MODULUS];
}

export const namedStorage = {
  name: present(name),
  key: name as Wire<SlotKey>,
  rank: (slot) => [0n, 0n, ...slotId(slot)],
  elements: (slot, type, value) => [0n, type, ...slotId(slot), ...value],
  deltaTag: (slot, detail) => [detail, ...slotId(slot)],
} satisfies Partial<StorageRules>;
