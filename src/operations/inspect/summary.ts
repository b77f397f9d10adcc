// This file is apart from index.ts, which validates options, because loading zod takes longer than inspecting an archive does.
import type { Archive } from '../../archive/archive.js';
import { publicClusterOf, shredVersionOf } from '../../bank/clusters.js';
import { hashSchemeOf } from '../../bank/dialect.js';
import { currentEpoch } from '../../bank/epochs.js';
import { snapshotHashOf } from '../../bank/identity.js';
import { toBase58 } from '../../binary/base58.js';
import { requireOwnGenesis } from '../../checks/genesis.js';
import type { Manifest } from '../../codecs/manifest.js';
import type { Context } from '../../runtime/context.js';
import { findGenesisFile, type GenesisFile, readGenesisFile } from '../../snapshot/open/genesis-file.js';
import { openArchives, type SnapshotInput } from '../../snapshot/open/input.js';
import { type Metadata, readMetadata } from '../../snapshot/open/metadata.js';
import { baseSlotOf, pairUp } from '../../snapshot/open/snapshot.js';
import { likelyRelease } from './likely-release.js';
import type { ArchiveSummary, InspectReport } from './schema.js';

export type Opened = Metadata & { archive: Archive };

/** Reads the version and the manifest of each archive, the newest last. An incremental may come alone. */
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

/** A file that the user names must be the ledger's own. One that was merely found is passed over if it is not. */
async function genesisOf(context: Context, heads: readonly Opened[], path?: string): Promise<GenesisFile | undefined> {
  const { manifest } = heads[heads.length - 1];
  if (path === undefined) return findGenesisFile({ context, parts: heads, manifest }, { lenient: true });
  const file = await readGenesisFile(context, path);
  requireOwnGenesis(manifest, file, 'VERIFICATION_FAILED');
  return file;
}

export async function summarize(
  context: Context,
  heads: readonly Opened[],
  genesisPath?: string,
): Promise<InspectReport> {
  const genesisHash = (await genesisOf(context, heads, genesisPath))?.hash;
  const { manifest, codec } = heads[heads.length - 1];
  const { bank, tail } = manifest;
  const { lattice, merkle, incremental } = hashSchemeOf(manifest);
  return {
    ok: true,
    version: codec.version,
    likelyRelease: codec.writtenBy ?? likelyRelease(manifest),
    cluster: publicClusterOf(bank, genesisHash) ?? 'unknown',
    genesisCreationTime: `${bank.genesisCreationTime}`,
    ...(genesisHash && {
      genesisHash: toBase58(genesisHash),
      shredVersion: shredVersionOf(genesisHash, bank.hardForks),
    }),
    hardForks: Array.from(bank.hardForks, ({ slot, count }) => ({ slot: `${slot}`, count: `${count}` })),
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
    warnings: [...context.warnings],
  };
}

export interface Inspected {
  report: InspectReport;
  manifest: Manifest;
}

export async function inspectHeads(context: Context, input: SnapshotInput, genesisPath?: string): Promise<Inspected> {
  const heads = await openHeads(context, input);
  return { report: await summarize(context, heads, genesisPath), manifest: heads[heads.length - 1].manifest };
}
