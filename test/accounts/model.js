// This file makes up snapshots, and has a naive model of what they hold. Their metadata is a fixture's, so their hashes do not verify.
import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { base58 } from '@scure/base';
import fc from 'fast-check';
import { encodeRecord } from '../../dist/records/layout.js';
import { withContext } from '../../dist/runtime/context.js';
import { Snapshot } from '../../dist/snapshot/open/snapshot.js';
import { fixture } from '../support/fixtures.js';
import { tempDir } from '../support/run.js';

export const BASE_SLOT = 10;
export const LAST_SLOT = 22;
const U64_MAX = 2n ** 64n - 1n;

/** Keys that share all but their last bytes, with leading zeros or without. */
export function keyOf(number) {
  const key = Buffer.alloc(32, [0, 0xff, 0x5a][number % 3]);
  key.writeUInt32BE(number + 1, 28);
  return new Uint8Array(key);
}

export const KEYS = Array.from({ length: 24 }, (_, number) => keyOf(number));
export const OWNERS = [new Uint8Array(32), keyOf(100), keyOf(101), keyOf(102)];

const u64 = fc.oneof(fc.constantFrom(1n, 2n ** 53n + 1n, 2n ** 63n, U64_MAX), fc.bigInt(1n, U64_MAX));

export function tombstone(pubkey) {
  return { pubkey, lamports: 0n, owner: OWNERS[0], executable: false, rentEpoch: 0n, data: new Uint8Array(0) };
}

const live = fc.record({
  pubkey: fc.constantFrom(...KEYS),
  lamports: u64,
  owner: fc.constantFrom(...OWNERS),
  executable: fc.boolean(),
  rentEpoch: fc.oneof(fc.constant(0n), u64),
  data: fc.oneof(
    { weight: 6, arbitrary: fc.uint8Array({ max: 1, maxLength: 5 }) },
    { weight: 3, arbitrary: fc.uint8Array({ maxLength: 400, size: 'max' }) },
    fc.integer({ min: 9_000, max: 20_000 }).map((length) => new Uint8Array(length).fill(length)),
  ),
});

const storage = fc.record({
  slot: fc.oneof(fc.integer({ min: 0, max: LAST_SLOT }), fc.constantFrom(BASE_SLOT, LAST_SLOT)),
  records: fc.array(fc.oneof({ weight: 4, arbitrary: live }, fc.constantFrom(...KEYS).map(tombstone)), {
    minLength: 1,
    maxLength: 14,
    size: 'max',
  }),
});

/** Lists of storages, of which the first is the full archive's. */
export const worlds = fc
  .array(storage, { minLength: 1, maxLength: 7 })
  .map(([first, ...others]) => [{ ...first, slot: first.slot % (BASE_SLOT + 1) }, ...others]);

export function forAll(arbitraries, numRuns, check) {
  return fc.assert(fc.asyncProperty(...arbitraries, check), { numRuns });
}

// A hook, because on Node 24 mocha cannot load a module that awaits at its top level.
let heads;
before(async () => {
  heads = (await withContext({}, (context) => Snapshot.open(context, fixture('4.4-incremental', -1).paths))).parts;
});

/** Writes the storages as an extracted full archive and its incremental, and returns the two directories. */
export function writeWorld(storages) {
  return heads.map(({ manifest, manifestBytes, statusCacheBytes }, part) => {
    const directory = tempDir();
    const write = (path, bytes) => {
      mkdirSync(dirname(join(directory, path)), { recursive: true });
      writeFileSync(join(directory, path), bytes);
    };
    write('version', '1.2.0');
    write(`snapshots/${manifest.bank.slot}/${manifest.bank.slot}`, manifestBytes);
    write('snapshots/status_cache', statusCacheBytes);
    for (const [id, { slot, records }] of storages.entries()) {
      if (+(slot > BASE_SLOT) === part) write(`accounts/${slot}.${id}`, Buffer.concat(records.map(encodeRecord)));
    }
    return directory;
  });
}

export function rowOf({ pubkey, lamports, owner, executable, rentEpoch, slot, data }) {
  return {
    pubkey: base58.encode(pubkey),
    lamports: `${lamports}`,
    owner: base58.encode(owner),
    executable,
    rentEpoch: `${rentEpoch}`,
    slot: `${slot}`,
    dataLength: data.length,
    data: Buffer.from(data).toString('base64'),
  };
}

/** Every record as a row, oldest first, with `winner`. */
export function versionsOf(storages) {
  const rows = storages
    .toSorted((a, b) => a.slot - b.slot)
    .flatMap(({ slot, records }) => records.map((record) => rowOf({ ...record, slot })));
  const newest = new Map(rows.map((row) => [row.pubkey, row]));
  return rows.map((row) => ({ ...row, winner: newest.get(row.pubkey) === row }));
}

export function liveRowsOf(storages) {
  return versionsOf(storages).flatMap(({ winner, ...row }) => (winner && row.lamports !== '0' ? [row] : []));
}

/** In an order of their own, for comparing. */
export function sorted(rows) {
  const textOf = (row) => JSON.stringify(Object.entries(row).sort());
  return rows.map(textOf).sort();
}

/** Several batches of small accounts, some of them replaced or deleted, and one account larger than a batch. */
export function largeWorld(count) {
  const account = (number, lamports) => ({
    ...tombstone(keyOf(number)),
    lamports,
    owner: OWNERS[number % 97 === 0 ? 2 : 1],
    data: new Uint8Array(number === 7 ? 3_000_001 : number % 50).fill(number),
  });
  const every = (step, make) => Array.from({ length: Math.floor(count / step) }, (_, index) => make(index * step));
  return [
    { slot: 3, records: every(1, (number) => account(number, 5n)) },
    { slot: 9, records: every(4, (number) => account(number, 6n)) },
    { slot: 15, records: every(7, (number) => ({ ...account(number, 7n), owner: OWNERS[3] })) },
    { slot: 16, records: every(10, (number) => tombstone(keyOf(number))) },
  ];
}
