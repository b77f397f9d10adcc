import type { PackOptions } from '../archive/write.js';
import { snapshotHashOf } from '../bank/identity.js';
import { toBase58 } from '../binary/base58.js';
import { equal } from '../binary/bytes.js';
import { describeMismatches } from '../checks/allow-mismatch.js';
import { warningsIn } from '../checks/check.js';
import { mismatchWarnings, tailWarnings } from '../checks/coverage.js';
import { bankChecks } from '../checks/run-checks.js';
import type { SnapshotCodec } from '../codecs/codec.js';
import type { Manifest } from '../codecs/manifest.js';
import { SnapcodecError } from '../errors.js';
import type { Tally } from '../snapshot/totals/tally.js';
import type { Totals } from '../snapshot/totals/totals.js';
import { describeOccurrences, structureWarnings } from '../snapshot/warnings.js';
import type { MigrationPlan } from './migration-plan.js';
import { recordsOf, regroups, type StorageOptions } from './plan-records.js';
import { recomputeHashes, recountCapitalization } from './recompute-hashes.js';
import type { Grade } from './report.js';
import { LARGEST_LOADABLE_STORAGE } from './steps/container.js';
import { altersState, type TargetHashes, targetHashesOf } from './target-hashes.js';
import type { PlannedArchive } from './write/archive.js';
import { StorageLayout } from './write/layout.js';
import { EVERY_RECORD, kindsIn } from './write/record-filter.js';
import { type Records, storageSlots } from './write/records.js';

/** How the archive is to be written. */
export interface Encoding {
  codec: SnapshotCodec;
  packing: PackOptions;
  compact: boolean;
  checksum?: boolean;
}

export interface MigratedArchive {
  plan: MigrationPlan;
  archive: PlannedArchive;
  tally: Tally;
  /** The warnings that hold for the new archive, and not merely for its source. */
  warnings: string[];
}

/** Only the newest form of account hash can be recomputed by a loader, and does not depend on a record's slot. */
function hasOlderForms({ storedHashes }: Totals, { merkle, delta }: TargetHashes): boolean {
  return (merkle || delta) && Object.keys(storedHashes.forms).some((form) => form !== 'blake3WithoutSlot');
}

function layOut(
  plan: MigrationPlan,
  target: TargetHashes,
  storageOptions: StorageOptions,
  records: Records,
  totals: Totals,
): StorageLayout {
  const slots = storageSlots(records);
  const isFiltered = totals !== plan.source.totals;
  const sizeOf = (slot: bigint, storage: number) =>
    slot > (storageOptions.baseSlot ?? -1n)
      ? totals.sizes.of(storage, isFiltered ? EVERY_RECORD : kindsIn(records.recordFilter, slot))
      : 0;
  const storages = { slots, sizes: Float64Array.from(slots.keys(), (storage) => sizeOf(slots[storage], storage)) };
  if (!regroups(plan, storageOptions))
    return StorageLayout.unchanged(storages, plan.source.survey.inventory.ids.values);
  // The snapshot slot keeps a storage of its own, as a delta hash needs and as validators have it.
  const mayMove = storageOptions.compact && !(target.merkle && hasOlderForms(totals, target));
  return StorageLayout.bySlot(storages, mayMove ? plan.bank.slot : 0n);
}

function noteStorages(plan: MigrationPlan, { layout, baseSlot = -1n, records }: PlannedArchive): void {
  const { survey, totals, snapshot } = plan.source;
  const note = (kind: 'lost' | 'altered', detail: string) => plan.note(kind, detail, 'storages');
  let [before, dropped] = [0, 0];
  for (const [storage, slot] of survey.inventory.slots.values.entries()) {
    if (slot <= baseSlot) continue;
    before++;
    dropped += totals.sizes.of(storage, EVERY_RECORD & ~kindsIn(records.recordFilter, slot));
  }
  if (snapshot.isPair && baseSlot < 0n) note('altered', 'merged the full and the incremental archive');
  if (dropped > 0)
    note('lost', `${dropped} bytes of superseded records and tombstones, which are no part of the state`);
  if (layout.files !== before) note('altered', `${before} storages became ${layout.files}`);
  const { shortStorage, absentStorage } = survey.inventory.quirks;
  if (shortStorage) note('altered', `corrected the listed length of ${describeOccurrences(shortStorage)}`);
  if (absentStorage) note('altered', `took the absent ${describeOccurrences(absentStorage)} off the list of storages`);
  const { storedHashes, keepsHashesOf } = records.recordFilter;
  const which = keepsHashesOf === undefined ? '' : ' outside the snapshot slot';
  if (storedHashes)
    note('altered', `${storedHashes === 'zero' ? 'cleared' : 'recomputed'} the accounts' stored hashes${which}`);
}

function fieldsOnlyIn({ ownFields = [] }: SnapshotCodec, other: SnapshotCodec) {
  return ownFields.filter(({ path }) => !other.ownFields?.some((field) => field.path === path));
}

function noteEncoding(plan: MigrationPlan, { codec, writerOptions }: PlannedArchive, totals: Totals): void {
  const from = plan.source.snapshot.newest.codec;
  if (from === codec) return;
  const note = (kind: 'lost' | 'invented' | 'altered', detail: string) => plan.note(kind, detail, 'version');
  note('altered', `the version, from ${from.version} to ${codec.version}`);
  for (const { description } of fieldsOnlyIn(from, codec)) note('lost', description);
  for (const { description } of fieldsOnlyIn(codec, from)) note('invented', description);
  const [old, next] = [from.accountFile, codec.accountFile];
  if (old.keepsWriteVersions && !next.keepsWriteVersions)
    note('lost', `the write versions, which ${next.name} files do not hold`);
  if (!old.keepsWriteVersions && next.keepsWriteVersions) note('invented', 'write versions of 0');
  const { forms, missing } = totals.storedHashes;
  if (
    !next.keepsStoredHashes &&
    !writerOptions.storedHashes &&
    forms.blake3WithoutSlot &&
    missing < totals.states[0].tally.accounts
  ) {
    note('lost', "the accounts' stored hashes, which a loader recomputes");
  }
}

function warningsAbout(plan: MigrationPlan, storageOptions: StorageOptions, totals: Totals): string[] {
  const { source, manifest, statusCache } = plan;
  // The list of storages and the tar are always written afresh. Only storages that are copied keep their quirks.
  const copied = {
    inventory: { quirks: { sharedSlot: source.survey.inventory.quirks.sharedSlot } },
    ties: storageOptions.keepsWriteVersions ? source.survey.ties : 0,
  };
  // The audit of the stakes cache may be the source's, which says nothing of a cache that a step has rebuilt.
  const keepsStakes = plan.bank.stakes === source.snapshot.manifest.bank.stakes;
  const cacheChecks = bankChecks(manifest, statusCache, totals).filter(
    ({ name }) => keepsStakes || name !== 'stakes-cache',
  );
  return [
    ...mismatchWarnings(source),
    ...(regroups(plan, storageOptions) ? [] : structureWarnings(copied, plan)),
    ...warningsIn(cacheChecks),
    ...tailWarnings(manifest),
    ...plan.warnings,
  ];
}

function refuseObstacles(plan: MigrationPlan, codec: SnapshotCodec): void {
  const final = plan.obstacles.filter((obstacle) => obstacle.final).map(({ detail }) => detail);
  if (final.length > 0)
    throw new SnapcodecError('CANNOT_CONVERT', `${plan.release?.id} cannot load this ledger: ${final.join('; ')}`);
  checkHolds(codec, plan.manifest);
}

export function checkHolds(codec: SnapshotCodec, manifest: Manifest): void {
  const fields = codec.cannotHold?.(manifest) ?? [];
  if (fields.length === 0) return;
  const reason = `version ${codec.version} cannot hold ${fields.join(', ')}; --for RELEASE rewrites a snapshot for an older loader`;
  throw new SnapcodecError('CANNOT_CONVERT', reason, { path: fields[0] });
}

/** Turns a plan whose steps have run into an archive that is ready to be written; with `base`, into its incremental. */
export async function planArchive(
  plan: MigrationPlan,
  { codec, packing, compact, checksum }: Encoding,
  base?: Manifest,
): Promise<MigratedArchive> {
  refuseObstacles(plan, codec);
  const { manifest, source, release } = plan;
  const baseSlot = base?.bank.slot;
  const storageOptions = { compact, keepsWriteVersions: codec.accountFile.keepsWriteVersions, baseSlot };
  recountCapitalization(plan);
  const target = targetHashesOf(plan);
  const records = recordsOf(plan, target, storageOptions);
  const totals = await recomputeHashes(plan, target, records, base);
  const layout = layOut(plan, target, storageOptions, records, totals);
  if (release && layout.sizes.some((size) => size > LARGEST_LOADABLE_STORAGE)) {
    throw new SnapcodecError(
      'CANNOT_CONVERT',
      'one slot holds more than the 16 GiB that a validator takes in a storage',
    );
  }
  const wantsList = manifest.accountsDb.storages.length > 0 || release?.needsStorageList;
  const { parts } = source.snapshot;
  const isMerged = parts.length === 2 && !base;
  if (wantsList && (isMerged || !layout.isListedIn(source.snapshot.storageList(parts.length - 1))))
    manifest.accountsDb.storages = layout.list();
  const writerOptions = {
    storedHashes: hasOlderForms(totals, target) || (target.merkle && !target.trustsStoredHashes),
    checksum,
  };
  const archive = {
    codec,
    manifest,
    statusCache: plan.statusCache,
    records,
    layout,
    writerOptions,
    packing,
    baseSlot,
  };
  noteEncoding(plan, archive, totals);
  noteStorages(plan, archive);
  const [before, after] = [snapshotHashOf(source.snapshot.manifest), snapshotHashOf(manifest)];
  if (!equal(before, after))
    plan.note('altered', `the hash in the file name, from ${toBase58(before)} to ${toBase58(after)}`, 'hashes');
  const warnings = warningsAbout(plan, storageOptions, totals);
  return { plan, archive, tally: totals.states[totals.states.length - 1].tally, warnings };
}

export function gradeOf(plan: MigrationPlan): Grade {
  const { bank, source } = plan;
  if (equal(bank.hash, source.snapshot.manifest.bank.hash)) return altersState(plan) ? 'B' : 'A';
  return altersState(plan) ? 'D' : 'C';
}

/** Returns the part of a report that says what the new snapshot is. */
export function describeMigrated({ plan, tally }: MigratedArchive) {
  return {
    slot: `${plan.bank.slot}`,
    bankHash: toBase58(plan.bank.hash),
    snapshotHash: toBase58(snapshotHashOf(plan.manifest)),
    capitalization: `${plan.bank.capitalization}`,
    liveAccounts: tally.accounts,
    liveDataBytes: tally.dataBytes,
    ...describeMismatches(plan.source),
  };
}
