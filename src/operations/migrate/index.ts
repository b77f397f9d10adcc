import { join } from 'node:path';
import { checkLevel } from '../../archive/write.js';
import { encodeInChunks } from '../../binary/wire.js';
import { describeMismatches } from '../../checks/allow-mismatch.js';
import { requireOwnGenesis } from '../../checks/genesis.js';
import { requireIntact } from '../../checks/run-checks.js';
import { requestedCodec } from '../../codecs/dispatcher.js';
import { type Genesis, genesis as genesisWire } from '../../codecs/wire/genesis.js';
import { SnapcodecError } from '../../errors.js';
import type { Release } from '../../releases/release.js';
import { findRelease } from '../../releases/table.js';
import { editsAccounts } from '../../rewrite/edit-options.js';
import { MigrationPlan, type Step } from '../../rewrite/migration-plan.js';
import {
  checkHolds,
  describeMigrated,
  type Encoding,
  gradeOf,
  type MigratedArchive,
  planArchive,
} from '../../rewrite/plan-archive.js';
import { extrasFor, releaseSteps } from '../../rewrite/release-steps.js';
import { newGenesis } from '../../rewrite/steps/new-genesis.js';
import { edit, keysOf, readUserEdits, subset, type UserEdits, votersWithStake } from '../../rewrite/user-edits.js';
import { archiveBytes, fileNameOf } from '../../rewrite/write/archive.js';
import { withContext } from '../../runtime/context.js';
import { type Content, checkOutputDirectory, checkReplaceable, publishFiles, writeAll } from '../../runtime/output.js';
import { parseOptions } from '../../schema/options.js';
import { findGenesisFile, GENESIS_FILE, readGenesisFile } from '../../snapshot/open/genesis-file.js';
import { guardInputs, type SnapshotInput } from '../../snapshot/open/input.js';
import { Snapshot } from '../../snapshot/open/snapshot.js';
import { type MigrateOptions, type MigrateReport, migrateOptions, type Request } from './schema.js';

/** A request, with everything that it names looked up. */
interface Migration {
  request: Request;
  release: Release | undefined;
  genesis: Genesis | undefined;
  edits: UserEdits;
  encoding: Encoding;
}

function usage(reason: string): SnapcodecError {
  return new SnapcodecError('USAGE', reason);
}

/** Refuses what cannot work before a byte has been read. */
function checkRequest(request: Request, release: Release | undefined): void {
  const { compression } = request;
  const to = request.to === undefined ? undefined : requestedCodec(request.to).version;
  if (request.out === undefined && !request.dryRun) throw usage('name the output directory with --out');
  if (editsAccounts(request) && !request.rehash) {
    throw usage(
      'keeping, removing or adding accounts makes a snapshot that its cluster never had; pass --rehash to accept that',
    );
  }
  if (request.allowMismatch && !request.rehash)
    throw usage(
      '--allow-mismatch needs --rehash, because the new snapshot gets the hashes of the accounts as they are',
    );
  if (request.newGenesis && request.genesis !== undefined) throw usage('pass --genesis or --new-genesis, not both');
  if (request.convertVotes && !release) throw usage('--convert-votes needs --for');
  if (!release) return;
  if (to !== undefined && !release.versions.includes(to))
    throw usage(`${release.id} reads version ${release.versions.join(' and ')}, not ${to}`);
  if (compression && !release.compressions.includes(compression))
    throw usage(`${release.id} reads ${release.compressions.join(', ')}, not ${compression}`);
  if (request.keepIncremental && !release.takesIncrementals) throw usage(`${release.id} takes no incremental archives`);
}

function encodingOf(request: Request, release: Release | undefined, { newest }: Snapshot): Encoding {
  const own = newest.codec.version;
  const codec = requestedCodec(request.to ?? (!release || release.versions.includes(own) ? own : release.versions[0]));
  const packing = {
    compression: request.compression ?? release?.compressions[0] ?? codec.compression ?? 'zstd',
    level: request.level,
  };
  checkLevel(packing);
  return { codec, packing, compact: request.compact ?? false, checksum: request.checksum };
}

/** The incremental must undo or repeat whatever was done to an account of the full archive. */
function followBase(base: MigrationPlan): Step {
  return {
    name: 'pair',
    apply({ accounts }) {
      for (const pubkey of [...base.accounts.stored.map((account) => account.pubkey), ...base.accounts.removed]) {
        const account = accounts.get(pubkey);
        if (account) accounts.storeAnew(account);
        else accounts.hide(pubkey);
      }
    },
  };
}

/** Both archives of a pair get one subset. Otherwise accounts that only one of them keeps would come and go. */
function stakeOf({ parts }: Snapshot): Uint8Array[] {
  return parts.flatMap(({ manifest }) => votersWithStake(manifest.bank.stakes));
}

async function migrateArchive(
  migration: Migration,
  whole: Snapshot,
  snapshot: Snapshot,
  base?: MigratedArchive,
): Promise<MigratedArchive> {
  const { request, release, genesis, edits, encoding } = migration;
  const touchedInBase = base
    ? [...base.plan.accounts.stored.map(({ pubkey }) => pubkey), ...base.plan.accounts.removed]
    : [];
  const source = await requireIntact(
    snapshot,
    extrasFor(snapshot, release, genesis, [...keysOf(edits), ...touchedInBase]),
    request,
  );
  const plan = new MigrationPlan(source, release, genesis).run([
    subset(edits, () => stakeOf(whole), base?.plan),
    edit(edits),
    ...(request.newGenesis ? [newGenesis] : []),
    ...releaseSteps(request.convertVotes),
    ...(base ? [followBase(base.plan)] : []),
  ]);
  const migrated = await planArchive(plan, encoding, base?.archive.manifest);
  if (gradeOf(plan) === 'A' || request.rehash) return migrated;
  const changes = plan.changes.map(({ kind, detail }) => `${kind}: ${detail}`).join('; ');
  const what = { B: 'its accounts', C: 'its bank hash', D: 'its bank hash and its accounts' }[
    gradeOf(plan) as 'B' | 'C' | 'D'
  ];
  throw new SnapcodecError(
    'REHASH_REQUIRED',
    `${release?.id} cannot load this ledger without a change to ${what}. --rehash would do this: ${changes}`,
  );
}

async function migrateArchives(migration: Migration, snapshot: Snapshot): Promise<MigratedArchive[]> {
  if (!migration.release) checkHolds(migration.encoding.codec, snapshot.manifest);
  if (!migration.request.keepIncremental || !snapshot.isPair)
    return [await migrateArchive(migration, snapshot, snapshot)];
  const base = await migrateArchive(migration, snapshot, snapshot.base());
  return [base, await migrateArchive(migration, snapshot, snapshot, base)];
}

function reportOf(archives: MigratedArchive[], { release, encoding }: Migration): Omit<MigrateReport, 'files'> {
  const last = archives[archives.length - 1];
  const { plan } = last;
  const inFull = archives
    .slice(0, -1)
    .flatMap((full) =>
      full.plan.changes.map((change) => ({ ...change, detail: `in the full archive: ${change.detail}` })),
    );
  const unproved =
    release && !release.provedOn
      ? [`no loader of ${release.id} has been run on such output: the rules come from reading its source`]
      : [];
  return {
    ok: true,
    version: encoding.codec.version,
    grade: gradeOf(plan),
    ...(release && { for: { release: release.id, proved: release.provedOn !== undefined } }),
    ...describeMigrated(last),
    changes: [...inFull, ...plan.changes],
    ...describeMismatches(...archives.map((each) => each.plan.source)),
    warnings: [...new Set(archives.flatMap(({ warnings }) => warnings)), ...unproved],
  };
}

/**
 * Verifies a snapshot, then writes a copy of it: in another version, for another release, merged, compacted or edited.
 * The files appear whole or not at all.
 *
 * @example
 * const { files, grade } = await migrate('old.tar.bz2', { for: '3.0', rehash: true, out: 'new/' });
 */
export async function migrate(input: SnapshotInput, options: MigrateOptions): Promise<MigrateReport> {
  const request = parseOptions(migrateOptions, options);
  const release = request.for === undefined ? undefined : findRelease(request.for);
  checkRequest(request, release);
  return withContext(request, async (context) => {
    const { out, force, dryRun } = request;
    const guard = await guardInputs(input, request.genesis);
    if (out !== undefined && !dryRun) checkOutputDirectory(out, guard);
    const edits = await readUserEdits(request);
    const given = request.genesis === undefined ? undefined : await readGenesisFile(context, request.genesis);
    const snapshot = await Snapshot.open(context, input);
    const file = request.newGenesis ? undefined : (given ?? (await findGenesisFile(snapshot)));
    if (file) requireOwnGenesis(snapshot.manifest, file, 'CANNOT_CONVERT');
    const genesis = file?.genesis;
    const migration = { request, release, genesis, edits, encoding: encodingOf(request, release, snapshot) };
    const archives = await migrateArchives(migration, snapshot);
    const files = new Map<string, Content>(archives.map(({ archive }) => [fileNameOf(archive), archiveBytes(archive)]));
    const written = archives[0].plan.genesis;
    if (written && written !== genesis) files.set(GENESIS_FILE, encodeInChunks(genesisWire, written).chunks());
    const report = reportOf(archives, migration);
    if (dryRun || out === undefined) return { ...report, files: [], planned: [...files.keys()] };
    const publishing = { force, ...guard, inputs: [...guard.inputs, ...(file ? [file.label] : [])] };
    for (const name of files.keys()) checkReplaceable(join(out, name), publishing);
    return { ...report, files: await publishFiles(out, publishing, (stage) => writeAll(context, stage, files)) };
  });
}
