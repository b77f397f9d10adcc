import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { ROOT } from '../support/fixtures.js';
import { tempDir } from '../support/run.js';
import { fuzz } from './fuzz.js';
import { inputOf, loadTargets } from './inputs.js';

const HERE = join(ROOT, 'test', 'fuzz');

describe('fuzzing', () => {
  const slow = join(HERE, 'operation-targets.js');
  const quick = readdirSync(HERE)
    .filter((name) => name.endsWith('-targets.js'))
    .map((name) => join(HERE, name))
    .filter((file) => file !== slow);

  for (const [what, files, inputs] of [
    ['parsers', quick, 20],
    ['whole operations', [slow], 1],
  ]) {
    it(`finds nothing in a short run on the ${what}`, async () => {
      const { tallies, findings } = await fuzz({ seed: 'short', files, inputs, out: tempDir() });
      expect(findings).to.deep.equal([]);
      for (const tally of tallies) expect(tally.inputs, tally.name).to.equal(inputs);
      const outcomes = tallies.flatMap((tally) => Object.keys(tally.outcomes));
      expect(outcomes).to.include.members(['value', 'BAD_ENCODING']);
    });
  }

  it('starts from seeds that its parsers accept', async () => {
    for (const target of await loadTargets({ files: [join(HERE, 'parser-targets.js')] })) {
      for (const seed of await target.seeds()) await target.run(seed);
    }
  });

  it('reports and saves every outcome that is no value and no proper error', async () => {
    const files = [join(HERE, 'faulty.js')];
    const { findings } = await fuzz({ seed: 's', files, inputs: 1, hangSeconds: 2, out: tempDir() });
    const faults = Object.fromEntries(findings.map(({ target, fault }) => [target, fault]));
    expect(faults).to.have.all.keys('bare error', 'internal error', 'stray rejection', 'endless loop');
    expect(faults['endless loop']).to.match(/no outcome/);
    const [target] = await loadTargets({ files, only: findings[0].target });
    expect(new Uint8Array(readFileSync(findings[0].file))).to.deep.equal(await inputOf(target, 's', 0));
  });
});
