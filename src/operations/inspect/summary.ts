// Kept apart from index.ts, which validates options: loading zod takes longer than inspecting an archive does.
import type { Archive } from '../../archive/archive.js';
import { hashSchemeOf, likelyRelease } from '../../bank/dialect.js';
import { currentEpoch } from '../../bank/epochs.js';
import { snapshotHashOf } from '../../bank/identity.js';
import { toBase58 } from '../../binary/base58.js';
import type { Manifest } from '../../codecs/manifest.js';
import type { Context } from '../../runtime/context.js';
import { openArchives, type SnapshotInput } from '../../snapshot/open/input.js';
import { type Metadata, readMetadata } from '../../snapshot/open/metadata.js';
import { baseSlotOf, pairUp } from '../../snapshot/open/snapshot.js';
import type { ArchiveSummary, InspectReport } from './schema.js';

export type Opened = Metadata & { archive: Archive };

/** The version and the manifest of each archive, the newest last. An incremental may come alone. */
export async function openHeads(context: Context, input: SnapshotInput): Promise<Opened[]> {
  const heads: Opened[] = [];
  for (const archive of await openArchives(context, input, true))
    heads.push({ archive, ...(await readMetadata(context, archive)) });
  return heads.length === 1 ? heads : pairUp(heads);
}

function listedStorages({ accountsDb }: Manifest, baseSlot = -1n): Pick<ArchiveSummary, 'storages' | 'storageBytes'> {
  let storages = 0;
  let storageBytes = 0;
  for (const { key, value } of accountsDb.storages) {
    for (const { length } of key > baseSlot ? value : []) {
      storages++;
      storageBytes += Number(length);
    }
  }
  return storages > 0 ? { storages, storageBytes } : {};
}

function summarizeArchive(head: Opened, base: Opened | undefined): ArchiveSummary {
  const { archive, manifest, manifestBytes } = head;
  const baseSlot = base?.manifest.bank.slot ?? baseSlotOf(head);
  return {
    file: archive.label,
    kind: baseSlot !== undefined ? 'incremental' : archive.name ? 'full' : 'unknown',
    slot: `${manifest.bank.slot}`,
    ...(baseSlot !== undefined && { baseSlot: `${baseSlot}` }),
    compression: archive.compression,
    ...(archive.size !== undefined && { size: archive.size }),
    manifestSize: manifestBytes.length,
    ...listedStorages(manifest, baseSlot),
  };
}

export function summarize(heads: readonly Opened[]): InspectReport {
  const { manifest, codec } = heads[heads.length - 1];
  const { bank, tail } = manifest;
  const { lattice, merkle, incremental } = hashSchemeOf(manifest);
  return {
    ok: true,
    version: codec.version,
    likelyRelease: likelyRelease(manifest),
    slot: `${bank.slot}`,
    epoch: `${currentEpoch(bank)}`,
    blockHeight: `${bank.blockHeight}`,
    bankHash: toBase58(bank.hash),
    snapshotHash: toBase58(snapshotHashOf(manifest)),
    capitalization: `${bank.capitalization}`,
    hashScheme: !lattice ? 'merkle' : merkle || incremental ? 'merkle+lattice' : 'lattice',
    voteAccounts: bank.stakes.voteAccounts.length,
    stakeDelegations: bank.stakes.stakeDelegations.length,
    tailFields: Object.keys(tail).filter((field) => field !== 'unknown'),
    unknownTailBytes: tail.unknown?.length ?? 0,
    archives: heads.map((head, index) => summarizeArchive(head, heads[index - 1])),
  };
}

export interface Inspected {
  report: InspectReport;
  manifest: Manifest;
}

export async function inspectHeads(context: Context, input: SnapshotInput): Promise<Inspected> {
  const heads = await openHeads(context, input);
  return { report: summarize(heads), manifest: heads[heads.length - 1].manifest };
}
