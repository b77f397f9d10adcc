import { expect } from 'chai';
import fc from 'fast-check';
import { toBase58 } from '../../dist/binary/base58.js';
import { toHex } from '../../dist/binary/bytes.js';
import { hashRecords } from '../../dist/hashing/account-hash.js';
import { MAX_INPUT } from '../../dist/hashing/kernel/batch.js';
import { addLattice, LATTICE_SIZE, latticeChecksum, subtractLattice } from '../../dist/hashing/lattice.js';
import { accountsOfSizes, FORMS, plainHashes, plainLattice, range, runOf } from './reference.js';
import { sumLattice } from './support.js';

const WITH_SLOT = { algorithm: 'blake3', slot: true, owner: true };

function expectHashes(accounts, { records, offsets, slots }, form) {
  expect(toHex(hashRecords(records, offsets, slots, form))).to.equal(toHex(plainHashes(accounts, form)));
}

function expectLattice(accounts, { records, offsets }, withRentEpoch) {
  expect(toHex(sumLattice(records, offsets, withRentEpoch))).to.equal(toHex(plainLattice(accounts, withRentEpoch)));
}

function expectBoth(sizes) {
  const accounts = accountsOfSizes(sizes);
  const run = runOf(accounts);
  expectHashes(accounts, run, WITH_SLOT);
  expectLattice(accounts, run, false);
}

describe('the hashes of a known account', () => {
  const { records, offsets, slots } = runOf([
    {
      pubkey: new Uint8Array(32).fill(0x11),
      lamports: 900_000n,
      rentEpoch: 90n,
      owner: new Uint8Array(32),
      executable: false,
      data: Buffer.from('old account data'),
      slot: 98n,
    },
  ]);

  for (const [algorithm, slot, owner, expected] of [
    ['blake3', true, true, 'WUE4GX5HVsXMKBVcgYNmWVk8dvx3U6ArstZBcssPZGp'],
    ['blake3', false, true, '6TubdbGWrdQ9Gwgetht4Uj1Vi7KhjiT7FtmLZG8iFGfD'],
    ['blake3', true, false, '9YxVVNESfgj9Arf2uz6dHc6gDRDWxQP4kxKssw3De7PV'],
    ['sha256', true, true, 'CD84Wz5afd39PTRG4WJnTKj4DxzgSbGjufWQTdQiNHZu'],
    ['sha256', true, false, '2sEm5k6b8mzjXGyiWQeEfuaBRk1rP9xxkBdwgP2nHZpM'],
  ]) {
    it(`${algorithm}, slot ${slot}, owner ${owner}`, () => {
      expect(toBase58(hashRecords(records, offsets, slots, { algorithm, slot, owner }))).to.equal(expected);
    });
  }

  it('its lattice element and checksum', () => {
    const element = sumLattice(records, offsets, false);
    expect(toHex(element.subarray(0, 16))).to.equal('5b4049ccae57cf27be0e32afd21872c5');
    expect(toBase58(latticeChecksum(element))).to.equal('CRAhdy6SDubwVimrej6Ld5ncrBRjXxcDdgzmCF6eQk5V');
  });

  it('the checksum without it', () => {
    const empty = sumLattice(records, new Uint32Array(0), false);
    expect(toBase58(latticeChecksum(empty))).to.equal('DoL6fvKuTpTQCyUh83NxQw2ewKzWYtq9gsTKp1eQiGC2');
  });
});

describe('account hashes and lattice sums, against plain ones', () => {
  it('agree at every length of up to two chunks, in every form', () => {
    const accounts = accountsOfSizes(range(2100));
    const run = runOf(accounts);
    for (const form of FORMS) expectHashes(accounts, run, form);
    for (const withRentEpoch of [false, true]) expectLattice(accounts, run, withRentEpoch);
  });

  it('agree for every number of lanes in use', () => {
    for (const count of range(26)) expectBoth(range(count).map((index) => (index * 331) % 900));
  });

  it('agree when all lanes, or all but one, end their last block at the same byte', () => {
    for (const size of range(64, 120)) {
      expectBoth(range(8).fill(size));
      expectBoth(range(8).map((lane) => (lane === size % 8 ? size : 165)));
    }
  });

  // Besides the data, the lattice hashes 73 bytes and the form with the slot 89.
  const around = (length) => [73, 89].flatMap((rest) => range(3, length - rest - 1));

  it('agree around the ends of chunks', () => {
    expectBoth([...range(17, 1), 31, 32, 33, 64, 65, 127].flatMap((chunks) => around(chunks * 1024)));
  });

  it('agree on accounts too large for a batch, among small ones', () => {
    const large = [...around(MAX_INPUT), ...around(2 * MAX_INPUT), 3 * MAX_INPUT, 7 * MAX_INPUT + 5, 3_000_001];
    expectBoth(large.flatMap((size, index) => (index % 2 ? [size] : [165, size])));
  });

  it('agree when a batch is full of the shortest messages', () => {
    const accounts = accountsOfSizes(range(9000).fill(0));
    expectHashes(accounts, runOf(accounts), { algorithm: 'blake3', slot: false, owner: false });
  });

  it('agree on any choice of records, at any alignment, and leave them as they were', () => {
    const size = fc.oneof(fc.nat(300), fc.nat(3000), fc.nat(40_000));
    const entries = fc.array(fc.tuple(size, fc.boolean()), { maxLength: 60, size: 'max' });
    const inputs = [entries, fc.nat(), fc.nat(7), fc.constantFrom(...FORMS), fc.boolean()];
    const property = fc.property(...inputs, (list, seed, skew, form, withRentEpoch) => {
      const accounts = accountsOfSizes(
        list.map(([length]) => length),
        seed,
      );
      const isChosen = (_, index) => list[index][1];
      const { records, offsets, slots } = runOf(accounts, skew);
      const before = Buffer.from(records);
      const run = { records, offsets: offsets.filter(isChosen), slots: slots.filter(isChosen) };
      expectHashes(accounts.filter(isChosen), run, form);
      expectLattice(accounts.filter(isChosen), run, withRentEpoch);
      expect(before.equals(records)).to.equal(true);
    });
    fc.assert(property, { numRuns: 60 });
  });

  it('agree after a call that failed half way', () => {
    const { records, offsets } = runOf(accountsOfSizes(range(2000).fill(165)));
    expect(() => sumLattice(records, Uint32Array.of(...offsets, records.length), false)).to.throw();
    expectBoth([0, 165]);
  });

  it('return memory that later calls leave alone', () => {
    const accounts = accountsOfSizes([82, 165]);
    const { records, offsets, slots } = runOf(accounts);
    const results = [sumLattice(records, offsets, true), hashRecords(records, offsets, slots, WITH_SLOT)];
    expectBoth([1, 2, 3]);
    expect(results).to.deep.equal([plainLattice(accounts, true), plainHashes(accounts, WITH_SLOT)]);
  });
});

describe('lattice arithmetic', () => {
  it('adds and removes accounts, also at odd addresses', () => {
    const accounts = accountsOfSizes([0, 82, 165]);
    const unaligned = (some) => Uint8Array.of(0, ...plainLattice(some, false)).subarray(1, 1 + LATTICE_SIZE);
    const sum = unaligned(accounts.slice(0, 2));
    addLattice(sum, unaligned(accounts.slice(2)));
    expect(sum).to.deep.equal(plainLattice(accounts, false));
    subtractLattice(sum, unaligned(accounts.slice(0, 1)));
    expect(sum).to.deep.equal(plainLattice(accounts.slice(1), false));
  });
});
