import { spawnSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { basename, join } from 'node:path';
import { expect } from 'chai';
import { tempDir } from '../support/run.js';
import { runIsolated } from './serve-support.js';
import { load } from './support.js';

describe('fetch --rpc from a running solana-test-validator', () => {
  let reports;
  const directories = {};

  before(function () {
    if (spawnSync('solana-test-validator', ['--version']).error) this.skip();
    Object.assign(directories, { alone: tempDir(), pair: tempDir() });
    const args = [join(import.meta.dirname, 'fetch-client.js'), directories.alone, directories.pair];
    const { status, stdout, stderr } = runIsolated(args, { encoding: 'utf8' });
    expect(status, stderr).to.equal(0);
    reports = JSON.parse(stdout);
  });

  for (const [key, title, count] of [
    ['alone', 'a full archive', 1],
    ['pair', 'a pair', 2],
  ]) {
    it(`takes ${title} that SlotHashes vouches for, and Agave 4.4 loads it from that directory`, async () => {
      const { error, files, genesis, slot, bankHash, trust, for: release } = reports[key];
      expect(error?.message).to.equal(undefined);
      expect(files).to.have.length(count);
      expect(trust).to.deep.include({ anchors: ['slot-hashes'], authenticated: 'all' });
      expect(release.obstacles).to.deep.equal([]);
      expect(readdirSync(directories[key])).to.have.members([...files, genesis].map((path) => basename(path)));
      const verdict = await load('4.4', genesis, files);
      expect(verdict.error).to.equal(undefined);
      expect(verdict).to.include({ slot, bankHash });
    });
  }
});
