import { expect } from 'chai';
import { CASES } from '../support/fixtures.js';
import { exported, parseLines, stateDigest } from './rows.js';

describe('accounts of the fixtures', () => {
  for (const { name, paths, expected } of CASES) {
    it(`gives the state that a real loader found in ${name}`, async () => {
      const { bytes, report } = await exported(paths);
      expect(stateDigest(parseLines(bytes))).to.equal(expected.stateDigest);
      expect(report).to.include({ count: expected.liveAccounts, slot: expected.slot, verified: false });
      expect(report.warnings.join()).to.not.include('lamports');
    });
  }
});
