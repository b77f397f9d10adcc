import { spawnSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { UPGRADEABLE_LOADER } from '../../dist/bank/addresses.js';
import { exportAccounts, toBase58 } from '../../dist/index.js';
import { casesIn, ROOT } from '../support/fixtures.js';
import { tempDir } from '../support/run.js';
import { key } from '../support/snapshots.js';

const EXAMPLE = join(ROOT, 'examples', 'litesvm.js');
const LEDGERS = casesIn(join(ROOT, '..', 'shared', 'corpus', 'solana'));

describe('the LiteSVM example, on real ledgers', () => {
  for (const name of ['1.16.0', '1.18.4', '2.0.21', '2.2.12', '3.1.15']) {
    it(`runs a program of ${name} whose row comes before its program data`, async () => {
      const { paths } = LEDGERS.find(({ folder }) => folder === name);
      const out = join(tempDir(), 'accounts.ndjson');
      await exportAccounts(paths, { out });
      const rows = readFileSync(out, 'utf8')
        .trim()
        .split('\n')
        .map((line) => JSON.parse(line));
      const dataIndexOf = ({ data }) => {
        const address = toBase58(Buffer.from(data, 'base64').subarray(4, 36));
        return rows.findIndex(({ pubkey }) => pubkey === address);
      };
      const program = rows.findLast(
        (row, index) => row.executable && row.owner === toBase58(UPGRADEABLE_LOADER) && dataIndexOf(row) > index,
      );
      // LiteSVM comes with its own copies of the usual programs, so both accounts move to addresses where there is none.
      const pubkey = toBase58(key(9));
      rows[dataIndexOf(program)].pubkey = toBase58(key(10));
      Object.assign(program, { pubkey, data: Buffer.of(2, 0, 0, 0, ...key(10)).toString('base64') });
      writeFileSync(out, rows.map((row) => JSON.stringify(row)).join('\n'));
      // The program rejects an empty instruction, but only a program that was loaded consumes compute units.
      const { stdout, stderr } = spawnSync(process.execPath, [EXAMPLE, out, pubkey], { encoding: 'utf8' });
      expect(stdout + stderr).to.include(`Program ${pubkey} consumed`);
    });
  }
});
