import type { Tail } from './v1_2_0/tail.js';
import type { AccountsDb } from './wire/accounts-db.js';
import type { Bank } from './wire/bank.js';

/** A manifest as every codec hands it over. A codec may add properties that only it reads. */
export interface Manifest {
  /** The state of the bank at the snapshot's slot, without the accounts. */
  bank: Bank;
  /** The list of storages, and the hashes of the accounts in them. */
  accountsDb: AccountsDb;
  /** The fields that releases appended to version 1.2.0. It is empty in older versions. */
  tail: Tail;
}
