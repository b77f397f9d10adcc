// No field names the release that wrote a manifest. These functions go by what it holds.
import { isZero } from '../binary/bytes.js';
import type { Manifest } from '../codecs/manifest.js';
import { TAIL_FIELDS, type TailField } from '../codecs/v1_2_0/tail.js';

export function lastTailField({ tail }: Manifest): TailField | undefined {
  return TAIL_FIELDS.findLast((field) => tail[field] !== undefined);
}

/** Up to early 1.10. */
export function hasNoTail({ tail }: Manifest): boolean {
  return tail.historicalRoots === undefined;
}

/** Up to 1.13, whose sound archives can have stale caches. 1.14 ends its tail at the same field, but lists roots. */
export function isLegacy(manifest: Manifest): boolean {
  return manifest.tail.incrementalPersistence === undefined && !manifest.tail.historicalRoots?.length;
}

/** Up to 1.14 the write version orders a pubkey's records within a file too. Later the offset does. */
export function ordersByWriteVersion({ tail }: Manifest): boolean {
  return tail.incrementalPersistence === undefined;
}

/** From 4.1, which checks the leader and the Rent sysvar, and zeroes some bank fields. */
export function hasBlockIdField({ tail }: Manifest): boolean {
  return tail.blockId !== undefined;
}

/** Which hashes a manifest commits to. Clusters switched by feature, but feature accounts are no reliable guide. */
export interface HashScheme {
  lattice: boolean;
  /** A Merkle root over all live accounts. */
  merkle: boolean;
  /** A Merkle root over an incremental archive's own accounts. */
  incremental: boolean;
  /** The bank hash contains a Merkle root over the accounts of the snapshot slot. */
  delta: boolean;
}

export function hashSchemeOf({ accountsDb, tail }: Manifest): HashScheme {
  const lattice = Boolean(tail.accountsLtHash);
  const incremental = Boolean(tail.incrementalPersistence);
  return {
    lattice,
    incremental,
    merkle: !isZero(accountsDb.accountsHash) || !(lattice || incremental),
    delta: !isZero(accountsDb.accountsDeltaHash) || !lattice,
  };
}

export function usesAccountHashes({ merkle, incremental, delta }: HashScheme): boolean {
  return merkle || incremental || delta;
}

export function likelyRelease(manifest: Manifest): string {
  const { bank, accountsDb, tail } = manifest;
  if (tail.unknown) return 'newer than Agave 4.4';
  if (tail.epochRewardStatus) return 'Solana 1.16 to 1.18';
  switch (lastTailField(manifest)) {
    case 'blockId':
      return accountsDb.storages.length === 0 ? 'Agave 4.4 or later, or Firedancer' : 'Agave 4.1 to 4.3';
    case 'accountsLtHash':
      return usesAccountHashes(hashSchemeOf(manifest)) ? 'Agave 2.2 or 2.3' : 'Agave 2.2 to 4.0';
    case 'versionedEpochStakes':
      return 'Agave 2.1';
    case 'epochAccountsHash':
    case 'incrementalPersistence':
      return accountsDb.writeVersion === 0n ? 'Agave 2.0' : 'Solana 1.15 to 1.18';
    case undefined:
      return bank.inflation.storage.value > 0 ? 'Solana 1.1' : 'Solana 1.1 to 1.10';
    default:
      return isLegacy(manifest) ? 'Solana 1.10 to 1.13' : 'Solana 1.14';
  }
}
