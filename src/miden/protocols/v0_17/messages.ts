// These Protobuf messages are shared by account files and note files.
// https://docs.rs/crate/miden-objects/0.18.0/source/proto/
import { MODULUS, type WordEntry } from '../../field.js';
import type { AccountId, Asset, MastForest } from '../../model.js';
import type { Protocol } from '../../protocol.js';
import { idFault } from '../../wire/account-id.js';
import { forest as forestBytes } from '../../wire/forest.js';
import { word as wordBytes } from '../../wire/primitives.js';
import {
  bytesOf,
  converted,
  fixed64,
  message,
  omissible,
  oneof,
  required,
  restricted,
  type Type,
  uint32,
  wrapped,
} from '../../wire/protobuf.js';
import { assetFrom, entryOf, keyFlags } from './assets.js';

export const felt = restricted(wrapped('value', omissible(1, fixed64, 0n)), (value) =>
  value < MODULUS ? undefined : { reason: 'a number is not in the field' },
);

export const word = wrapped('encoded', required(1, bytesOf(wordBytes)));

const feltPair = message({ suffix: required(1, felt), prefix: required(2, felt) });

export const accountId: Type<AccountId> = restricted(wrapped('v1', required(1, feltPair)), (id) => {
  const reason = idFault(id, 1);
  return reason === undefined ? undefined : { reason };
});

/** Accounts, assets and notes state a version of their own in field 1. It is 1 for each of them. */
export const version = required(
  1,
  restricted(uint32, (number) => (number === 1 ? undefined : { reason: 'unknown version' })),
);

export function forest(protocol: Protocol): Type<MastForest> {
  return wrapped('encoded', required(1, bytesOf(forestBytes(protocol))));
}

const vaultKey = converted(
  message({
    version,
    faucet: required(2, accountId),
    composition: oneof({ fungible: [3, message({})], 'non-fungible': [4, feltPair] }),
  }),
  ({ faucet, composition }): WordEntry['key'] => {
    const { suffix, prefix } = composition.type === 'fungible' ? { suffix: 0n, prefix: 0n } : composition.value;
    return [suffix, prefix, faucet.suffix | BigInt(keyFlags(composition.type)), faucet.prefix];
  },
  ([suffix, prefix, third, fourth]) => ({
    version: 1,
    faucet: { suffix: third & ~0xffn, prefix: fourth },
    composition:
      Number(third & 0xffn) === keyFlags('fungible')
        ? { type: 'fungible' as const, value: {} }
        : { type: 'non-fungible' as const, value: { suffix, prefix } },
  }),
);

export function asset(protocol: Protocol): Type<Asset> {
  return converted(
    message({ key: required(1, vaultKey), value: required(2, word) }),
    (entry, cursor) => assetFrom(protocol, entry, cursor),
    (value) => entryOf(protocol, value),
  );
}

export function atMostItems<T>(type: Type<T[]>, most: number, reason: string): Type<T[]> {
  return restricted(type, ({ length }) => (length > most ? { reason, expected: `at most ${most}` } : undefined));
}
