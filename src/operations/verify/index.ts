import { currentEpoch } from '../../bank/epochs.js';
import { computeBankHash, snapshotHashOf } from '../../bank/identity.js';
import { address, toBase58 } from '../../binary/base58.js';
import { equal } from '../../binary/bytes.js';
import { withContext } from '../../runtime/context.js';
import type { SnapshotInput } from '../../state/input.js';
import { Snapshot } from '../../state/snapshot.js';
import { readGenesis } from '../genesis-file.js';
import { parseOptions } from '../options.js';
import { checkGenesis } from './bank-checks.js';
import { compareHashes, fail, named, pass, skip, type Verdict } from './check.js';
import { uncoveredParts, warningsOf } from './coverage.js';
import { type Evidence, examine, verificationError } from './evidence.js';
import { recomputedSnapshotHash } from './hash-checks.js';
import { type Check, type VerifyOptions, type VerifyReport, verifyOptions } from './schema.js';

function checkExpectedHash({ snapshot, state, digest }: Evidence, expected: string): Verdict {
  return compareHashes('--expect-hash', address(expected), recomputedSnapshotHash(snapshot.manifest, state, digest));
}

function checkExpectedBankHash({ snapshot, state, checks }: Evidence, expected: string): Verdict {
  const stated = toBase58(snapshot.manifest.bank.hash);
  if (stated !== expected) return fail(`--expect-bank-hash has ${expected}, but the bank ${stated}`);
  const status = checks.find(({ name }) => name === 'bank-hash')?.status;
  if (status === 'fail') return fail("the bank states that hash, but the snapshot's content does not give it");
  if (status === 'skipped') return skip('the bank states that hash, but it could not be recomputed');
  const { bank } = snapshot.manifest;
  const lacksLattice = !state.lattice || equal(bank.hash, computeBankHash(bank, { deltaHash: state.deltaHash }));
  return pass(lacksLattice ? `${stated}, which vouches only for the accounts written in this slot` : stated);
}

export function reportOf(evidence: Evidence, checks: Check[] = evidence.checks): VerifyReport {
  const { snapshot, state } = evidence;
  const { bank } = snapshot.manifest;
  const error = verificationError(snapshot, checks);
  return {
    ok: !error,
    version: snapshot.newest.codec.version,
    slot: `${bank.slot}`,
    epoch: `${currentEpoch(bank)}`,
    bankHash: toBase58(bank.hash),
    snapshotHash: toBase58(snapshotHashOf(snapshot.manifest)),
    capitalization: `${bank.capitalization}`,
    liveAccounts: state.tally.accounts,
    liveDataBytes: state.tally.dataBytes,
    checks,
    uncovered: uncoveredParts(evidence),
    warnings: warningsOf(evidence),
    ...(error && { error: error.toJSON() }),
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
    // The rules of the releases are loaded only when they are asked for.
    const loader = id === undefined ? undefined : await (await import('./loader.js')).Loader.of(id, snapshot, genesis);
    const evidence = await examine(snapshot, loader?.extras);
    const outside = named({
      genesis: genesis ? checkGenesis(evidence.snapshot.manifest, genesis) : skip('no genesis file was given'),
      ...(expectHash && { 'expected-hash': checkExpectedHash(evidence, expectHash) }),
      ...(expectBankHash && { 'expected-bank-hash': checkExpectedBankHash(evidence, expectBankHash) }),
    });
    const checks = [...evidence.checks, ...outside];
    if (!loader) return reportOf(evidence, checks);
    const { verdict, loadability, warnings } = loader.assess(evidence);
    const report = reportOf(evidence, [...checks, ...named({ loads: verdict })]);
    return { ...report, warnings: [...report.warnings, ...warnings], for: loadability };
  });
}
