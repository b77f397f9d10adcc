import { base58 } from '@scure/base';
import { expect } from 'chai';
import { inspect, migrate } from '../../dist/index.js';
import { inspectReport } from '../../dist/operations/inspect/schema.js';
import { forAll, largeWorld, liveRowsOf, versionsOf, worlds, writeWorld } from '../accounts/model.js';
import { fixture } from '../support/fixtures.js';
import { cli, tempDir } from '../support/run.js';

const sum = (rows, of) => rows.reduce((total, row) => total + of(row), 0);
const dataBytesOf = (rows) => sum(rows, (row) => row.dataLength);
const recordsOf = (rows) => ({
  count: rows.length,
  bytes: sum(rows, (row) => 136 + 8 * Math.ceil(row.dataLength / 8)),
});

function largestOwners(rows, measure) {
  const keys = [...new Set(rows.map(({ owner }) => owner))].map((owner) => base58.decode(owner)).sort(Buffer.compare);
  const owners = keys.map((key) => {
    const owned = rows.filter(({ owner }) => owner === base58.encode(key));
    const lamports = `${owned.reduce((total, row) => total + BigInt(row.lamports), 0n)}`;
    return { owner: base58.encode(key), accounts: owned.length, dataBytes: dataBytesOf(owned), lamports };
  });
  return owners.sort((a, b) => Number(BigInt(b[measure]) - BigInt(a[measure]))).slice(0, 2);
}

async function expectStats(world) {
  const { stats } = await inspect(writeWorld(world), { stats: true, top: 2 });
  const [live, versions] = [liveRowsOf(world), versionsOf(world)];
  expect(stats).to.deep.include({
    liveAccounts: live.length,
    liveDataBytes: dataBytesOf(live),
    owners: new Set(live.map(({ owner }) => owner)).size,
    largestOwners: {
      byAccounts: largestOwners(live, 'accounts'),
      byDataBytes: largestOwners(live, 'dataBytes'),
      byLamports: largestOwners(live, 'lamports'),
    },
    records: {
      live: recordsOf(live),
      superseded: recordsOf(versions.filter(({ winner }) => !winner)),
      tombstones: recordsOf(versions.filter(({ winner, lamports }) => winner && lamports === '0')),
    },
  });
  expect(sum(stats.dataSizes, ({ accounts }) => accounts)).to.equal(live.length);
  for (const { from, to, ...sums } of stats.dataSizes) {
    const inside = live.filter(({ dataLength }) => from <= dataLength && dataLength <= to);
    expect(sums).to.deep.equal({ accounts: inside.length, dataBytes: dataBytesOf(inside) });
  }
}

describe('inspect --stats', () => {
  it('agrees with the model', () => forAll([worlds], 40, expectStats));

  it('adds up over many batches', () => expectStats(largeWorld(15_000)));

  for (const folder of ['1.2-churn', '1.18-incremental', '4.4-incremental']) {
    it(`foretells what compacting ${folder} saves`, async () => {
      const { paths, expected } = fixture(folder, -1);
      const stored = ({ records }) => sum(Object.values(records), ({ bytes }) => bytes);
      const { stats } = await inspect(paths, { stats: true });
      const { files } = await migrate(paths, { compact: true, out: tempDir() });
      expect(stats).to.deep.include({
        liveAccounts: expected.liveAccounts,
        liveDataBytes: expected.liveDataBytes,
        warnings: [],
      });
      expect(stats.compactSavesBytes).to.equal(stored(stats) - stored((await inspect(files, { stats: true })).stats));
    });
  }

  it('draws a histogram, or prints JSON', async () => {
    const { paths, expected } = fixture('4.4-incremental', -1);
    expect((await cli(['inspect', ...paths, '--stats'])).stdout).to.match(/8 to 15 .* #{40}\n.*--compact would save/s);
    const { stats } = inspectReport.parse((await cli(['inspect', ...paths, '--stats', '--top', '3', '--json'])).json());
    expect(stats.lamports).to.equal(expected.capitalization);
    expect(stats.largestOwners.byLamports).to.have.length(3);
  });
});
