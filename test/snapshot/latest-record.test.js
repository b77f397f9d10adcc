import { expect } from 'chai';
import fc from 'fast-check';
import { toBase58 } from '../../dist/index.js';
import { noise } from '../archive/support.js';
import { anyRecord } from '../support/arbitraries.js';
import { account, key, liveAccounts, Unpacked } from '../support/snapshots.js';

/** The rule, said plainly: the highest slot; in it, of each file's last record the highest write version; then the id. */
function model(storages) {
  const candidates = storages.flatMap(({ slot, id, records }) => [
    ...new Map(records.map((record) => [record.pubkey[0], { ...record, slot: BigInt(slot), id }])).values(),
  ]);
  candidates.sort((a, b) => Number(a.slot - b.slot) || Number(a.writeVersion - b.writeVersion) || a.id - b.id);
  const winners = [...new Map(candidates.map((record) => [record.pubkey[0], record])).values()];
  return winners.filter(({ lamports }) => lamports > 0n).sort((a, b) => a.pubkey[0] - b.pubkey[0]);
}

const summary = ({ pubkey, lamports, slot, data }) => [pubkey[0], lamports, slot, Buffer.from(data).toString('hex')];

describe('which record wins', () => {
  it('follows the plain rule for any storages in any order, in a scan and in a lookup', async () => {
    const [full, incremental] = [
      await Unpacked.fixture('4.4-incremental', 0),
      await Unpacked.fixture('4.4-incremental', 1),
    ];
    const record = fc.tuple(anyRecord, fc.bigInt(0n, 2n)).map(([each, writeVersion]) => ({ ...each, writeVersion }));
    const storages = (min, max) =>
      fc.uniqueArray(
        fc.record({ slot: fc.integer({ min, max }), id: fc.nat(3), records: fc.array(record, { minLength: 1 }) }),
        {
          selector: ({ slot, id }) => `${slot}.${id}`,
          minLength: 1,
        },
      );
    const save = (archive, list) =>
      archive.setStorages(Object.fromEntries(list.map(({ slot, id, records }) => [`${slot}.${id}`, records]))).save();
    const pubkeys = Array.from({ length: 12 }, (_, index) => toBase58(key(index + 1)));
    const property = fc.asyncProperty(storages(7, 10), storages(11, 13), async (older, newer) => {
      const input = [save(full, older), save(incremental, newer)];
      const expected = model([...older, ...newer]).map(summary);
      expect((await liveAccounts(input)).map(summary)).to.deep.equal(expected);
      expect((await liveAccounts(input, { pubkeys })).map(summary)).to.deep.equal(expected);
    });
    await fc.assert(property, { numRuns: 60 });
  });

  it('holds across batches, with accounts larger than a batch and records at every boundary', async () => {
    const sizes = [2 ** 20 - 136, 2 ** 20 - 272, 1, 3 * 2 ** 20 + 1, 0, 2 ** 20 - 140, 7, 2 ** 20, 500_000, 600_000];
    const versions = (seed) =>
      sizes.map((size, index) => account(index + 1, { data: noise(size, seed), writeVersion: 0n }));
    const storages = [
      { slot: 5, id: 0, records: versions(1).filter((_, index) => index % 2) },
      { slot: 3, id: 0, records: [...versions(2), ...versions(3).slice(2, 5)] },
    ];
    const archive = (await Unpacked.fixture('4.4-incremental')).setStorages({
      '5.0': storages[0].records,
      '3.0': storages[1].records,
    });
    for (const threads of [1, 2]) {
      const found = await liveAccounts(archive.save(), { threads });
      expect(found.map(({ data }, index) => Buffer.compare(data, model(storages)[index].data))).to.deep.equal(
        sizes.map(() => 0),
      );
    }
  });

  it('goes by write version within a file up to 1.14, and by offset later', async () => {
    for (const [folder, winner] of [
      ['1.9-pair', 1n],
      ['1.18-errors', 2n],
    ]) {
      const archive = (await Unpacked.fixture(folder)).editManifest(({ accountsDb }) =>
        Object.assign(accountsDb, { storages: [] }),
      );
      archive.setStorages({
        '1.0': [account(1, { lamports: 1n, writeVersion: 9n }), account(1, { lamports: 2n, writeVersion: 8n })],
      });
      expect((await liveAccounts(archive.save()))[0].lamports).to.equal(winner);
    }
  });
});
