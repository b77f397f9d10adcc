import { join } from 'node:path';
import { expect } from 'chai';
import { exportStakes } from '../../dist/index.js';
import { testRecording } from '../decoders/recording.js';
import { casesIn, ROOT } from '../support/fixtures.js';

const CORPUS = join(ROOT, '..', 'shared', 'corpus');

describe('the answers of a real Agave 4.4', () => testRecording(join(CORPUS, 'rpc')));

describe('the stakes of real ledgers', () => {
  for (const { name, folder, paths } of casesIn(join(CORPUS, 'solana'))) {
    // That archive was assembled for a test, and its bank states totals that its stake accounts do not have.
    const status = folder === '4.2.0-beta.1' ? 'fail' : 'pass';
    it(`${status} the comparison with the bank of ${name}`, async () => {
      expect((await exportStakes(paths, { out: () => {} })).checks[0].status).to.equal(status);
    });
  }
});
