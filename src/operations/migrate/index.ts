import { join } from 'node:path';
import { checkLevel } from '../../archive/write.js';
import { encodeInChunks } from '../../binary/wire.js';
import { requestedCodec } from '../../codecs/dispatcher.js';
import { type Genesis, genesis as genesisWire } from '../../codecs/wire/genesis.js';
import { SnapcodecError } from '../../errors.js';
import type { Release } from '../../releases/release.js';
import { findRelease } from '../../releases/table.js';
import { type Context, withContext } from '../../runtime/context.js';
import { type Content, checkReplaceable, publishFiles, writeSynced } from '../../runtime/output.js';
import type { SnapshotInput } from '../../state/input.js';
import { Snapshot } from '../../state/snapshot.js';
import { findGenesis, GENESIS_FILE, readGenesis } from '../genesis-file.js';
import { parseOptions } from '../options.js';
import { archiveBytes, fileNameOf } from '../rewrite/archive.js';
import { warningsOf } from '../verify/coverage.js';
import { requireIntact } from '../verify/evidence.js';
import { Draft, type Step } from './draft.js';
import { checkHolds, describe, type Encoding, type Finished, finish, gradeOf } from './finish.js';
import { extrasFor, loaderSteps } from './plan.js';
import { type MigrateOptions, type MigrateReport, migrateOptions, type Request } from './schema.js';
import { newGenesis } from './steps/new-genesis.js';
import { edit, keysOf, readUserEdits, subset, type UserEdits, votersWithStake } from './steps/subset.js';

/** A request, with everything that it names looked up. */
interface Job {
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
  const { to, compression, owners, pubkeys, remove, add } = request;
  if (request.out === undefined && !request.dryRun) throw usage('name the output directory with --out');
  if (to !== undefined) requestedCodec(to);
  if ((owners || pubkeys || remove?.length || add?.length) && !request.rehash) {
    throw usage(
      'keeping, removing or adding accounts makes a snapshot that its cluster never had; pass --rehash to accept that',
    );
  }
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
function followBase(base: Draft): Step {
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

/** One subset for both archives of a pair, or accounts that only one of them keeps would come and go. */
function stakeOf({ parts }: Snapshot): Uint8Array[] {
  return parts.flatMap(({ manifest }) => votersWithStake(manifest.bank.stakes));
}

async function planArchive(job: Job, whole: Snapshot, snapshot: Snapshot, base?: Finished): Promise<Finished> {
  const { request, release, genesis, edits, encoding } = job;
  const touchedInBase = base
    ? [...base.draft.accounts.stored.map(({ pubkey }) => pubkey), ...base.draft.accounts.removed]
    : [];
  const source = await requireIntact(
    snapshot,
    extrasFor(snapshot, release, genesis, [...keysOf(edits), ...touchedInBase]),
  );
  const draft = new Draft(source, release, genesis).run([
    subset(edits, () => stakeOf(whole), base?.draft),
    edit(edits),
    ...(request.newGenesis ? [newGenesis] : []),
    ...loaderSteps(request.convertVotes),
    ...(base ? [followBase(base.draft)] : []),
  ]);
  const finished = await finish(draft, encoding, base?.archive.manifest);
  if (gradeOf(draft) === 'A' || request.rehash) return finished;
  const changes = draft.changes.map(({ kind, detail }) => `${kind}: ${detail}`).join('; ');
  const what = { B: 'its accounts', C: 'its bank hash', D: 'its bank hash and its accounts' }[
    gradeOf(draft) as 'B' | 'C' | 'D'
  ];
  throw new SnapcodecError(
    'REHASH_REQUIRED',
    `${release?.id} cannot load this ledger without a change to ${what}. --rehash would do this: ${changes}`,
  );
}

async function planArchives(job: Job, snapshot: Snapshot): Promise<Finished[]> {
  if (!job.release) checkHolds(job.encoding.codec, snapshot.manifest);
  if (!job.request.keepIncremental || !snapshot.isPair) return [await planArchive(job, snapshot, snapshot)];
  const base = await planArchive(job, snapshot, snapshot.base());
  return [base, await planArchive(job, snapshot, snapshot, base)];
}

/** Writes files into a stage, and returns their names. */
export async function writeAll(context: Context, stage: string, files: Map<string, Content>): Promise<string[]> {
  for (const [name, content] of files) await writeSynced(join(stage, name), content);
  context.throwIfAborted();
  return [...files.keys()];
}

function reportOf(archives: Finished[], { release, encoding }: Job): Omit<MigrateReport, 'files'> {
  const last = archives[archives.length - 1];
  const { draft } = last;
  const inFull = archives
    .slice(0, -1)
    .flatMap((full) =>
      full.draft.changes.map((change) => ({ ...change, detail: `in the full archive: ${change.detail}` })),
    );
  const unproved =
    release && !release.provedOn
      ? [`no loader of ${release.id} has been run on such output: the recipe comes from reading its source`]
      : [];
  return {
    ok: true,
    version: encoding.codec.version,
    grade: gradeOf(draft),
    ...(release && { for: { release: release.id, proved: release.provedOn !== undefined } }),
    ...describe(last),
    changes: [...inFull, ...draft.changes],
    warnings: [...warningsOf(draft.source), ...draft.warnings, ...unproved],
  };
}

/** Verifies a snapshot and writes it anew: in another version, for another release, merged, compacted or edited. */
export async function migrate(input: SnapshotInput, options: MigrateOptions): Promise<MigrateReport> {
  const request = parseOptions(migrateOptions, options);
  const release = request.for === undefined ? undefined : findRelease(request.for);
  checkRequest(request, release);
  return withContext(request, async (context) => {
    const edits = await readUserEdits(request);
    const given = request.genesis === undefined ? undefined : await readGenesis(context, request.genesis);
    const snapshot = await Snapshot.open(context, input);
    const genesis = request.newGenesis ? undefined : (given ?? (await findGenesis(snapshot)));
    const job = { request, release, genesis, edits, encoding: encodingOf(request, release, snapshot) };
    const archives = await planArchives(job, snapshot);
    const files = new Map<string, Content>(archives.map(({ archive }) => [fileNameOf(archive), archiveBytes(archive)]));
    const written = archives[0].draft.genesis;
    if (written && written !== genesis) files.set(GENESIS_FILE, encodeInChunks(genesisWire, written).chunks());
    const report = reportOf(archives, job);
    const { out, force, dryRun } = request;
    if (dryRun || out === undefined) return { ...report, files: [], planned: [...files.keys()] };
    const labels = snapshot.parts.map(({ archive }) => archive.label);
    const publishing = { force, inputs: [...labels, request.genesis ?? join(labels[0], '..', GENESIS_FILE)] };
    for (const name of files.keys()) checkReplaceable(join(out, name), publishing);
    return { ...report, files: await publishFiles(out, publishing, (stage) => writeAll(context, stage, files)) };
  });
}
