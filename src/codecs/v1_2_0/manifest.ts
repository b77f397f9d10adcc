// A manifest of version 1.2.0 is the bank, the accounts-db fields and the tail, one after another in bincode.
// https://docs.rs/crate/solana-runtime/1.18.26/source/src/serde_snapshot/newer.rs
import { struct } from '../../binary/combinators.js';
import { u64 } from '../../binary/scalars.js';
import { map, sequence } from '../../binary/sequence.js';
import type { Wire } from '../../binary/wire.js';
import type { Manifest } from '../manifest.js';
import { accountsDbTotals } from '../wire/accounts-db.js';
import { bank } from '../wire/bank.js';
import { tail } from './tail.js';

/** `SerializableAccountStorageEntry`: https://docs.rs/crate/solana-runtime/1.18.26/source/src/serde_snapshot/storage.rs */
const listedStorage = struct({ id: u64, length: u64 });

const accountsDb = struct({ storages: map(u64, sequence(listedStorage)), ...accountsDbTotals });

export const manifest: Wire<Manifest> = struct({ bank, accountsDb, tail });
