// The cells of the matrix in MIGRATIONS.md. Each is pinned to the hashes of an output that a real loader accepted.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { migrate, verify } from '../../dist/index.js';
import { ROOT } from './fixtures.js';
import { tempDir } from './run.js';
import { expectIntact } from './snapshots.js';

export const PINS_FILE = join(ROOT, 'test', 'validators', 'accepted.json');
/**
 * For each source, by the name of its case: a cell for each release, and a label if the matrix shows it. Of a source
 * that is `sampled`, the ordinary tests check every fourth cell, and leave the rest to `npm run test:validators`.
 */
export const PINS = JSON.parse(readFileSync(PINS_FILE, 'utf8'));

/** Migrates, and tells the archives from the genesis file that goes with them. */
export async function migrated({ paths, genesis }, options) {
  const report = await migrate(paths, { rehash: true, newGenesis: !genesis, out: tempDir(), ...options });
  const isGenesis = (file) => file.endsWith('genesis.bin');
  return {
    report,
    archives: report.files.filter((file) => !isGenesis(file)),
    genesis: report.files.find(isGenesis) ?? genesis,
  };
}

export function testPinnedCells(cases) {
  for (const [row, source] of cases.filter(({ name }) => name in PINS).entries()) {
    const { cells, sampled } = PINS[source.name];
    for (const [release, cell] of Object.entries(cells).filter((_, column) => !sampled || (row + column) % 4 === 0)) {
      it(`${source.name} for ${release} has grade ${cell.grade} and the pinned hashes`, async () => {
        const { report, archives, genesis } = await migrated(source, { for: release });
        expect(report).to.include({ grade: cell.grade, bankHash: cell.bankHash, snapshotHash: cell.snapshotHash });
        await expectIntact(archives, { ...report, stateDigest: cell.stateDigest }, { for: release, genesis });
        const verdict = (await verify(source.paths, { for: release })).for;
        expect(verdict.loads).to.equal(cell.loadsUnchanged);
        if (!verdict.loads) expect(verdict.remedy.includes('--rehash')).to.equal(cell.grade !== 'A');
      });
    }
  }
}
