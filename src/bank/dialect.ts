// No field names the release that wrote a manifest. These functions go by what it holds.
import { isZero } from '../binary/bytes.js';
import type { Manifest } from '../codecs/manifest.js';
import { TAIL_FIELDS, type TailField } from '../codecs/v1_2_0/tail.js';

export function lastTailField({ tail }: Manifest): TailField | undefined {
  return TAIL_FIELDS.findLast((field) => tail[field] !== undefined);
}

/** Releases up to early 1.10 write no tail. */
export function hasNoTail({ tail }: Manifest): boolean {
  return tail.historicalRoots === undefined;
}

/** Sound archives of releases up to 1.13 can have stale caches. 1.14 ends its tail at the same field, but lists roots. */
export function isLegacy(manifest: Manifest): boolean {
  return manifest.tail.incrementalPersistence === undefined && !manifest.tail.historicalRoots?.length;
}

/** Up to 1.14 the write version orders a pubkey's records within a file too. Later the offset does. */
export function ordersByWriteVersion({ tail }: Manifest): boolean {
  return tail.incrementalPersistence === undefined;
}

/** Loaders from 1.17 count the slot's rent partition into the delta hash. Manifests from 1.15 look like theirs. */
export function mayHashRentPartition({ tail }: Manifest): boolean {
  return tail.epochAccountsHash !== undefined;
}

/** Releases from 4.1 write this field. They also check the leader and the Rent sysvar, and zero some bank fields. */
export function hasBlockIdField({ tail }: Manifest): boolean {
  return tail.blockId !== undefined;
}

/** Which hashes a manifest commits to. Clusters switched by feature, but feature accounts are no reliable guide. */
export interface HashScheme {
  /** The tail holds a lattice hash. In 2.2 and 2.3 that does not mean that the bank hash contains it. */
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

/** The variants of the manifest that its content tells apart, oldest first. */
export type Dialect =
  | 'storageMining'
  | 'noTail'
  | 'noRoots'
  | 'historicalRoots'
  | 'epochAccountsHash'
  | 'payoutInTail'
  | 'noWriteVersion'
  | 'epochStakesInTail'
  | 'latticeAndMerkle'
  | 'latticeAlone'
  | 'blockId'
  | 'noStorageList'
  | 'unknownTail';

const byRoots = (manifest: Manifest): Dialect => (isLegacy(manifest) ? 'noRoots' : 'historicalRoots');
const byWriteVersion = ({ accountsDb }: Manifest): Dialect =>
  accountsDb.writeVersion === 0n ? 'noWriteVersion' : 'epochAccountsHash';

/** The dialect of a manifest that ends after each field. The compiler demands an entry for a new tail field. */
const BY_LAST_FIELD: Record<TailField, (manifest: Manifest) => Dialect> = {
  historicalRoots: byRoots,
  historicalRootsWithHash: byRoots,
  lamportsPerSignature: byRoots,
  incrementalPersistence: byWriteVersion,
  epochAccountsHash: byWriteVersion,
  versionedEpochStakes: () => 'epochStakesInTail',
  accountsLtHash: (manifest) => (usesAccountHashes(hashSchemeOf(manifest)) ? 'latticeAndMerkle' : 'latticeAlone'),
  blockId: ({ accountsDb }) => (accountsDb.storages.length > 0 ? 'blockId' : 'noStorageList'),
};

export function dialectOf(manifest: Manifest): Dialect {
  const { bank, tail } = manifest;
  if (tail.unknown) return 'unknownTail';
  if (tail.epochRewardStatus) return 'payoutInTail';
  const last = lastTailField(manifest);
  if (last) return BY_LAST_FIELD[last](manifest);
  return bank.inflation.storage.value > 0 ? 'storageMining' : 'noTail';
}
