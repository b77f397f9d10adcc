import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { expect } from 'chai';
import { buildSnapshot, generateSuite, runSuite } from '../../dist/index.js';
import { shellWord } from '../../dist/runtime/text.js';
import { checksOf } from '../conformance/support.js';
import { ROOT } from '../support/fixtures.js';
import { tempDir } from '../support/run.js';
import { OWN_RELEASES } from './support.js';

const LOADER = join(ROOT, 'test', 'validators', 'loader');
/** The first use of a loader builds it. */
const TIMEOUT = 3000;

describe('real loaders and generated archives', () => {
  let suite;
  before(async () => {
    suite = tempDir();
    await generateSuite({ out: suite });
  });

  for (const release of OWN_RELEASES) {
    it(`${release} loads and advances the valid cases meant for it, and refuses the invalid ones`, async () => {
      const reader = `${shellWord(LOADER)} ${release} load {genesis} {} --advance`;
      const report = await runSuite({ suite, reader, for: [release], timeout: TIMEOUT });
      const read = checksOf(report, 'pass').filter(({ name }) => name === 'reads');
      expect(checksOf(report, 'fail')).to.deep.equal([]);
      expect(read).not.to.have.length(0);
      for (const { detail } of read) expect(detail).to.include('stateDigest');
    });

    it(`${release} loads and advances what the builder makes of one account`, async () => {
      const accounts = [{ pubkey: new Uint8Array(32).fill(1), lamports: 10n ** 9n }];
      const incremental = release === '1.2' ? undefined : { remove: [accounts[0].pubkey] };
      const { files, genesis, bankHash, stateDigest } = await buildSnapshot({
        out: tempDir(),
        for: release,
        accounts,
        incremental,
      });
      const verdict = execFileSync(LOADER, [release, 'load', genesis, ...files, '--advance'], { encoding: 'utf8' });
      expect(JSON.parse(verdict)).to.include({ ok: true, transfer: true, bankHash, stateDigest });
    });
  }
});
