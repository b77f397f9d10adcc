import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { migrate } from '../../dist/index.js';
import { CASES, casesIn, fixture, ROOT } from '../support/fixtures.js';
import { failsWith, tempDir } from '../support/run.js';
import { expectIntact, Unpacked } from '../support/snapshots.js';

const convert = async (paths, to, options) => migrate(paths, { to, compression: 'zstd', out: tempDir(), ...options });
const same = (a, b) => expect(Buffer.compare(a, b)).to.equal(0);

describe('migrate --to', () => {
  for (const { name, paths, expected } of CASES.filter((each) => each.paths.length === 1)) {
    it(`takes ${name} to hot-v1 and back`, async () => {
      const there = await convert(paths, 'hot-v1');
      expect((await expectIntact(there.files, expected)).version).to.equal('hot-v1');
      const back = await convert(there.files, expected.version);
      await expectIntact(back.files, expected);
      same((await Unpacked.of(back.files[0])).statusCacheBytes, (await Unpacked.of(paths[0])).statusCacheBytes);
    });
  }

  for (const source of CASES.filter(({ folder }) => folder.startsWith('1.2-'))) {
    const twin = CASES.find(
      ({ folder, expected }) => folder === source.folder && expected.version !== source.expected.version,
    );
    it(`gives ${source.name} the manifest that Solana 1.2 wrote for version ${twin.expected.version}`, async () => {
      const { files } = await convert(source.paths, twin.expected.version);
      same((await Unpacked.of(files[0])).manifestBytes, (await Unpacked.of(twin.paths[0])).manifestBytes);
    });
  }

  it('writes revision B, and A only where stored hashes could not be recomputed', async () => {
    const magicOf = async (folder) => {
      const archive = await Unpacked.of((await convert(fixture(folder).paths, 'hot-v1')).files[0]);
      return [
        ...new Set(archive.storages.map((path) => archive.files[path].subarray(-8).toString('latin1') === 'AnzaTech')),
      ];
    };
    expect(await magicOf('4.4-hard-fork')).to.deep.equal([true]);
    expect(await magicOf('1.18-errors')).to.deep.equal([true]);
    expect(await magicOf('1.9-pair')).to.deep.equal([false]);
  });

  it('says what it loses and invents', async () => {
    const kinds = async (folder, index, to) =>
      (await convert(fixture(folder, index).paths, to)).changes
        .map(({ kind, detail }) => `${kind} ${detail}`)
        .join('\n');
    expect(await kinds('1.1-plain', 0, '1.2.0')).to.match(/^lost each storage's count and status/m);
    expect(await kinds('1.2-plain', 1, '1.1.0')).to.match(/^invented the two lengths/m);
    expect(await kinds('1.18-duplicates', 0, 'hot-v1'))
      .to.match(/^lost the write versions/m)
      .and.match(/^lost \d+ bytes of superseded/m);
  });

  it('refuses what the target cannot hold, naming the fields', async () => {
    const error = await failsWith('CANNOT_CONVERT', convert(fixture('4.4-hard-fork').paths, '1.1.0'));
    expect(error.message).to.include('tail.accountsLtHash').and.include('tail.blockId');
  });

  it('compresses 1.1.0 so that Solana 1.1 can read it', async () => {
    const { files } = await migrate(fixture('1.2-plain', 1).paths, { to: '1.1.0', out: tempDir() });
    expect(readFileSync(files[0]).subarray(0, 3).toString()).to.equal('BZh');
  });

  for (const { name, paths, expected } of casesIn(join(ROOT, 'fixtures', 'frozen')).filter((each) =>
    each.folder.startsWith('hot-v1'),
  )) {
    it(`still opens the frozen ${name}`, async () => {
      expect((await expectIntact(paths, expected)).version).to.equal('hot-v1');
      await expectIntact((await convert(paths, '1.2.0')).files, {
        stateDigest: expected.stateDigest,
        bankHash: expected.bankHash,
      });
    });
  }
});
