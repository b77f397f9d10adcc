import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { expect } from 'chai';
import { shredVersionOf } from '../../dist/bank/clusters.js';
import { inspect, migrate, restore, verify } from '../../dist/index.js';
import { StorageSizes } from '../../dist/snapshot/totals/sizes.js';
import { fixture } from '../support/fixtures.js';
import { CLI, cli, tempDir } from '../support/run.js';
import { key, recordsOf, tombstone, Unpacked } from '../support/snapshots.js';

describe('the report of verify', () => {
  const { paths } = fixture('4.4-rewards');

  it('leads with its verdict, and folds the checks that do not apply unless asked', async () => {
    const { stdout } = await cli(['verify', ...paths]);
    expect(stdout).to.match(/^OK: \d+ checks passed, 0 failed, 0 skipped\n/);
    expect(stdout)
      .to.match(/^Not applicable.*accounts-hash/m)
      .and.not.match(/^skip/m);
    expect((await cli(['verify', ...paths, '--all-checks'])).stdout).to.match(/^skip +accounts-hash .*up to 2\.3/m);
  });

  it('says which releases demand each check, and tells one that cannot be made from one that does not apply', async () => {
    const { checks } = await verify(fixture('1.18-eah-stop', 2).paths);
    const byName = Object.fromEntries(checks.map((check) => [check.name, check]));
    for (const check of checks) expect(check.demandedBy).to.match(/release|\d\.\d/);
    expect(byName.leader).to.include({ status: 'skipped', applies: false, demandedBy: 'from 4.1' });
    expect(byName['bank-hash']).to.include({ status: 'skipped' }).and.not.have.property('applies');
  });
});

describe('the command that verify suggests for a release', () => {
  const { paths, genesis } = fixture('1.18-incremental', 1);

  it('runs for a store, and keeps the genesis file', async () => {
    const { out } = await restore(paths, { out: join(tempDir(), 'my store') });
    const { remedy } = (await verify(out, { for: '1.18', genesis })).for;
    expect(remedy).to.equal(`snapcodec migrate '${out}' --genesis ${genesis} --for 1.18 --out migrated`);
    const cwd = tempDir();
    execFileSync('sh', ['-c', remedy.replace('snapcodec', `'${process.execPath}' '${CLI}'`)], { cwd });
    expect((await verify(join(cwd, 'migrated'), { for: '1.18', genesis })).ok).to.equal(true);
  });

  it('reads a stream from standard input, under the same limits', async () => {
    const report = await verify(Readable.from([readFileSync(paths[0])]), {
      for: '1.18',
      limits: { entrySize: 2 ** 30 },
    });
    expect(report.for.remedy).to.equal('snapcodec migrate - --limit entrySize=1073741824 --for 1.18 --out migrated');
  });
});

describe('migrate', () => {
  it('warns only of what holds for its output', async () => {
    const archive = await Unpacked.fixture('4.4-rewards');
    archive.files[archive.storages[0].replace(/\d+$/, '9999')] = recordsOf([tombstone(key(9))]);
    const input = archive.save(archive.name, Buffer.concat([archive.tar(), Buffer.from('stray')]));
    expect((await verify(input)).warnings.join())
      .to.include('several storages')
      .and.include('stray bytes');
    const warningsOf = async (options) => (await migrate(input, { dryRun: true, ...options })).warnings.join();
    expect(await warningsOf({}))
      .to.include('several storages')
      .and.not.include('stray bytes');
    expect(await warningsOf({ compact: true })).to.equal('');
    expect(await warningsOf({ for: '4.4' })).not.to.include('several storages');
  });

  it('finds an output directory that cannot be made before it reads the input', async () => {
    const file = join(tempDir(), 'file');
    writeFileSync(file, 'no snapshot');
    const error = await migrate(file, { out: join(file, 'below') }).catch((thrown) => thrown);
    expect(error.code).to.be.oneOf(['IO', 'OUTPUT_EXISTS']);
  });
});

describe('inspect', () => {
  it('shows the hard forks, and with a genesis file the shred version', async () => {
    const { paths, genesis } = fixture('4.4-hard-fork');
    const report = await inspect(paths, { genesis });
    expect(report.hardForks.reduce((sum, { count }) => sum + Number(count), 0)).to.be.at.least(3);
    expect(report).to.include({ cluster: 'unknown', shredVersion: (await inspect(paths)).shredVersion });
    expect(report.shredVersion).to.be.within(1, 65535);
    expect(await inspect(Readable.from([readFileSync(paths[0])]))).not.to.have.any.keys('shredVersion', 'genesisHash');
  });

  it("computes the shred versions of Agave's own test", () => {
    const versions = [[], [{ slot: 1n, count: 1n }], [{ slot: 1n, count: 2n }]].map((forks) =>
      shredVersionOf(key(0), forks),
    );
    expect(versions).to.deep.equal([1, 55551, 46353]);
  });

  it('names a public cluster by its creation time', async () => {
    const archive = await Unpacked.fixture('4.4-rewards');
    archive.editManifest(({ bank }) => Object.assign(bank, { genesisCreationTime: 1584368940n }));
    expect((await inspect(archive.save())).cluster).to.equal('mainnet');
    // A fork keeps the creation time, and its own genesis file shows that it is not mainnet.
    const { files } = await migrate(archive.save(), { newGenesis: true, out: tempDir() });
    expect((await inspect(files[0])).cluster).to.equal('unknown');
  });

  it('validates its options without --stats too', async () => {
    const { code, stderr } = await cli(['inspect', ...fixture('4.4-rewards').paths, '--threads', '9999']);
    expect([code, stderr.includes('threads')]).to.deep.equal([2, true]);
  });
});

describe('the sizes of storages', () => {
  it('count a storage of 32 GiB', () => {
    const sizes = new StorageSizes(1);
    sizes.add(Float64Array.of(0, 2 ** 35, 0, 0, 0, 0, 0, 0, 0));
    expect(sizes.of(0, 1)).to.equal(2 ** 35);
  });
});
