import { expect } from 'chai';
import { CASES } from '../support/fixtures.js';
import { expectIntact } from '../support/snapshots.js';

describe('verify, on archives that real validator code wrote', () => {
  for (const { name, paths, genesis, expected } of CASES) {
    it(name, async () => {
      // This bank hashes in a value that only an earlier archive holds, so its bank hash cannot be recomputed.
      const expectBankHash = name === '1.18-eah-stop #2' ? undefined : expected.bankHash;
      const report = await expectIntact(paths, expected, {
        genesis,
        expectHash: expected.snapshotHash,
        expectBankHash,
      });
      expect(report.version).to.equal(expected.version);
      const passed = report.checks.filter(({ status }) => status === 'pass').map((check) => check.name);
      expect(passed).to.include.members(['name', 'genesis', 'expected-hash', 'stakes-cache', 'slot-history']);
    });
  }
});
