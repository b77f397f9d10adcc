// These warnings are about oddities of a snapshot that can be read in spite of them.
import { ordersByWriteVersion } from '../bank/dialect.js';
import type { Snapshot } from './open/snapshot.js';
import type { Occurrences } from './scan/batch.js';
import type { Inventory } from './scan/inventory.js';

/** What a pass over the records has found. */
interface Findings {
  inventory: Pick<Inventory, 'quirks'>;
  ties: number;
}

export function describeOccurrences({ first, count }: Occurrences): string {
  return count > 1 ? `${first} and ${count - 1} more` : first;
}

/** Returns the warnings about how the records are stored. */
export function structureWarnings({ inventory, ties }: Findings, snapshot: Pick<Snapshot, 'manifest'>): string[] {
  const { sharedSlot, shortStorage, absentStorage } = inventory.quirks;
  const warnings = [
    ties > 0 &&
      `${ties} records share a pubkey, a slot and a write version with another; the later one in a file wins, or the file with the higher id`,
    sharedSlot &&
      !ordersByWriteVersion(snapshot.manifest) &&
      `a slot has several storages (${sharedSlot.first}), which Agave refuses; migrate --compact merges them`,
    shortStorage &&
      `a storage is shorter than its listed length (${describeOccurrences(shortStorage)}); a busy Agave 4.3 writes such archives, and only the hashes show whether a live account was lost`,
    absentStorage &&
      `the archive lacks a storage that its manifest lists (${describeOccurrences(absentStorage)}); Solana 1.1 and 1.2 allow that, and only the hashes show whether a live account was lost`,
  ];
  return warnings.filter((warning) => typeof warning === 'string');
}

/** Returns the warning for accounts that are read from a pair without checking its hashes. */
export function unknownBaseWarnings({ hasUnknownBase, newest, parts }: Snapshot): string[] {
  if (!hasUnknownBase) return [];
  return [
    `${newest.archive.label} does not have a validator's file name, so nothing states that its base is slot ${parts[0].manifest.bank.slot}. If it builds on another base, these accounts may be out of date; verify checks that`,
  ];
}
