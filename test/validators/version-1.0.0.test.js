// Solana 1.0.9 is the judge of what we write in version 1.0.0, and 1.2 of what we make from it.
import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { expect } from 'chai';
import { fixture, ROOT } from '../support/fixtures.js';
import { migrated } from '../support/matrix.js';
import { expectLoads } from './support.js';

function loadIn1_0({ genesis, archives }) {
  const args = [join(ROOT, 'test', 'validators', 'loader'), '1.0', 'load', genesis, ...archives, '--advance'];
  const { status, stdout, stderr } = spawnSync('bash', args, { encoding: 'utf8' });
  expect(status, stderr).to.be.oneOf([0, 1]);
  return JSON.parse(stdout);
}

describe('version 1.0.0 and real loaders', function () {
  this.timeout(3_600_000);

  for (const folder of ['1.0-plain', '1.0-epochs', '1.1-epochs', '1.1-storage-program', '1.2-churn']) {
    it(`Solana 1.0 loads ${folder} as we write it, and runs further slots`, async () => {
      const source = fixture(folder);
      const verdict = loadIn1_0(await migrated(source, { to: '1.0.0', rehash: false }));
      const { bankHash, stateDigest } = source.expected;
      expect(verdict, verdict.error).to.include({ ok: true, transfer: true, bankHash, stateDigest });
    });
  }

  it('Solana 1.0 refuses version 1.1.0', () => {
    const { genesis, paths } = fixture('1.1-plain');
    expect(loadIn1_0({ genesis, archives: paths }).error).to.include('unsupported snapshot version');
  });

  for (const release of ['1.2', '1.18', '4.4']) {
    it(`${release} loads 1.0-epochs once it is migrated`, async () => {
      await expectLoads(
        release,
        await migrated(fixture('1.0-epochs'), { for: release, convertVotes: release === '4.4' }),
      );
    });
  }
});
