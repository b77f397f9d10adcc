import { toHex, viewOf } from '../../binary/bytes.js';
import type { Cursor } from '../../binary/cursor.js';
import { encode, unwritable, type Wire } from '../../binary/wire.js';
import { SnapcodecError } from '../../errors.js';
import { MODULUS } from '../field.js';
import type { AccountId } from '../model.js';
import { checked, tolerate } from './primitives.js';

export const ACCOUNT_TYPES = [
  'regular-immutable',
  'regular-updatable',
  'fungible-faucet',
  'non-fungible-faucet',
] as const;
export const STORAGE_MODES = ['public', 'network', 'private'] as const;

export type AccountType = (typeof ACCOUNT_TYPES)[number];

export const typeOf = (prefix: bigint): AccountType => ACCOUNT_TYPES[Number((prefix >> 4n) & 3n)];
export const storageModeOf = (prefix: bigint) => STORAGE_MODES[Number((prefix >> 6n) & 3n)];

/** The version of ids, in the low bits of the prefix, that came with protocol 0.15. */
export const LATER_ID_VERSION = 1;

/** An id of the later version is tolerated, so that the dispatcher can tell such an object from chance. */
export function checkPrefix(prefix: bigint, cursor: Cursor, offset: number): void {
  const version = Number(prefix & 15n);
  if (prefix >= MODULUS) throw cursor.error('the prefix of an account id is not in the field', { offset });
  if (version > LATER_ID_VERSION) throw cursor.error('an account id has an unknown version', { offset });
  if (!storageModeOf(prefix)) throw cursor.error('an account id has an unknown storage mode', { offset });
  if (version === LATER_ID_VERSION) {
    tolerate(
      cursor,
      () => new SnapcodecError('UNSUPPORTED_PROTOCOL', 'an account id is of protocol 0.15 or later', { offset }),
    );
  }
}

/** For an id that comes as two felts. */
export function checkId(id: AccountId, cursor: Cursor, offset: number): AccountId {
  checkPrefix(id.prefix, cursor, offset);
  if (id.suffix >> 63n) throw cursor.error('the suffix of an account id has its top bit set', { offset });
  return id;
}

/** The first eight bytes of an id. Unlike all else, ids are big-endian. */
export const idPrefix: Wire<bigint> = {
  minSize: 8,
  read(cursor) {
    const offset = cursor.advance(8);
    checkPrefix(cursor.view.getBigUint64(offset), cursor, offset);
    return cursor.view.getBigUint64(offset);
  },
  write(writer, prefix) {
    if (prefix < 0n || prefix >= MODULUS) throw unwritable('the prefix of an account id is not in the field');
    const at = writer.reserve(8);
    writer.view.setBigUint64(at, prefix);
  },
};

/** The suffix's low byte is always zero, and is left out. */
export const accountId: Wire<AccountId> = {
  minSize: 15,
  read(cursor) {
    const offset = cursor.advance(15);
    const suffix = BigInt.asUintN(64, cursor.view.getBigUint64(offset + 7) << 8n);
    return checkId({ prefix: cursor.view.getBigUint64(offset), suffix }, cursor, offset);
  },
  write(writer, { prefix, suffix }) {
    if (suffix >> 63n || suffix & 0xffn) throw unwritable('the suffix of an account id has a reserved bit set');
    const bytes = new Uint8Array(8);
    viewOf(bytes).setBigUint64(0, suffix);
    idPrefix.write(writer, prefix);
    writer.bytes(bytes.subarray(0, 7));
  },
};

/** Refuses an asset whose issuer is not a faucet of the right type. */
export function issuedBy<T>(type: AccountType, wire: Wire<T>, prefixOf: (value: T) => bigint): Wire<T> {
  return checked(wire, (value) =>
    typeOf(prefixOf(value)) === type
      ? undefined
      : { reason: `an asset's issuer is not a ${type.replace('-faucet', ' faucet')}` },
  );
}

export function sameId(a: AccountId, b: AccountId): boolean {
  return a.prefix === b.prefix && a.suffix === b.suffix;
}

export function idToHex(id: AccountId): string {
  return `0x${toHex(encode(accountId, id))}`;
}
