// Whole runs, which take minutes. test/conformance has the quick ones.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { conformance, listCodecs, runSuite } from '../../dist/index.js';
import { shellWord } from '../../dist/runtime/text.js';
import { checksOf } from '../conformance/support.js';
import { casesIn, FIXTURES, ROOT } from '../support/fixtures.js';
import { CLI } from '../support/run.js';

const CORPUS = join(ROOT, '..', 'shared', 'corpus', 'solana');

async function expectConforming(directory) {
  const report = await conformance(directory);
  expect(checksOf(report, 'fail')).to.deep.equal([]);
  const maySkip = listCodecs().flatMap(({ version, cannotHold }) => (cannotHold ? `version:${version}` : []));
  expect(checksOf(report, 'skipped').filter(({ name }) => !maySkip.includes(name))).to.deep.equal([]);
  expect(report.results.map(({ name }) => name)).to.include.members(
    casesIn(directory).map(({ paths }) => paths.at(-1)),
  );
}

describe('conformance', function () {
  this.timeout(1_800_000);

  it('passes on the fixtures', () => expectConforming(FIXTURES));

  it('passes on the corpus', function () {
    return existsSync(CORPUS) ? expectConforming(CORPUS) : this.skip();
  });

  it('passes snapcodec verify on a whole suite', async () => {
    const reader = `${shellWord(process.execPath)} ${shellWord(CLI)} verify --json {}`;
    const report = await runSuite({ reader, seed: 'another' });
    expect(checksOf(report, 'fail')).to.deep.equal([]);
    expect(report.counts.skipped).to.equal(0);
  });
});
