import { type StructOf, struct } from '../../binary/combinators.js';
import { u64 } from '../../binary/scalars.js';
import { map, sequence } from '../../binary/sequence.js';
import type { ValueOf } from '../../binary/wire.js';
import { hash } from './common.js';

/** What follows the storage list, in every version. */
export const accountsDbTotals = {
  writeVersion: u64,
  slot: u64,
  /** Zero up to 1.14 although the bank hash contains one, and again from 3.0, where it does not. */
  accountsDeltaHash: hash,
  /** Zero where the lattice hash or an incremental hash stands in for it. */
  accountsHash: hash,
  stats: struct({
    numUpdatedAccounts: u64,
    numRemovedAccounts: u64,
    numLamportsStored: u64,
    totalDataLen: u64,
    numExecutableAccounts: u64,
  }),
};

const storageFields = {
  id: u64,
  /** The bytes of the file that are in use. */
  length: u64,
};
export type ListedStorage = StructOf<typeof storageFields>;

export const accountsDb = struct({
  /** By slot. Empty from 4.4, where each file's size is its length. */
  storages: map(u64, sequence(struct(storageFields))),
  ...accountsDbTotals,
});

export type AccountsDb = ValueOf<typeof accountsDb>;
