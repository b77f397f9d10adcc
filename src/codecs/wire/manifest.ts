import { struct } from '../../binary/combinators.js';
import type { Wire } from '../../binary/wire.js';
import { type AccountsDb, accountsDb } from './accounts-db.js';
import { type Bank, bank } from './bank.js';
import { type Tail, tail } from './tail.js';

/** A manifest as every codec hands it over. A codec may add properties that only it reads. */
export interface Manifest {
  bank: Bank;
  accountsDb: AccountsDb;
  tail: Tail;
}

export const manifest: Wire<Manifest> = struct({ bank, accountsDb, tail });
