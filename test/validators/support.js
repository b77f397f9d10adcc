import { execFile } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { encode } from '../../dist/binary/wire.js';
import { genesis as genesisWire } from '../../dist/codecs/wire/genesis.js';
import { verify } from '../../dist/index.js';
import { findRelease } from '../../dist/releases/table.js';
import { withContext } from '../../dist/runtime/context.js';
import { readGenesis } from '../../dist/snapshot/open/genesis-file.js';
import { ROOT } from '../support/fixtures.js';
import { tempDir } from '../support/run.js';

const OWN_LOADER = join(ROOT, 'test', 'validators', 'loader');
export const OWN_RELEASES = ['1.2', '1.14', '1.18', '2.0', '2.2', '3.0', '4.3', '4.4'];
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
  const { status, stdout, stderr } = await new Promise((resolve) =>
    execFile('bash', args, { maxBuffer: 2 ** 28 }, (error, stdout, stderr) =>
      resolve({ status: error ? error.code : 0, stdout, stderr }),
    ),
  );
  expect(status, stderr).to.be.oneOf([0, 1]);
  const verdict = JSON.parse(stdout);
  if (verdict.ok && program === OWN_LOADER) expect(verdict.transfer).to.equal(true);
  return verdict;
}

/**
 * Runs `check` for all the releases at once, and fails with every failure. A loader often sleeps for ten seconds while it
 * waits for a thread of its index, so one after another would be slow.
 */
export async function forEachRelease(releases, check) {
  const results = await Promise.allSettled(releases.map(check));
  const failures = results.flatMap(({ reason }, at) => (reason ? [`${releases[at]}: ${reason.message}`] : []));
  if (failures.length > 0) expect.fail(failures.join('\n'));
}

/** Returns what the release's validator and `verify --for` say about a snapshot as it is. */
export async function verdictsOn(release, { paths, genesis }) {
  const { obstacles } = (await verify(paths, { for: release, genesis })).for;
  if (paths.length > 1 && !findRelease(release).takesIncrementals) return { obstacles, error: 'it takes one archive' };
  const { error } = await load(release, genesis, paths, ...(release === '1.18' ? ['--trust-stored-hashes'] : []));
  return { obstacles, error };
}

export function expectAgreement({ obstacles, error }) {
  const both = `verify says ${obstacles.map(({ detail }) => detail).join('; ') || 'it loads'}; the loader says ${error ?? 'it loads'}`;
  expect(obstacles.length === 0, both).to.equal(error === undefined);
}

/** Asserts that the loader accepts what `migrate` wrote, and finds in it what `migrate` reported. */
export async function expectLoads(release, { report, archives, genesis }) {
  // Hashes in forms from before 1.7 stay in the snapshot slot to keep the bank hash. The validator trusts them.
  const keepsOldHashes =
    release === '1.18' && report.changes.some(({ detail }) => detail.endsWith('outside the snapshot slot'));
  const verdict = await load(release, genesis, archives, ...(keepsOldHashes ? ['--trust-stored-hashes'] : []));
  expect(verdict.error, verdict.warnings?.join()).to.equal(undefined);
  const { slot, bankHash, capitalization, liveAccounts, liveDataBytes } = report;
  expect(verdict).to.include({ slot, bankHash, capitalization, liveAccounts, liveDataBytes });
  return verdict;
}
