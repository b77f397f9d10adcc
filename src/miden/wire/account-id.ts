import { toHex, viewOf } from '../../binary/bytes.js';
import type { Cursor } from '../../binary/cursor.js';
import { encode, unwritable, type Wire } from '../../binary/wire.js';
import { MODULUS } from '../field.js';
import type { AccountId } from '../model.js';
import { checked } from './primitives.js';

/** An id of version 1 does not say what its account is for, so its type is the last of these. */
export const ACCOUNT_TYPES = [
  'regular-immutable',
  'regular-updatable',
  'fungible-faucet',
  'non-fungible-faucet',
  'unspecified',
] as const;
export const STORAGE_MODES = ['public', 'network', 'private'] as const;

/** What an account's id says that the account is for. */
export type AccountType = (typeof ACCOUNT_TYPES)[number];
/** Where an account's state is kept. */
export type StorageMode = (typeof STORAGE_MODES)[number];

/** Ids have version 0 up to protocol 0.14, and version 1 since. */
export const idVersionOf = (prefix: bigint) => Number(prefix & 15n);
const LATEST_ID_VERSION = 1;

export function typeOf(prefix: bigint): AccountType {
  return idVersionOf(prefix) === 0 ? ACCOUNT_TYPES[Number((prefix >> 4n) & 3n)] : 'unspecified';
}

export function storageModeOf(prefix: bigint): StorageMode {
  if (idVersionOf(prefix) === 0) return STORAGE_MODES[Number((prefix >> 6n) & 3n)];
  return prefix & 16n ? 'public' : 'private';
}

/** Says why two felts are not an id of this version, or of any version if none is given. */
export function idFault({ prefix, suffix }: AccountId, version?: number): string | undefined {
  if (prefix < 0n || prefix >= MODULUS) return 'the prefix of an account id is not in the field';
  if (idVersionOf(prefix) > LATEST_ID_VERSION) return 'an account id has an unknown version';
  if (version !== undefined && idVersionOf(prefix) !== version) return 'an account id is of another protocol';
  if (!storageModeOf(prefix)) return 'an account id has an unknown storage mode';
  return suffix >> 63n || suffix & 0xffn ? 'the suffix of an account id has a reserved bit set' : undefined;
}

/** Checks an id that was read as two felts. */
export function checkId(id: AccountId, version: number | undefined, cursor: Cursor, offset: number): AccountId {
  const fault = idFault(id, version);
  if (fault) throw cursor.error(fault, { offset });
  return id;
}

/** An id is big-endian, unlike everything else. The suffix's low byte is always zero, and is left out. */
export function accountId(version?: number): Wire<AccountId> {
  return {
    minSize: 15,
    read(cursor) {
      const offset = cursor.advance(15);
      const suffix = BigInt.asUintN(64, cursor.view.getBigUint64(offset + 7) << 8n);
      return checkId({ prefix: cursor.view.getBigUint64(offset), suffix }, version, cursor, offset);
    },
    write(writer, id) {
      const fault = idFault(id, version);
      if (fault) throw unwritable(fault);
      const bytes = new Uint8Array(16);
      viewOf(bytes).setBigUint64(0, id.prefix);
      viewOf(bytes).setBigUint64(8, id.suffix);
      writer.bytes(bytes.subarray(0, 15));
    },
  };
}

/** Refuses an asset whose issuer is not a faucet of the right type. Only ids of version 0 have a type. */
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

/** Returns an account id as Miden prints it: `0x` and 30 hex digits. */
export function idToHex(id: AccountId): string {
  return `0x${toHex(encode(accountId(), id))}`;
}
