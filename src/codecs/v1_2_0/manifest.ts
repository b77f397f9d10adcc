import { struct } from '../../binary/combinators.js';
import { u64 } from '../../binary/scalars.js';
import { map, sequence } from '../../binary/sequence.js';
import type { Wire } from '../../binary/wire.js';
import type { Manifest } from '../manifest.js';
import { accountsDbTotals } from '../wire/accounts-db.js';
import { bank } from '../wire/bank.js';
import { tail } from './tail.js';

const listedStorage = struct({ id: u64, length: u64 });

const accountsDb = struct({ storages: map(u64, sequence(listedStorage)), ...accountsDbTotals });

export const manifest: Wire<Manifest> = struct({ bank, accountsDb, tail });
