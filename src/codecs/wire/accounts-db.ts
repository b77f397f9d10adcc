import { type StructOf, struct } from '../../binary/combinators.js';
import { u64 } from '../../binary/scalars.js';
import type { Entry, Sequence } from '../../binary/sequence.js';
import { hash } from './common.js';

/** `BankHashStats`: https://docs.rs/crate/solana-accounts-db/1.18.26/source/src/accounts_db.rs */
const stats = struct({
  /** The number of accounts that were stored with lamports. */
  numUpdatedAccounts: u64,
  /** The number of accounts that were stored without lamports. */
  numRemovedAccounts: u64,
  /** The lamports of the stored accounts. */
  numLamportsStored: u64,
  /** The size of the stored accounts' data. */
  totalDataLen: u64,
  /** The number of stored accounts that are executable. */
  numExecutableAccounts: u64,
});

/**
 * The fields of `AccountsDbFields` that follow the storage list in every version.
 * https://docs.rs/crate/solana-runtime/1.18.26/source/src/serde_snapshot.rs
 */
export const accountsDbTotals = {
  /** The next write version that the node would have given to a record. It is zero from Agave 2.0. */
  writeVersion: u64,
  /** The snapshot's slot. */
  slot: u64,
  /** The hash of the slot's own records. It is zero up to Solana 1.14, though the bank hash has one, and from 3.0. */
  accountsDeltaHash: hash,
  /** The Merkle root over all accounts. It is zero where the lattice hash or an incremental hash replaces it. */
  accountsHash: hash,
  /** Counts of what the slot stored, which no loader checks. */
  stats,
};

/** One storage in the manifest's list. */
export interface ListedStorage {
  /** The second number in the file's name, `accounts/SLOT.ID`. */
  id: bigint;
  /** The bytes of the file that are in use. */
  length: bigint;
}

/** The part of a manifest that describes the storages. */
export interface AccountsDb extends StructOf<typeof accountsDbTotals> {
  /** The storages by slot. The list is empty from Agave 4.4, where each file's size is its length. */
  storages: Sequence<Entry<bigint, Sequence<ListedStorage>>>;
}
