// The one-pass totals against a naive model, for any records in any storages, with zstd frames cut anywhere.
import { Readable } from 'node:stream';
import { blake3 } from '@noble/hashes/blake3.js';
import { expect } from 'chai';
import fc from 'fast-check';
import { loadZstdCompressor } from '../../dist/archive/compression/zstd/write.js';
import { NATIVE_LOADER, SYSTEM_PROGRAM, TOKEN_PROGRAM } from '../../dist/bank/addresses.js';
import { always, HASH_FORMS } from '../../dist/bank/hash-forms.js';
import { toHex } from '../../dist/binary/bytes.js';
import { KeyTable } from '../../dist/records/key-table.js';
import { withContext } from '../../dist/runtime/context.js';
import { Snapshot } from '../../dist/snapshot/open/snapshot.js';
import { totalSnapshot } from '../../dist/snapshot/totals/total-snapshot.js';
import { noise } from '../archive/support.js';
import { plainHashes, plainLattice, plainMerkleRoot } from '../hashing/reference.js';
import { account, key, tombstone, Unpacked } from '../support/snapshots.js';

const KEYS = Array.from({ length: 12 }, (_, index) => key(index + 1));
/** Only a frame of this size is decoded whole and lent to the batches, so a large account lies between any two cuts. */
const FILLER = new Uint8Array(2 ** 18).fill(0xab);

const anyAccount = fc
  .record({
    pubkey: fc.constantFrom(...KEYS),
    lamports: fc.oneof(fc.constant(0n), fc.bigInt(1n, 2n ** 50n), fc.bigInt(1n, 9n)),
    owner: fc.constantFrom(SYSTEM_PROGRAM, TOKEN_PROGRAM, NATIVE_LOADER, noise(32, 1)),
    executable: fc.boolean(),
    rentEpoch: fc.bigInt(0n, 9n),
    // These sizes put the end of a message anywhere in its last block, and on both sides of one chunk.
    data: fc.oneof(fc.nat(130), fc.integer({ min: 935, max: 960 }), fc.nat(5000)).map((size) => noise(size, size)),
    writeVersion: fc.constantFrom(0n, 0n, 1n, 2n ** 40n),
  })
  .map((each) => (each.lamports > 0n ? each : { ...tombstone(each.pubkey), writeVersion: each.writeVersion }));

const anyStorages = (min, max) =>
  fc.uniqueArray(
    fc.record({
      slot: fc.integer({ min, max }).map(BigInt),
      id: fc.nat(2),
      records: fc.array(anyAccount, { minLength: 1, maxLength: 8 }),
      cut: fc.nat(),
    }),
    { selector: ({ slot, id }) => `${slot}.${id}`, minLength: 1, maxLength: 4 },
  );

/** Returns each pubkey's last record: by slot, then among each storage's last records by write version and id. */
function latestOf(storages) {
  const lastOfEach = (records) => [...new Map(records.map((each) => [toHex(each.pubkey), each])).values()];
  const candidates = storages.flatMap(({ slot, id, records }) =>
    lastOfEach(records).map((each) => ({ ...each, slot, id })),
  );
  candidates.sort((a, b) => Number(a.slot - b.slot) || Number(a.writeVersion - b.writeVersion) || a.id - b.id);
  return lastOfEach(candidates).sort((a, b) => Buffer.compare(a.pubkey, b.pubkey));
}

const isLive = ({ lamports }) => lamports > 0n;
const leafOf = (each) => plainHashes([each], HASH_FORMS.blake3);

function expectedState(storages, slot, { lattice, leaves }) {
  const latest = latestOf(storages);
  const live = latest.filter(isLive);
  const ofSlot = latest.filter((each) => each.slot === slot);
  return {
    accounts: live.length,
    nativeAccounts: live.filter(({ owner }) => owner === NATIVE_LOADER).length,
    lamports: live.reduce((sum, { lamports }) => sum + lamports, 0n),
    dataBytes: live.reduce((sum, { data }) => sum + data.length, 0),
    watched: KEYS.map((pubkey) => live.find((each) => each.pubkey === pubkey)?.lamports),
    lattice: lattice && toHex(plainLattice(live, lattice.withRentEpoch)),
    accountsHash: leaves && toHex(plainMerkleRoot(live.map(leafOf))),
    deltaHash:
      leaves && toHex(plainMerkleRoot(ofSlot.map((each) => (isLive(each) ? leafOf(each) : new Uint8Array(32))))),
  };
}

function foundState({ tally, lattice, accountsHash, deltaHash, account }) {
  const { accounts, nativeAccounts, lamports, dataBytes } = tally;
  const hashes = Object.entries({ lattice, accountsHash, deltaHash }).map(([name, hash]) => [
    name,
    hash && toHex(hash),
  ]);
  const watched = KEYS.map((pubkey) => account(pubkey)?.lamports);
  return { accounts, nativeAccounts, lamports, dataBytes, watched, ...Object.fromEntries(hashes) };
}

/** Packs the archive with one cut after each filler: in its padding, the next tar header, or the records behind that. */
function packed(archive, storages, compress) {
  const files = Object.fromEntries(storages.map(({ slot, id, records }) => [`${slot}.${id}`, records]));
  const tar = Buffer.from(archive.setStorages(files).tar());
  const frames = [];
  let start = 0;
  for (const { cut } of storages) {
    const fillerEnd = tar.indexOf(FILLER, start) + FILLER.length;
    const next = tar.indexOf(FILLER, fillerEnd);
    const end = fillerEnd - 8 + (cut % ((next < 0 ? tar.length : next) - fillerEnd));
    frames.push(Buffer.from(compress(tar.subarray(start, end), 1)));
    start = end;
  }
  return Readable.from([...frames, Buffer.from(compress(tar.subarray(start), 1))]);
}

export async function assertOnePassAgrees({ threads, numRuns }) {
  const archives = [await Unpacked.fixture('4.4-incremental', 0), await Unpacked.fixture('4.4-incremental', 1)];
  const slots = archives.map(({ manifest }) => manifest.bank.slot);
  const compress = await loadZstdCompressor();
  const leaves = { slots, everySlot: true, missingForms: always('blake3') };
  const anyRequest = fc.constantFrom(
    { lattice: { withRentEpoch: false } },
    { lattice: { withRentEpoch: true }, leaves },
    { leaves },
  );
  const [base, slot] = slots.map(Number);
  const withFiller = (each) => ({
    ...each,
    records: [...each.records, account(99, { data: FILLER, writeVersion: 0n })],
  });
  await withContext({ threads }, async (context) => {
    context.workers.start();
    const check = async (request, ...given) => {
      const parts = given.map((storages) => storages.map(withFiller));
      const snapshot = await Snapshot.open(
        context,
        parts.map((storages, part) => packed(archives[part], storages, compress)),
      );
      const watched = KeyTable.of(KEYS).share();
      const { totals } = await totalSnapshot(snapshot, { ...request, watched }, { isLastPass: true });
      expect(totals.states.map(foundState)).to.deep.equal([
        expectedState(parts[0], slots[0], request),
        expectedState(parts.flat(), slots[1], request),
      ]);
      const own = latestOf(parts[1]).map((each) => (isLive(each) ? leafOf(each) : blake3(each.pubkey)));
      if (request.leaves) expect(toHex(totals.incrementalHash)).to.equal(toHex(plainMerkleRoot(own)));
    };
    await fc.assert(fc.asyncProperty(anyRequest, anyStorages(base - 2, base), anyStorages(slot - 2, slot), check), {
      numRuns,
    });
  });
}
