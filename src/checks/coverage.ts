import { hashSchemeOf } from '../bank/dialect.js';
import { structureWarnings } from '../snapshot/dedupe/survey.js';
import type { CheckedSnapshot } from './run-checks.js';

/** What could be changed in this snapshot without any hash showing it. docs/verification.md has the full list. */
export function uncoveredParts({ snapshot, totals, request }: CheckedSnapshot): string[] {
  const { manifest } = snapshot;
  const { merkle, incremental, lattice } = hashSchemeOf(manifest);
  const { forms } = totals.storedHashes;
  const coversRentEpoch = merkle || incremental || request.lattice?.withRentEpoch;
  const coversSlots = (merkle || incremental) && !forms.blake3WithoutSlot;
  const parts = [
    'the status cache',
    'the epoch stakes, and every bank field that is no input of the bank hash',
    'superseded records, write versions and padding',
    !coversSlots && 'the slots of records',
    !coversRentEpoch && "the accounts' rent epochs",
    (forms.sha256WithoutOwner || forms.blake3WithoutOwner) &&
      'the owners of accounts whose hash is of a form that leaves them out',
    forms.blake3 &&
      forms.blake3WithoutSlot &&
      "whether an account's data has 8 bytes more at its start: two forms of hash are mixed",
    incremental && !lattice && "the full archive, as far as the incremental's hashes go: trust its own hash separately",
    manifest.tail.unknown && 'the unknown bytes at the end of the manifest',
  ];
  return parts.filter((part) => typeof part === 'string');
}

export function warningsOf({ snapshot, survey }: CheckedSnapshot): string[] {
  const warnings = structureWarnings(survey, snapshot);
  for (const { archive, manifest } of snapshot.parts) {
    const { unknown } = manifest.tail;
    if (unknown) warnings.push(`the manifest ends in ${unknown.length} unknown bytes, probably of a newer release`);
    if (archive.facts.trailingBytes > 0)
      warnings.push(`${archive.facts.trailingBytes} stray bytes follow the end of ${archive.label}`);
  }
  return warnings;
}
