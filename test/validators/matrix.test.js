// Holds the pins in accepted.json against real loaders. With SNAPCODEC_UPDATE_PINS=1 it writes them anew.
import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { verify } from '../../dist/index.js';
import { findRelease } from '../../dist/releases/table.js';
import { CASES, casesIn, ROOT } from '../support/fixtures.js';
import { migrated, PINS, PINS_FILE } from '../support/matrix.js';
import { stateDigest } from '../support/snapshots.js';
import { expectLoads, load, RELEASES } from './support.js';

const CORPUS = join(ROOT, '..', 'shared', 'corpus', 'solana');
const UPDATE = Boolean(process.env.SNAPCODEC_UPDATE_PINS);

async function runCell(source, release) {
  const output = await migrated(source, { for: release });
  const { grade, bankHash, snapshotHash } = output.report;
  const loadsUnchanged = (await verify(source.paths, { for: release })).for.loads;
  const cell = { grade, bankHash, snapshotHash, stateDigest: await stateDigest(output.archives), loadsUnchanged };
  if (!RELEASES.includes(release)) return cell;
  expect((await expectLoads(release, output)).stateDigest).to.equal(cell.stateDigest);
  expect(cell.stateDigest === source.expected.stateDigest).to.equal('AC'.includes(grade));
  expect(bankHash === source.expected.bankHash).to.equal('AB'.includes(grade));
  const takesThem = source.paths.length === 1 || findRelease(release).takesIncrementals;
  expect(takesThem && (await load(release, source.genesis ?? output.genesis, source.paths)).ok).to.equal(
    loadsUnchanged,
  );
  return { ...cell, acceptedBy: findRelease(release).provedOn };
}

describe('real loaders, on the matrix of migrate --for', () => {
  const sources = [...CASES, ...(existsSync(CORPUS) ? casesIn(CORPUS) : [])].filter(({ name }) => name in PINS);
  for (const source of sources) {
    const { cells } = PINS[source.name];
    // A pin that a loader has vouched for is replaced only where that loader is at hand.
    for (const release of Object.keys(cells).filter(
      (each) => RELEASES.includes(each) || (UPDATE && !cells[each].acceptedBy),
    )) {
      it(`${source.name} for ${release}`, async () => {
        const cell = await runCell(source, release);
        if (UPDATE) cells[release] = cell;
        expect(cell).to.deep.equal(cells[release]);
      });
    }
  }

  after(() => {
    if (UPDATE) writeFileSync(PINS_FILE, `${JSON.stringify(PINS, null, 1)}\n`);
  });
});
