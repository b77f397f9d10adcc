import { type StructOf, struct } from '../../binary/combinators.js';
import { u64 } from '../../binary/scalars.js';
import type { Entry, Sequence } from '../../binary/sequence.js';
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

/** One storage in the manifest's list. */
export interface ListedStorage {
  id: bigint;
  /** The bytes of the file that are in use. */
  length: bigint;
}

export interface AccountsDb extends StructOf<typeof accountsDbTotals> {
  /** The storages by slot. The list is empty from Agave 4.4, where each file's size is its length. */
  storages: Sequence<Entry<bigint, Sequence<ListedStorage>>>;
}
