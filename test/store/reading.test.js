import { basename, join } from 'node:path';
import { base58 } from '@scure/base';
import { expect } from 'chai';
import fc from 'fast-check';
import { diff, inspect, migrate, openStore, restore, verify } from '../../dist/index.js';
import {
  forAll,
  KEYS,
  keyOf,
  largeWorld,
  liveRowsOf,
  OWNERS,
  rowOf,
  sorted,
  tombstone,
  worlds,
  writeWorld,
} from '../accounts/model.js';
import { answer, queries } from '../accounts/queries.js';
import { exported, parseLines, rowsOf, stateDigest } from '../accounts/rows.js';
import { CASES, fixture } from '../support/fixtures.js';
import { failsWith, tempDir } from '../support/run.js';
import { FROZEN_DEAD, FROZEN_STORE, storeUnverified, withStore } from './support.js';

function expectToHold(store, rows, pubkeys, owners) {
  const byKey = new Map(rows.map((row) => [row.pubkey, row]));
  const found = store.getMany(pubkeys).map((account) => account && rowOf(account));
  expect(JSON.stringify(found)).to.equal(JSON.stringify(pubkeys.map((pubkey) => byKey.get(pubkey))));
  for (const owner of owners) {
    expect(sorted([...store.byOwner(owner)].map(rowOf))).to.deep.equal(
      sorted(rows.filter((row) => row.owner === owner)),
    );
  }
}

const spelled = (keys) => keys.map((key) => base58.encode(key));

/** These large accounts keep each layer from being compacted, so that its dead records stay behind their masks. */
const BALLAST = [0, 22].map((slot) => ({
  slot,
  records: [{ ...tombstone(keyOf(1000 + slot)), lamports: 1n, data: new Uint8Array(100_000) }],
}));

describe('a store', () => {
  it('agrees with the model', () =>
    forAll([worlds, queries, fc.boolean()], 30, async (small, query, isMasked) => {
      const world = isMasked ? [...BALLAST, ...small] : small;
      const directory = await storeUnverified(writeWorld(world));
      await withStore(directory, (store) => expectToHold(store, liveRowsOf(world), spelled(KEYS), spelled(OWNERS)));
      const { bytes, report } = await exported(directory, query);
      const { rows, notFound } = answer(world, query);
      expect(sorted(parseLines(bytes))).to.deep.equal(sorted(rows));
      expect(report.notFound).to.deep.equal(notFound);
    }));

  // 113 rows fill a page, so these counts give a full leaf, one row more, a full second level, and a third.
  for (const count of [113, 114, 113 * 113, 113 * 113 + 1]) {
    it(`finds each of ${count} keys that share long prefixes`, async () => {
      const world = largeWorld(count);
      const directory = await storeUnverified(writeWorld(world));
      const pubkeys = spelled(Array.from({ length: count + 3 }, (_, number) => keyOf(number)));
      const rows = liveRowsOf(world);
      await withStore(directory, (store) => expectToHold(store, rows, pubkeys, spelled(OWNERS)));
      expect(sorted(await rowsOf(directory, { owners: spelled(OWNERS) }))).to.deep.equal(sorted(rows));
    });
  }

  it('finds an owner whose blocks fill several pages of the index, while another search goes on', async () => {
    const data = new Uint8Array(9000);
    const records = Array.from({ length: 400 }, (_, number) => ({
      ...{ pubkey: keyOf(number), owner: OWNERS[number % 5 === 0 ? 0 : 1], data },
      ...{ lamports: 1n, executable: false, rentEpoch: 0n },
    }));
    await withStore(await storeUnverified(writeWorld([{ slot: 1, records }])), (store) => {
      let count = 0;
      for (const account of store.byOwner(OWNERS[1])) {
        expect(store.byOwner(OWNERS[0]).next().value.owner).to.deep.equal(OWNERS[0]);
        expect(store.get(account.pubkey).pubkey).to.deep.equal(account.pubkey);
        count++;
      }
      expect(count).to.equal(320);
    });
  });

  for (const { name, paths, expected } of CASES.filter(({ folder }, index) => folder !== CASES[index + 1]?.folder)) {
    it(`of ${name} passes the checks of its archives, and holds their accounts`, async () => {
      const out = join(tempDir(), 'store');
      const { slot, bankHash, liveAccounts } = expected;
      expect(await restore(paths, { out })).to.include({ action: 'created', slot, bankHash, liveAccounts });
      // Only the archives have a genesis file beside them.
      const statuses = ({ checks }) =>
        checks.flatMap(({ name, status }) => (name === 'genesis' ? [] : `${name} ${status}`));
      expect(statuses(await verify(out))).to.deep.equal(statuses(await verify(paths)));
      const versions = await rowsOf(paths, { allVersions: true });
      const rows = versions.flatMap(({ winner, ...row }) => (winner && row.lamports !== '0' ? [row] : []));
      expect(stateDigest(await rowsOf(out))).to.equal(expected.stateDigest);
      await withStore(out, (store) => {
        expectToHold(
          store,
          rows,
          versions.map(({ pubkey }) => pubkey),
          new Set(versions.map(({ owner }) => owner)),
        );
        expect(`${store.bank.capitalization}`).to.equal(expected.capitalization);
      });
    });
  }

  it('is made from hot files, and migrates back to an archive', async () => {
    for (const folder of ['1.18-incremental', '1.4-mainnet-switch']) {
      const { paths, expected } = fixture(folder);
      const out = tempDir();
      await restore((await migrate(paths, { to: 'hot-v1', out: tempDir() })).files, { out });
      const { files } = await migrate(out, { to: '1.2.0', out: tempDir() });
      expect(await verify(files)).to.include({ ok: true, snapshotHash: expected.snapshotHash });
    }
  });

  for (const [frozen, folder] of [
    [FROZEN_STORE, '1.9-pair'],
    [FROZEN_DEAD, '1.18-duplicates'],
  ]) {
    it(`that is frozen as ${basename(frozen)} still opens`, async () => {
      const { paths, expected } = fixture(folder, -1);
      expect(await verify(frozen)).to.include({ ok: true, snapshotHash: expected.snapshotHash });
      expect((await inspect(frozen)).archives.map(({ kind }) => kind)).to.deep.equal(['full', 'incremental']);
      expect((await diff(frozen, paths)).ok).to.equal(true);
      const rows = await rowsOf(paths);
      await withStore(frozen, (store) => {
        expect(store).to.include({
          slot: BigInt(expected.slot),
          bankHash: expected.bankHash,
          liveAccounts: expected.liveAccounts,
        });
        expectToHold(
          store,
          rows,
          rows.map(({ pubkey }) => pubkey),
          new Set(rows.map(({ owner }) => owner)),
        );
      });
    });
  }

  it('refuses a bad key, use after closing, and a directory that is none', async () => {
    const store = await openStore(FROZEN_STORE);
    for (const key of ['abc', new Uint8Array(31), undefined]) await failsWith('USAGE', () => store.get(key));
    store.close();
    await failsWith('USAGE', () => store.get(KEYS[0]));
    await failsWith('BAD_STORE', openStore(tempDir()));
  });
});
