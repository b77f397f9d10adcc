// `AccountsDBSerialize` and `AccountStorageEntry`:
// https://docs.rs/crate/solana-runtime/1.1.13/source/src/accounts_db.rs
import { struct, transform, variants } from '../../binary/combinators.js';
import { u64, unit } from '../../binary/scalars.js';
import { map, sequence } from '../../binary/sequence.js';
import { encodeInChunks, type ValueOf, type Wire } from '../../binary/wire.js';
import { type AccountsDb, accountsDbTotals, type ListedStorage } from '../wire/accounts-db.js';

const entry = struct({
  id: u64,
  sizeOfLength: u64,
  length: u64,
  /** The number of records that the writer's index still pointed to. No loader uses it, or the status. */
  count: u64,
  status: variants({ Available: unit, Full: unit, Candidate: unit }),
});

/** Solana 1.2 writes these for the fields that 1.2.0 lacks. */
const DEFAULTS = { count: 0n, status: { type: 'Available', value: null } } as const;

const storage = transform<ValueOf<typeof entry>, ListedStorage>(
  entry,
  (value, cursor) => {
    if (value.sizeOfLength === 8n) return value;
    const place = { offset: cursor.offset - entry.minSize + 8, expected: '8', found: `${value.sizeOfLength}` };
    throw cursor.error("invalid size of a storage's length", place);
  },
  (value) => ({ ...DEFAULTS, ...value, sizeOfLength: 8n }),
);

const body = struct({ storages: map(u64, sequence(storage)), ...accountsDbTotals });

/** Two numbers come before the body. Solana 1.0 and 1.1 write the lengths of what follows, and 1.2 writes placeholders. */
const lengths = struct({ outer: u64, inner: u64 });
const PLACEHOLDERS = { outer: 2n ** 35n, inner: 2n ** 35n };

type WithLengths = AccountsDb & { lengths?: ValueOf<typeof lengths> | 'measured' };

function measured(size: number): ValueOf<typeof lengths> {
  return { outer: BigInt(size + 8), inner: BigInt(size) };
}

export const accountsDb: Wire<WithLengths> = {
  minSize: lengths.minSize + body.minSize,
  read(cursor) {
    const stated = lengths.read(cursor);
    const { outer, inner } = measured(cursor.remaining);
    return { ...body.read(cursor), lengths: stated.outer === outer && stated.inner === inner ? 'measured' : stated };
  },
  write(writer, value) {
    const encoded = encodeInChunks(body, value);
    lengths.write(writer, value.lengths === 'measured' ? measured(encoded.size) : (value.lengths ?? PLACEHOLDERS));
    writer.append(encoded);
  },
};
