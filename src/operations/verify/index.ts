import { currentEpoch } from '../../bank/epochs.js';
import { snapshotHashOf } from '../../bank/identity.js';
import { toBase58 } from '../../binary/base58.js';
import { type NamedCheck, named, notApplicable } from '../../checks/check.js';
import type { CheckedSnapshot } from '../../checks/checked-snapshot.js';
import { uncoveredParts, warningsOf } from '../../checks/coverage.js';
import { checkGenesisFile } from '../../checks/genesis.js';
import { runChecks, verificationError } from '../../checks/run-checks.js';
import { checkTrustedHashes } from '../../checks/trust.js';
import type { Genesis } from '../../codecs/wire/genesis.js';
import { withContext } from '../../runtime/context.js';
import { parseOptions } from '../../schema/options.js';
import { findGenesisFile, readGenesisFile } from '../../snapshot/open/genesis-file.js';
import { inputsOf, type SnapshotInput } from '../../snapshot/open/input.js';
import { Snapshot } from '../../snapshot/open/snapshot.js';
import { sameInputArguments } from './remedy.js';
import { type VerifyOptions, type VerifyReport, verifyOptions } from './schema.js';

/** The rules of the releases are imported only here, because most runs do not need them. */
async function loadRules(id: string) {
  const { findRelease } = await import('../../releases/table.js');
  const { extrasFor } = await import('../../rewrite/release-steps.js');
  const { checkCompatibility } = await import('../../rewrite/compatibility.js');
  const release = findRelease(id);
  return {
    extras: (snapshot: Snapshot, genesis?: Genesis) => extrasFor(snapshot, release, genesis),
    check: (checked: CheckedSnapshot, genesis: Genesis | undefined, inputArguments: string[]) =>
      checkCompatibility(checked, release, genesis, inputArguments),
  };
}

function reportOf(
  checked: CheckedSnapshot,
  checks: NamedCheck[],
  findings: Pick<VerifyReport, 'authenticated' | 'warnings' | 'for'>,
): VerifyReport {
  const { snapshot, state } = checked;
  const { bank } = snapshot.manifest;
  const error = verificationError(checked, checks);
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
    checks: checks.map(({ warning, ...check }) => check),
    uncovered: uncoveredParts(checked),
    ...findings,
    // A hash vouches for the accounts only together with the other checks, which tie it to this slot and this bank.
    ...(error && { authenticated: 'none' }),
  };
}

/**
 * Recomputes every hash of a snapshot from its accounts, and runs the checks that a validator would. A check that fails
 * makes `ok` false. An archive that cannot be read to its end throws.
 *
 * @example
 * const report = await verify('ledger/', { expectHash: trustedHash, for: '3.0' });
 * if (!report.ok) console.error(report.error.message);
 */
export async function verify(input: SnapshotInput, options: VerifyOptions = {}): Promise<VerifyReport> {
  const request = parseOptions(verifyOptions, options);
  const inputs = inputsOf(input);
  const rules = request.for === undefined ? undefined : await loadRules(request.for);
  return withContext(request, async (context) => {
    const given = request.genesis === undefined ? undefined : await readGenesisFile(context, request.genesis);
    const snapshot = await Snapshot.open(context, input);
    const file = given ?? (await findGenesisFile(snapshot));
    const checked = await runChecks(snapshot, { ...rules?.extras(snapshot, file?.genesis), isLastUse: true });
    const trust = checkTrustedHashes(checked, request);
    const compatibility = rules?.check(checked, file?.genesis, sameInputArguments(inputs, request));
    const genesis = file
      ? checkGenesisFile(snapshot.manifest, file)
      : notApplicable('no genesis file was given or found');
    const checks = [
      ...checked.checks,
      ...named({ genesis }),
      ...trust.checks,
      ...named({ loads: compatibility?.verdict }),
    ];
    return reportOf(checked, checks, {
      authenticated: trust.authenticated,
      warnings: [...trust.warnings, ...warningsOf(checked), ...(compatibility?.warnings ?? [])],
      ...(compatibility && { for: compatibility.loadability }),
    });
  });
}
