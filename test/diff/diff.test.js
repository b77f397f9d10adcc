import { copyFileSync } from 'node:fs';
import { join } from 'node:path';
import { base58 } from '@scure/base';
import { expect } from 'chai';
import { flatten } from '../../dist/binary/writer.js';
import { fieldChanges } from '../../dist/compare/fields.js';
import { diff, getCodec, migrate, readManifest } from '../../dist/index.js';
import { diffReport } from '../../dist/operations/diff/schema.js';
import { forAll, KEYS, largeWorld, liveRowsOf, tombstone, worlds, writeWorld } from '../accounts/model.js';
import { rowsOf } from '../accounts/rows.js';
import { fixture } from '../support/fixtures.js';
import { cli, failsWith, tempDir } from '../support/run.js';

function naiveRanges(a, b) {
  const [left, right] = [a, b].map(({ data }) => Buffer.from(data, 'base64'));
  const marks = Array.from({ length: Math.max(left.length, right.length) }, (_, at) => +(left[at] !== right[at]));
  return [...marks.join('').matchAll(/1+/g)].map(({ index, 0: run }) => ({ start: index, end: index + run.length }));
}

function naiveChanges(rowsOfA, rowsOfB) {
  const [left, right] = [rowsOfA, rowsOfB].map((rows) => new Map(rows.map((row) => [row.pubkey, row])));
  const keys = [...new Set([...left.keys(), ...right.keys()])].map((key) => base58.decode(key)).sort(Buffer.compare);
  const sideOf = ({ pubkey, data, ...side }) => side;
  return keys.flatMap((key) => {
    const pubkey = base58.encode(key);
    const [a, b] = [left.get(pubkey), right.get(pubkey)];
    if (!a) return { pubkey, change: 'added', b: sideOf(b) };
    if (!b) return { pubkey, change: 'removed', a: sideOf(a) };
    const fields = ['lamports', 'owner', 'executable', 'rentEpoch', 'dataLength', 'data'].filter(
      (name) => a[name] !== b[name],
    );
    return fields.length > 0
      ? { pubkey, change: 'changed', fields, ranges: naiveRanges(a, b), a: sideOf(a), b: sideOf(b) }
      : [];
  });
}

async function expectAccounts(inputs, rows) {
  const report = await diff(...inputs, { max: Number.POSITIVE_INFINITY });
  const expected = naiveChanges(...rows);
  expect(JSON.stringify(report.accounts)).to.equal(JSON.stringify(expected));
  const [added, removed, changed] = ['added', 'removed', 'changed'].map(
    (kind) => expected.filter(({ change }) => change === kind).length,
  );
  expect(report.counts).to.include({ added, removed, changed, unchanged: rows[0].length - removed - changed });
  return report;
}

describe('diff of accounts', () => {
  it('agrees with the model', () =>
    forAll([worlds, worlds], 50, async (a, more) => {
      const sides = [a, [...a.slice(0, 3), ...more]];
      const { ok, accounts } = await expectAccounts(sides.map(writeWorld), sides.map(liveRowsOf));
      expect(ok).to.equal(accounts.length === 0);
    }));

  it('agrees with it over many batches', async () => {
    const sides = [largeWorld(15_000).slice(0, 1), largeWorld(16_000)];
    await expectAccounts(sides.map(writeWorld), sides.map(liveRowsOf));
  });

  for (const folder of ['1.9-pair', '1.18-incremental', '4.4-incremental']) {
    it(`finds what the incremental of ${folder} does`, async () => {
      const inputs = [fixture(folder, 0).paths, fixture(folder, -1).paths];
      const { fields } = await expectAccounts(inputs, [await rowsOf(inputs[0]), await rowsOf(inputs[1])]);
      expect(fields).to.include.members(['bank.slot', 'bank.hash']);
    });
  }

  it('sees a change of any one field, and none in a move to another slot', async () => {
    const account = { ...tombstone(KEYS[1]), lamports: 1n, data: new Uint8Array(4000) };
    const compare = async (change) =>
      (
        await diff(
          ...[account, { ...account, ...change }].map((record, slot) => writeWorld([{ slot, records: [record] }])),
        )
      ).accounts;
    expect(await compare({})).to.be.empty;
    for (const [field, value] of Object.entries({ lamports: 2n, owner: KEYS[2], executable: true, rentEpoch: 1n })) {
      expect((await compare({ [field]: value }))[0].fields).to.deep.equal([field]);
    }
    const [{ ranges }] = await compare({ data: account.data.map((_, at) => at % 2) });
    expect([ranges.length, ranges[0], ranges[999]]).to.deep.equal([
      1000,
      { start: 1, end: 2 },
      { start: 1999, end: 4000 },
    ]);
  });

  it('lists no more than max, but counts all and calls back for all', async () => {
    const seen = [];
    const note = async (change) => seen.push(change);
    const { paths } = fixture('4.4-incremental', -1);
    const { counts, fields, accounts } = await diff(paths[0], paths, { max: 2, onField: note, onAccount: note });
    expect([fields.length, accounts.length]).to.deep.equal([2, 2]);
    expect(seen.length).to.equal(counts.fields + counts.added + counts.removed + counts.changed);
  });

  it('warns of accounts that are not the bank’s, and refuses them with verify', async () => {
    const [made, { paths }] = [writeWorld(largeWorld(10)), fixture('4.4-incremental', -1)];
    expect((await diff(paths, made)).warnings.join()).to.include('not the accounts of the bank');
    await failsWith('VERIFICATION_FAILED', diff(paths, made, { verify: true }));
  });
});

describe('diff of manifests', () => {
  const codec = getCodec('1.2.0');
  const reversed = (items) => [...items].reverse();
  let manifest;
  before(async () => {
    manifest = await readManifest(fixture('1.18-incremental', -1).paths);
  });

  /** The same whether the other side is as it was built, or has been through its encoding. */
  function changesTo(bank, others = {}) {
    const built = { ...manifest, ...others, bank: { ...manifest.bank, ...bank } };
    const [changes, again] = [built, codec.decodeManifest(flatten(codec.encodeManifest(built)))].map((other) => [
      ...fieldChanges({ codec, manifest }, { codec, manifest: other }),
    ]);
    expect(again).to.deep.equal(changes);
    return changes;
  }

  it('ignores the order of maps, and storage layout', () => {
    const { blockhashQueue, stakes, ancestors, epochStakes } = manifest.bank;
    const bank = {
      blockhashQueue: { ...blockhashQueue, hashes: reversed(blockhashQueue.hashes) },
      stakes: {
        ...stakes,
        voteAccounts: reversed(stakes.voteAccounts),
        stakeDelegations: reversed(stakes.stakeDelegations),
      },
      ancestors: reversed(ancestors),
      epochStakes: reversed(epochStakes),
    };
    expect(changesTo(bank, { accountsDb: { ...manifest.accountsDb, storages: [], writeVersion: 1n } })).to.be.empty;
  });

  it('names a field in a map by its key', () => {
    const { stakes } = manifest.bank;
    const [first, second, third] = stakes.stakeDelegations;
    const stakeDelegations = [third, { key: first.key, value: { ...first.value, stake: 2n ** 64n - 1n } }];
    const pathOf = ({ key }) => `bank.stakes.stakeDelegations[${base58.encode(key)}]`;
    expect(changesTo({ stakes: { ...stakes, stakeDelegations } })).to.have.deep.members([
      { path: `${pathOf(first)}.stake`, change: 'changed', a: `${first.value.stake}`, b: '18446744073709551615' },
      { path: pathOf(second), change: 'removed' },
    ]);
  });

  it('tells None from absent, and lists by index', () => {
    const { epochAccountsHash, ...tail } = manifest.tail;
    expect(changesTo({ hardForks: [{ slot: 1n, count: 1n }], hashesPerTick: 77n }, { tail })).to.deep.equal([
      { path: 'bank.hardForks[0]', change: 'added' },
      { path: 'bank.hashesPerTick', change: 'changed', a: null, b: '77' },
      { path: 'tail.epochAccountsHash', change: 'removed', a: null },
    ]);
  });

  for (const [folder, options] of [
    ['1.1-churn', { to: '1.2.0' }],
    ['1.2-churn', { to: '1.1.0', compression: 'gzip' }],
    ['1.18-duplicates', { to: 'hot-v1' }],
    ['4.4-incremental', { compact: true }],
  ]) {
    it(`finds nothing between ${folder} and its migration with ${JSON.stringify(options)}`, async () => {
      const { paths } = fixture(folder);
      const { files } = await migrate(paths, { ...options, out: tempDir() });
      expect(await diff(paths, files)).to.deep.include({ ok: true, fields: [], accounts: [] });
    });
  }
});

describe('the diff command', () => {
  const { paths } = fixture('4.4-incremental', -1);

  it('exits 1 with everything under --json, and a summary without', async () => {
    const json = await cli(['diff', paths[0], paths.join(), '--json', '--max', '1']);
    expect(json.code).to.equal(1);
    expect(diffReport.parse(json.json())).to.deep.equal(await diff(paths[0], paths));
    const { code, stdout } = await cli(['diff', paths[0], paths.join(), '--max', '30']);
    expect(code).to.equal(1);
    expect(stdout).to.match(/~ bank.slot: 10 -> 22\n.*more; --json.*\d+ added/s);
  });

  it('takes paths with commas in them, and exits 0 when nothing differs', async () => {
    const renamed = join(tempDir(), 'a,b');
    copyFileSync(paths[0], renamed);
    for (const sides of [
      [renamed, paths[0]],
      [`${renamed},${paths[1]}`, paths.join()],
    ]) {
      const result = await cli(['diff', ...sides, '--json']);
      expect([result.code, result.json().ok]).to.deep.equal([0, true]);
    }
  });

  it('names the half of a side that is missing', async () => {
    const result = await cli(['diff', paths[0], `${paths[0]},absent`, '--json']);
    expect([result.code, result.json().error.file]).to.deep.equal([2, 'absent']);
  });
});
