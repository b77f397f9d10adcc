import { spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { encode } from '../../dist/binary/wire.js';
import { genesis as genesisWire } from '../../dist/codecs/wire/genesis.js';
import { withContext } from '../../dist/runtime/context.js';
import { readGenesis } from '../../dist/snapshot/open/genesis-file.js';
import { ROOT } from '../support/fixtures.js';
import { tempDir } from '../support/run.js';

const OWN_LOADER = join(ROOT, 'test', 'validators', 'loader');
const OWN_RELEASES = ['1.2', '1.18', '4.4'];
/** Another program with the command line of `loader`, and the releases that it adds. */
const [OTHER_LOADER, ...OTHER_RELEASES] = process.env.SNAPCODEC_OTHER_LOADER?.split(',') ?? [];

export const RELEASES = [...OWN_RELEASES, ...OTHER_RELEASES];

async function asGenesisBin(path) {
  if (path.endsWith('.bin')) return path;
  const file = join(tempDir(), 'genesis.bin');
  writeFileSync(file, encode(genesisWire, await withContext({}, (context) => readGenesis(context, path))));
  return file;
}

/** Has a real loader take the archives and run further slots. Returns its verdict. */
export async function load(release, genesis, archives, ...flags) {
  const program = OWN_RELEASES.includes(release) ? OWN_LOADER : OTHER_LOADER;
  const args = [program, release, 'load', await asGenesisBin(genesis), ...archives, '--advance', ...flags];
  const { status, stdout, stderr } = spawnSync('bash', args, { encoding: 'utf8', maxBuffer: 2 ** 28 });
  expect(status, stderr).to.be.oneOf([0, 1]);
  const verdict = JSON.parse(stdout);
  if (verdict.ok && program === OWN_LOADER) expect(verdict.transfer).to.equal(true);
  return verdict;
}

/** Asserts that the loader accepts what `migrate` wrote, and finds in it what `migrate` reported. */
export async function expectLoads(release, { report, archives, genesis }) {
  // Hashes in forms from before 1.7 stay in the snapshot slot to keep the bank hash. The validator trusts them.
  const keepsOldHashes =
    release === '1.18' && report.changes.some(({ detail }) => detail.endsWith('outside the snapshot slot'));
  const verdict = await load(release, genesis, archives, ...(keepsOldHashes ? ['--trust-stored-hashes'] : []));
  expect(verdict.error).to.equal(undefined);
  const { slot, bankHash, capitalization, liveAccounts, liveDataBytes } = report;
  expect(verdict).to.include({ slot, bankHash, capitalization, liveAccounts, liveDataBytes });
  return verdict;
}
