import { mkdirSync, readdirSync, readFileSync, statSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { STAGING_FOLDER } from '../../dist/operations/fetch/staging.js';
import { failsWith, tempDir } from '../support/run.js';
import { ledger, useMocks } from './mocks.js';
import { BASE, directoryWith, downloadsOf, expectPlaced, fetchFrom, OLDER, PAIR } from './support.js';

const { full, incremental, genesis } = PAIR;

describe('fetch: placing', () => {
  const start = useMocks();

  it('verifies and keeps a full archive that is already there, and leaves older files alone', async () => {
    const [peer, out] = [await start('agave', PAIR), directoryWith(full, OLDER.incremental)];
    const { ino } = statSync(join(out, full.name));
    const report = await fetchFrom(peer, { out });
    expectPlaced(report, full, incremental);
    expect(report.archives.map(({ source }) => source)).to.deep.equal([undefined, peer.url]);
    expect(statSync(report.files[0]).ino).to.equal(ino);
    expect(readdirSync(out)).to.have.members([full.name, OLDER.incremental.name, incremental.name, 'genesis.bin']);
    expect(report.warnings.join()).not.to.include('stray');
  });

  it('downloads nothing on a second run', async () => {
    const [peer, out] = [await start('agave', PAIR), tempDir()];
    await fetchFrom(peer, { out });
    peer.requests = [];
    expectPlaced(await fetchFrom(peer, { out }), full, incremental);
    expect(peer.requests.filter((line) => line.startsWith('GET'))).to.deep.equal([]);
  });

  it('uses a full archive that Agave downloaded into remote/', async () => {
    const [peer, out] = [await start('agave', PAIR), tempDir()];
    mkdirSync(join(out, 'remote'));
    writeFileSync(join(out, 'remote', full.name), full.bytes);
    const { files, warnings } = await fetchFrom(peer, { out });
    expect(files[0]).to.equal(join(out, 'remote', full.name));
    expect(downloadsOf(peer, full)).to.deep.equal([]);
    expect(warnings.join()).to.include('Firedancer would not look for');
  });

  it('moves a damaged archive of the same name aside, but only for one that has passed', async () => {
    const damaged = { ...full, bytes: full.bytes.subarray(0, 9000) };
    const out = directoryWith(damaged);
    await failsWith('TRUNCATED', fetchFrom(await start('agave', { genesis, full: damaged }), { out }));
    expect(readdirSync(out)).to.deep.equal([full.name]);
    const report = await fetchFrom(await start('agave', PAIR), { out });
    expectPlaced(report, full, incremental);
    const aside = join(out, `rejected-1-${full.name}.bad`);
    expect(readFileSync(aside).equals(damaged.bytes)).to.equal(true);
    expect(report.warnings.join()).to.include(aside);
  });

  it('does not replace a file that appears during the download', async () => {
    const out = tempDir();
    const peer = await start('agave', { ...BASE, send: () => writeFileSync(join(out, full.name), 'theirs') });
    await failsWith('OUTPUT_EXISTS', fetchFrom(peer, { out }));
    expect(readFileSync(join(out, full.name), 'utf8')).to.equal('theirs');
  });

  it('does not place a download that was changed after it was verified', async () => {
    const [peer, out] = [await start('agave', PAIR), tempDir()];
    peer.send = ({ name }) => {
      if (name === incremental.name) writeFileSync(join(out, STAGING_FOLDER, `${full.name}.part`), 'changed');
    };
    await failsWith('INPUT_CHANGED', fetchFrom(peer, { out }));
    expect(readdirSync(out)).not.to.include(full.name);
  });

  it('warns of each stray archive that would hide the pair, and keeps it', async () => {
    const strays = [ledger('4.4-rewards').full, { name: incremental.name.replace('-22-', '-23-'), bytes: 'fake' }];
    const out = directoryWith(...strays);
    const report = await fetchFrom(await start('mirror', { full, incremental }), { out });
    expectPlaced(report, full, incremental);
    for (const { name } of strays) expect(report.warnings.join()).to.include(`${join(out, name)} would hide`);
    expect(readdirSync(out)).to.include.members(strays.map(({ name }) => name));
    expect(report.warnings.join()).to.include('genesis.bin is missing, and no source served it');
  });

  it('puts the incremental and the genesis file into directories of their own', async () => {
    const [out, incrementalOut, genesisOut] = ['a', 'b/c', 'ledger'].map((name) => join(tempDir(), name));
    await fetchFrom(await start('agave', PAIR), { out, incrementalOut, genesisOut });
    expect([out, incrementalOut, genesisOut].flatMap((each) => readdirSync(each))).to.deep.equal([
      full.name,
      incremental.name,
      'genesis.bin',
    ]);
  });

  it('warns if the release would not load the pair, and places it all the same', async () => {
    const report = await fetchFrom(await start('agave', PAIR), { for: '1.18' });
    expectPlaced(report, full, incremental);
    expect(report.for.loads).to.equal(false);
    expect(report.warnings.join()).to.include('1.18 would not load this snapshot').and.include(report.files.join(' '));
  });

  it('warns of an extension that a validator does not look for', async () => {
    const { warnings } = await fetchFrom(await start('agave', ledger('4.4-lz4')));
    expect(warnings.join()).to.match(/Firedancer would not look for \S+lz4 with that extension/);
  });

  it('keeps a second run out of the directory', async () => {
    const [peer, out] = [await start('agave', BASE), tempDir()];
    let second;
    peer.send = ({ response, body }) => {
      second = failsWith('OUTPUT_EXISTS', fetchFrom(peer, { out })).finally(() => response.end(body));
      return true;
    };
    expectPlaced(await fetchFrom(peer, { out }), full);
    expect((await second).message).to.include('another fetch');
  });

  it('takes over from a run in another container once its lock has gone stale', async () => {
    const [peer, out] = [await start('agave', BASE), tempDir()];
    const lock = join(out, STAGING_FOLDER, '.snapcodec-00000000-1-abcdef');
    mkdirSync(lock, { recursive: true });
    await failsWith('OUTPUT_EXISTS', fetchFrom(peer, { out }));
    utimesSync(lock, 1, 1);
    expectPlaced(await fetchFrom(peer, { out }), full);
  });
});
