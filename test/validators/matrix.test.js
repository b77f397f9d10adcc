// Checks the pins in accepted.json with real loaders. With SNAPCODEC_UPDATE_PINS=1 it writes them again.
import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { expect } from 'chai';
import { verify } from '../../dist/index.js';
import { findRelease, RELEASES as TABLE } from '../../dist/releases/table.js';
import { CASES, casesIn, ROOT } from '../support/fixtures.js';
import { migrated, PINS, PINS_FILE } from '../support/matrix.js';
import { stateDigest } from '../support/snapshots.js';
import { expectAgreement, expectLoads, forEachRelease, OWN_RELEASES, RELEASES, verdictsOn } from './support.js';

const CORPUS = join(ROOT, '..', 'shared', 'corpus', 'solana');
const UPDATE = Boolean(process.env.SNAPCODEC_UPDATE_PINS);
const COLUMNS = TABLE.filter(({ provedOn }) => provedOn).map(({ id }) => id);

/**
 * Where a loader takes a ledger that `verify --for` refuses, and the steps that object. The epoch boundary of these
 * ledgers is too far away for the loader to reach. MIGRATIONS.md gives the reasons.
 */
const STRICTER = {
  '1.16.0 #0': { 1.14: ['vote-accounts', 'hashes'] },
  '1.18.4 #0': { 1.14: ['vote-accounts', 'hashes'] },
  '3.1.15 #0': { 2.2: ['vote-accounts'], '3.0': ['vote-accounts'] },
};

async function runCell(source, release, { acceptedBy, ...pinned } = {}) {
  const output = await migrated(source, { for: release });
  const { grade, bankHash, snapshotHash } = output.report;
  const loadsUnchanged = (await verify(source.paths, { for: release })).for.loads;
  const cell = { grade, bankHash, snapshotHash, stateDigest: await stateDigest(output.archives), loadsUnchanged };
  expect(cell.stateDigest === source.expected.stateDigest).to.equal('AC'.includes(grade));
  expect(bankHash === source.expected.bankHash).to.equal('AB'.includes(grade));
  // Without the loader, its earlier verdict holds only as long as the output is the same.
  if (!RELEASES.includes(release))
    return acceptedBy && isDeepStrictEqual(cell, pinned) ? { ...cell, acceptedBy } : cell;

  const [migratedVerdict, verdicts] = await Promise.all([
    expectLoads(release, output),
    verdictsOn(release, { paths: source.paths, genesis: source.genesis ?? output.genesis }),
  ]);
  expect(migratedVerdict.stateDigest).to.equal(cell.stateDigest);
  const objections = verdicts.obstacles.map(({ name }) => name);
  const known = STRICTER[source.name]?.[release];
  // A loader that is not ours may lack some of its validator's builtins, and so take more than the validator does.
  const mayBeLax =
    !OWN_RELEASES.includes(release) && !loadsUnchanged && objections.every((name) => name === 'builtins');
  if (known) expect({ objections, error: verdicts.error }).to.deep.equal({ objections: known, error: undefined });
  else if (!mayBeLax) expectAgreement(verdicts);
  return { ...cell, acceptedBy: findRelease(release).provedOn };
}

describe('real loaders, on the matrix of migrate --for', () => {
  const sources = [...CASES, ...(existsSync(CORPUS) ? casesIn(CORPUS) : [])].filter(({ name }) => name in PINS);
  for (const source of sources) {
    it(`take ${source.name}, migrated for each of them`, async () => {
      const row = PINS[source.name];
      const cells = { ...row.cells };
      const columns = row.label ? COLUMNS : Object.keys(cells);
      try {
        await forEachRelease(columns, async (release) => {
          cells[release] = await runCell(source, release, row.cells[release]);
          if (!UPDATE) expect(cells[release]).to.deep.equal(row.cells[release]);
        });
      } finally {
        row.cells = Object.fromEntries(columns.map((release) => [release, cells[release]]));
      }
    });
  }

  after(() => {
    if (UPDATE) writeFileSync(PINS_FILE, `${JSON.stringify(PINS, null, 1)}\n`);
  });
});
