import { expect } from 'chai';
import { CASES } from '../support/fixtures.js';
import { expectIntact } from '../support/snapshots.js';

describe('verify, on archives that real validator code wrote', () => {
  for (const { name, paths, genesis, expected } of CASES) {
    it(name, async () => {
      const report = await expectIntact(paths, expected, { genesis, expectHash: expected.snapshotHash });
      expect(report.version).to.equal(expected.version);
      const passed = report.checks.filter(({ status }) => status === 'pass').map((check) => check.name);
      expect(passed).to.include.members(['name', 'genesis', 'expected-hash', 'stakes-cache', 'slot-history']);
      // One bank of each epoch hashes in a value that only an earlier archive holds.
      if (!passed.includes('bank-hash')) expect(name).to.include('eah-stop');
    });
  }
});
