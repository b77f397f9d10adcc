import type { PackOptions } from '../../archive/write.js';
import { snapshotHashOf } from '../../bank/identity.js';
import { toBase58 } from '../../binary/base58.js';
import { equal } from '../../binary/bytes.js';
import type { SnapshotCodec } from '../../codecs/codec.js';
import type { Manifest } from '../../codecs/wire/manifest.js';
import { SnapcodecError } from '../../errors.js';
import type { Digest } from '../../state/digest/digester.js';
import type { Tally } from '../../state/digest/tally.js';
import type { PlannedArchive } from '../rewrite/archive.js';
import { Layout } from '../rewrite/layout.js';
import { type Records, storageSlots } from '../rewrite/records.js';
import { EVERY_RECORD, kindsIn } from '../rewrite/selection.js';
import type { Draft } from './draft.js';
import { type Hashing, hashingOf } from './hashing.js';
import type { MigrateReport } from './schema.js';
import { seal } from './seal.js';
import { recordsOf, regroups, type Shape } from './selection.js';
import { LARGEST_STORAGE } from './steps/container.js';

/** How the archive is to be written. */
export interface Encoding {
  codec: SnapshotCodec;
  packing: PackOptions;
  compact: boolean;
  checksum?: boolean;
}

export interface Finished {
  draft: Draft;
  archive: PlannedArchive;
  tally: Tally;
}

/** Only the newest form of account hash can be recomputed by a loader, and does not depend on a record's slot. */
function hasOlderForms({ storedHashes }: Digest, { merkle, delta }: Hashing): boolean {
  return (merkle || delta) && Object.keys(storedHashes.forms).some((form) => form !== 'blake3WithoutSlot');
}

function layOut(draft: Draft, hashing: Hashing, shape: Shape, records: Records, digest: Digest): Layout {
  const slots = storageSlots(records);
  const isFiltered = digest !== draft.source.digest;
  const sizeOf = (slot: bigint, storage: number) =>
    slot > (shape.baseSlot ?? -1n)
      ? digest.sizes.of(storage, isFiltered ? EVERY_RECORD : kindsIn(records.selection, slot))
      : 0;
  const storages = { slots, sizes: Float64Array.from(slots.keys(), (storage) => sizeOf(slots[storage], storage)) };
  if (!regroups(draft, shape)) return Layout.unchanged(storages, draft.source.survey.inventory.ids.values);
  // The snapshot slot keeps a storage of its own, as a delta hash needs and as validators have it.
  const mayMove = shape.compact && !(hashing.merkle && hasOlderForms(digest, hashing));
  return Layout.bySlot(storages, mayMove ? draft.bank.slot : 0n);
}

function noteStorages(draft: Draft, { layout, baseSlot = -1n, records }: PlannedArchive): void {
  const { survey, digest, snapshot } = draft.source;
  const note = (kind: 'lost' | 'altered', detail: string) => draft.note(kind, detail, 'storages');
  let [before, dropped] = [0, 0];
  for (const [storage, slot] of survey.inventory.slots.values.entries()) {
    if (slot <= baseSlot) continue;
    before++;
    dropped += digest.sizes.of(storage, EVERY_RECORD & ~kindsIn(records.selection, slot));
  }
  if (snapshot.isPair && baseSlot < 0n) note('altered', 'merged the full and the incremental archive');
  if (dropped > 0)
    note('lost', `${dropped} bytes of superseded records and tombstones, which are no part of the state`);
  if (layout.files !== before) note('altered', `${before} storages became ${layout.files}`);
  const { storedHashes, keepsHashesOf } = records.selection;
  const which = keepsHashesOf === undefined ? '' : ' outside the snapshot slot';
  if (storedHashes)
    note('altered', `${storedHashes === 'zero' ? 'cleared' : 'recomputed'} the accounts' stored hashes${which}`);
}

function noteEncoding(draft: Draft, { codec, writerOptions }: PlannedArchive, digest: Digest): void {
  const from = draft.source.snapshot.newest.codec;
  if (from === codec) return;
  const note = (kind: 'lost' | 'invented' | 'altered', detail: string) => draft.note(kind, detail, 'version');
  note('altered', `the version, from ${from.version} to ${codec.version}`);
  for (const { description } of from.ownFields ?? []) note('lost', description);
  for (const { description } of codec.ownFields ?? []) note('invented', description);
  const [old, next] = [from.accountFile, codec.accountFile];
  if (old.keepsWriteVersions && !next.keepsWriteVersions)
    note('lost', `the write versions, which ${next.name} files do not hold`);
  if (!old.keepsWriteVersions && next.keepsWriteVersions) note('invented', 'write versions of 0');
  const { forms, missing } = digest.storedHashes;
  if (
    !next.keepsStoredHashes &&
    !writerOptions.storedHashes &&
    forms.blake3WithoutSlot &&
    missing < digest.states[0].tally.accounts
  ) {
    note('lost', "the accounts' stored hashes, which a loader recomputes");
  }
}

function refuseObstacles(draft: Draft, codec: SnapshotCodec): void {
  const final = draft.obstacles.filter((obstacle) => obstacle.final).map(({ detail }) => detail);
  if (final.length > 0)
    throw new SnapcodecError('CANNOT_CONVERT', `${draft.release?.id} cannot load this ledger: ${final.join('; ')}`);
  checkHolds(codec, draft.manifest);
}

export function checkHolds(codec: SnapshotCodec, manifest: Manifest): void {
  const fields = codec.cannotHold?.(manifest) ?? [];
  if (fields.length === 0) return;
  const reason = `version ${codec.version} cannot hold ${fields.join(', ')}; --for RELEASE rewrites a snapshot for an older loader`;
  throw new SnapcodecError('CANNOT_CONVERT', reason, { path: fields[0] });
}

/** Turns a draft whose steps have run into an archive that is ready to be written; with `base`, into its incremental. */
export async function finish(
  draft: Draft,
  { codec, packing, compact, checksum }: Encoding,
  base?: Manifest,
): Promise<Finished> {
  refuseObstacles(draft, codec);
  const { manifest, source, release } = draft;
  const baseSlot = base?.bank.slot;
  const shape = { compact, keepsWriteVersions: codec.accountFile.keepsWriteVersions, baseSlot };
  const hashing = hashingOf(draft);
  const records = recordsOf(draft, hashing, shape);
  const digest = await seal(draft, hashing, records, base);
  const layout = layOut(draft, hashing, shape, records, digest);
  if (release && layout.sizes.some((size) => size > LARGEST_STORAGE)) {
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
    storedHashes: hasOlderForms(digest, hashing) || (hashing.merkle && !hashing.trustsStoredHashes),
    checksum,
  };
  const archive = {
    codec,
    manifest,
    statusCache: draft.statusCache,
    records,
    layout,
    writerOptions,
    packing,
    baseSlot,
  };
  noteEncoding(draft, archive, digest);
  noteStorages(draft, archive);
  const [before, after] = [snapshotHashOf(source.snapshot.manifest), snapshotHashOf(manifest)];
  if (!equal(before, after))
    draft.note('altered', `the hash in the file name, from ${toBase58(before)} to ${toBase58(after)}`, 'hashes');
  return { draft, archive, tally: digest.states[digest.states.length - 1].tally };
}

export function gradeOf({ bank, source, accounts }: Draft): MigrateReport['grade'] {
  if (equal(bank.hash, source.snapshot.manifest.bank.hash)) return accounts.changesState ? 'B' : 'A';
  return accounts.changesState ? 'D' : 'C';
}

/** The part of a report that says what the new snapshot is. */
export function describe({ draft, tally }: Finished) {
  return {
    slot: `${draft.bank.slot}`,
    bankHash: toBase58(draft.bank.hash),
    snapshotHash: toBase58(snapshotHashOf(draft.manifest)),
    capitalization: `${draft.bank.capitalization}`,
    liveAccounts: tally.accounts,
    liveDataBytes: tally.dataBytes,
  };
}
