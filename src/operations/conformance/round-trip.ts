// Writes a snapshot in another version or compression, reads that back, and compares it with the original.
import { join } from 'node:path';
import type { PackOptions } from '../../archive/write.js';
import { type Entry, mapSequence } from '../../binary/sequence.js';
import { fail, pass, skip } from '../../checks/check.js';
import { type CheckedSnapshot, runChecks } from '../../checks/run-checks.js';
import type { SnapshotCodec } from '../../codecs/codec.js';
import type { Manifest } from '../../codecs/manifest.js';
import type { EpochStakes } from '../../codecs/wire/stakes.js';
import type { AccountChange } from '../../compare/changes.js';
import { Details } from '../../compare/details.js';
import { fieldChanges } from '../../compare/fields.js';
import { tagDifferences } from '../../compare/fingerprints.js';
import { MigrationPlan } from '../../rewrite/migration-plan.js';
import { planArchive } from '../../rewrite/plan-archive.js';
import { archiveBytes, fileNameOf, type PlannedArchive } from '../../rewrite/write/archive.js';
import { type Context, type RunOptions, withContext } from '../../runtime/context.js';
import { writeSynced } from '../../runtime/output.js';
import { type Part, Snapshot } from '../../snapshot/open/snapshot.js';
import type { Outcome } from './outcome.js';
import { sameAccountFiles, sameManifest, sameStatusCache } from './same-bytes.js';

/** A verified snapshot. For a pair, the full archive alone comes first. */
export type Original = readonly CheckedSnapshot[];

async function plan(original: Original, codec: SnapshotCodec, packing: PackOptions): Promise<PlannedArchive[]> {
  const archives: PlannedArchive[] = [];
  for (const checked of original) {
    const plan = new MigrationPlan(checked, undefined, undefined);
    const { archive } = await planArchive(plan, { codec, packing, compact: false }, archives[0]?.manifest);
    // Planning may correct a manifest, but the question here is whether a codec keeps it as it is.
    const { manifest } = checked.snapshot;
    const accountsDb = { ...manifest.accountsDb, storages: archive.manifest.accountsDb.storages };
    archives.push({ ...archive, manifest: { ...manifest, accountsDb } });
  }
  return archives;
}

/** The order of a node's vote accounts is that of a hash map, and a version that derives the list cannot keep it. */
function withSortedVoteAccounts({ key, value }: Entry<bigint, EpochStakes>): Entry<bigint, EpochStakes> {
  const nodeIdToVoteAccounts = mapSequence(value.nodeIdToVoteAccounts, (node) => ({
    key: node.key,
    value: { ...node.value, voteAccounts: Array.from(node.value.voteAccounts).sort(Buffer.compare) },
  }));
  return { key, value: { ...value, nodeIdToVoteAccounts } };
}

/** `fieldChanges` ignores the storage list and the write version, so they are added under other names. */
function comparable({ codec, manifest, statusCache }: Part, { accountsDb }: Manifest = manifest) {
  const storages = Array.from(accountsDb.storages, ({ key, value }) => ({
    key,
    value: Array.from(value, ({ id, length }) => ({ id, length })),
  }));
  const bank = { ...manifest.bank, epochStakes: mapSequence(manifest.bank.epochStakes, withSortedVoteAccounts) };
  const whole = {
    ...manifest,
    bank,
    statusCache,
    layout: { storages, writeVersion: manifest.accountsDb.writeVersion },
  };
  return { codec, manifest: whole };
}

/** The list of storages is compared with the one that was written, because a conversion may have had to change it. */
function compareHeads(original: Part, written: PlannedArchive, copy: Part): Outcome | undefined {
  const [first] = fieldChanges(comparable(original, written.manifest), comparable(copy));
  if (!first) return undefined;
  const path = first.path.replace(/^layout/, 'accountsDb');
  const values = 'a' in first && 'b' in first ? ` from ${first.a} to ${first.b}` : '';
  const what = { added: 'was added', removed: 'was lost', changed: `changed${values}` }[first.change];
  return { ...fail(`${path} ${what}`), path };
}

function accountFailure({ pubkey, change, fields, ranges, a, b }: AccountChange): Outcome {
  const [path] = fields ?? [];
  if (!path || !a || !b) return { ...fail(`account ${pubkey} was ${change === 'added' ? 'added' : 'lost'}`), pubkey };
  if (path !== 'data')
    return { ...fail(`account ${pubkey}: ${path} changed from ${a[path]} to ${b[path]}`), pubkey, path };
  const offset = ranges?.[0].start;
  return { ...fail(`account ${pubkey}: data differs at byte ${offset}`), pubkey, path, offset };
}

async function compareAccounts(original: CheckedSnapshot, copy: CheckedSnapshot): Promise<Outcome | undefined> {
  const { tags } = await tagDifferences([original.survey, copy.survey]);
  const details = new Details(copy.snapshot.context);
  for (const [side, ofSide] of tags.entries()) await details.fetch(ofSide, side);
  for await (const [first] of details.changes()) return accountFailure(first);
  return undefined;
}

/** With equal manifests, the same checks passing means that the same hashes were recomputed. */
function compareChecks(original: CheckedSnapshot, copy: CheckedSnapshot): Outcome | undefined {
  const passed = new Set(original.checks.filter(({ status }) => status === 'pass').map(({ name }) => name));
  const lost = copy.checks.find(({ name, status }) => status === 'fail' || (status === 'skipped' && passed.has(name)));
  return lost && fail(`the copy does not pass the check ${lost.name}: ${lost.detail}`);
}

/** The copy gets the byte checks too, because no input may be of its version. */
async function compareBytes(context: Context, part: Part): Promise<Outcome | undefined> {
  return [sameManifest(part), sameStatusCache(part), await sameAccountFiles(context, part)].find(
    ({ status }) => status === 'fail',
  );
}

async function compare(
  original: CheckedSnapshot,
  written: PlannedArchive[],
  copy: Snapshot,
): Promise<Outcome | undefined> {
  for (const [index, part] of original.snapshot.parts.entries()) {
    const difference = compareHeads(part, written[index], copy.parts[index]);
    if (difference) return difference;
  }
  const checked = await runChecks(copy);
  const difference = (await compareAccounts(original, checked)) ?? compareChecks(original, checked);
  const isConverted = copy.newest.codec !== original.snapshot.newest.codec;
  return difference ?? (isConverted ? compareBytes(copy.context, copy.newest) : undefined);
}

export async function roundTrip(
  original: Original,
  codec: SnapshotCodec,
  packing: PackOptions,
  options: RunOptions,
): Promise<Outcome> {
  const whole = original[original.length - 1];
  const tooMuch = new Set(whole.snapshot.parts.flatMap(({ manifest }) => codec.cannotHold?.(manifest) ?? []));
  if (tooMuch.size > 0) return skip(`version ${codec.version} cannot hold ${[...tooMuch].join(', ')}`);
  const archives = await plan(original, codec, packing);
  // Each copy gets its own context, so that only one is on disk at a time.
  return withContext(options, async (context) => {
    const paths = archives.map((archive) => join(context.scratch.directory, fileNameOf(archive)));
    for (const [index, archive] of archives.entries()) await writeSynced(paths[index], archiveBytes(archive));
    const difference = await compare(whole, archives, await Snapshot.open(context, paths));
    return difference ?? pass(`${whole.state.tally.accounts} accounts, the hashes, the manifest and the status cache`);
  });
}
