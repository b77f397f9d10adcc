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

const text = transform(
  bytes(u8),
  (raw) => bufferOf(raw).toString('latin1'),
  (name) => Buffer.from(name, 'latin1'),
);
const name = checked(text, (value) =>
  NAME.test(value) ? undefined : { reason: 'invalid slot name', expected: 'words joined by ::' },
);

/** The suffix, then the prefix. */
function slotId(slot: SlotKey): [bigint, bigint] {
  const digest = viewOf(blake3(Buffer.from(`${slot}`)));
  return [digest.getBigUint64(0, true) % MODULUS, digest.getBigUint64(8, true) % MODULUS];
}

export const namedStorage = {
  name: present(name),
  key: name as Wire<SlotKey>,
  rank: (slot) => [0n, 0n, ...slotId(slot)],
  elements: (slot, type, value) => [0n, type, ...slotId(slot), ...value],
  deltaTag: (slot, count) => [count, ...slotId(slot)],
} satisfies Partial<StorageRules>;
