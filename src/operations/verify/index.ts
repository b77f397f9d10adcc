import { currentEpoch } from '../../bank/epochs.js';
import { computeBankHash, snapshotHashOf } from '../../bank/identity.js';
import { address, toBase58 } from '../../binary/base58.js';
import { equal } from '../../binary/bytes.js';
import { checkGenesis } from '../../checks/bank-checks.js';
import { type Check, compareHashes, fail, named, pass, skip, type Verdict } from '../../checks/check.js';
import { uncoveredParts, warningsOf } from '../../checks/coverage.js';
import { recomputedSnapshotHash } from '../../checks/hash-checks.js';
import { type CheckedSnapshot, runChecks, verificationError } from '../../checks/run-checks.js';
import type { Genesis } from '../../codecs/wire/genesis.js';
import { withContext } from '../../runtime/context.js';
import { parseOptions } from '../../schema/options.js';
import { findGenesis, readGenesis } from '../../snapshot/open/genesis-file.js';
import type { SnapshotInput } from '../../snapshot/open/input.js';
import { Snapshot } from '../../snapshot/open/snapshot.js';
import { type VerifyOptions, type VerifyReport, verifyOptions } from './schema.js';

function checkExpectedHash({ snapshot, state, totals }: CheckedSnapshot, expected: string): Verdict {
  return compareHashes('--expect-hash', address(expected), recomputedSnapshotHash(snapshot.manifest, state, totals));
}

function checkExpectedBankHash({ snapshot, state, checks }: CheckedSnapshot, expected: string): Verdict {
  const stated = toBase58(snapshot.manifest.bank.hash);
  if (stated !== expected) return fail(`--expect-bank-hash has ${expected}, but the bank ${stated}`);
  const status = checks.find(({ name }) => name === 'bank-hash')?.status;
  if (status === 'fail') return fail("the bank states that hash, but the snapshot's content does not give it");
  if (status === 'skipped') return skip('the bank states that hash, but it could not be recomputed');
  const { bank } = snapshot.manifest;
  const lacksLattice = !state.lattice || equal(bank.hash, computeBankHash(bank, { deltaHash: state.deltaHash }));
  return pass(lacksLattice ? `${stated}, which vouches only for the accounts written in this slot` : stated);
}

/** The rules of the releases are imported only here, because most runs do not need them. */
async function prepareCompatibility(id: string, snapshot: Snapshot, given: Genesis | undefined) {
  const { findRelease } = await import('../../releases/table.js');
  const { extrasFor } = await import('../../rewrite/release-steps.js');
  const { checkCompatibility } = await import('../../rewrite/compatibility.js');
  const release = findRelease(id);
  const genesis = given ?? (await findGenesis(snapshot));
  return {
    extras: extrasFor(snapshot, release, genesis),
    check: (checked: CheckedSnapshot) => checkCompatibility(checked, release, genesis),
  };
}

export function reportOf(checked: CheckedSnapshot, checks: Check[] = checked.checks): VerifyReport {
  const { snapshot, state } = checked;
  const { bank } = snapshot.manifest;
  const error = verificationError(snapshot, checks);
  return {
    ...(error ? { ok: false, error: error.toJSON() } : { ok: true }),
    version: snapshot.newest.codec.version,
    slot: `${bank.slot}`,
    epoch: `${currentEpoch(bank)}`,
    bankHash: toBase58(bank.hash),
    snapshotHash: toBase58(snapshotHashOf(snapshot.manifest)),
    capitalization: `${bank.capitalization}`,
    liveAccounts: state.tally.accounts,
    liveDataBytes: state.tally.dataBytes,
    checks,
    uncovered: uncoveredParts(checked),
    warnings: warningsOf(checked),
  };
}

/**
 * Recomputes every hash of a snapshot from its accounts and runs the checks that a validator would. A check that fails
 * makes `ok` false; an archive that cannot be read to its end throws.
 */
export async function verify(input: SnapshotInput, options: VerifyOptions = {}): Promise<VerifyReport> {
  const { genesis: genesisPath, expectHash, expectBankHash, for: id, ...run } = parseOptions(verifyOptions, options);
  return withContext(run, async (context) => {
    const genesis = genesisPath === undefined ? undefined : await readGenesis(context, genesisPath);
    const snapshot = await Snapshot.open(context, input);
    const forRelease = id === undefined ? undefined : await prepareCompatibility(id, snapshot, genesis);
    const checked = await runChecks(snapshot, forRelease?.extras);
    const outside = named({
      genesis: genesis ? checkGenesis(checked.snapshot.manifest, genesis) : skip('no genesis file was given'),
      ...(expectHash && { 'expected-hash': checkExpectedHash(checked, expectHash) }),
      ...(expectBankHash && { 'expected-bank-hash': checkExpectedBankHash(checked, expectBankHash) }),
    });
    const checks = [...checked.checks, ...outside];
    if (!forRelease) return reportOf(checked, checks);
    const { verdict, loadability, warnings } = forRelease.check(checked);
    const report = reportOf(checked, [...checks, ...named({ loads: verdict })]);
    return { ...report, warnings: [...report.warnings, ...warnings], for: loadability };
  });
}
