import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { ROOT } from '../support/fixtures.js';
import { tempDir } from '../support/run.js';
import { fuzz } from './fuzz.js';
import { inputOf, loadTargets } from './inputs.js';

const HERE = join(ROOT, 'test', 'fuzz');

describe('fuzzing', () => {
  const runs = [
    ['the Solana parsers', { files: [join(HERE, 'parser-targets.js')], inputs: 15 }],
    ['every target', { inputs: 1 }],
  ];
  for (const [what, options] of runs) {
    it(`finds nothing in a short run on ${what}`, async () => {
      const { tallies, findings } = await fuzz({ ...options, seed: what, out: tempDir() });
      expect(findings).to.deep.equal([]);
      for (const { name, inputs } of tallies) expect(inputs, name).to.equal(options.inputs);
      expect(tallies.flatMap(({ outcomes }) => Object.keys(outcomes))).to.include.members(['value', 'BAD_ENCODING']);
    });
  }

  it('starts from seeds that its parsers accept', async () => {
    for (const target of await loadTargets({ files: [join(HERE, 'parser-targets.js')] })) {
      for (const seed of await target.seeds()) await target.run(seed);
    }
  });

  it('reports and saves every outcome that is no value and no proper error', async () => {
    const files = [join(HERE, 'faulty.js')];
    const { findings } = await fuzz({ seed: 's', files, inputs: 1, hangSeconds: 3, out: tempDir() });
    const faults = Object.fromEntries(findings.map(({ target, fault }) => [target, fault]));
    expect(faults).to.have.all.keys('bare error', 'internal error', 'stray rejection', 'blocked thread');
    expect(faults['blocked thread']).to.match(/no outcome/);
    const [target] = await loadTargets({ files, only: findings[0].target });
    expect(new Uint8Array(readFileSync(findings[0].file))).to.deep.equal(await inputOf(target, 's', 0));
  });
});
