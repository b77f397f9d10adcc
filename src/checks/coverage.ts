import { hashSchemeOf } from '../bank/dialect.js';
import type { Manifest } from '../codecs/manifest.js';
import { structureWarnings } from '../snapshot/warnings.js';
import { warningsIn } from './check.js';
import type { CheckedSnapshot } from './checked-snapshot.js';

/** Returns what the forms of this snapshot's account hashes leave open about the accounts themselves. */
export function looseParts({ totals }: CheckedSnapshot): string[] {
  const { forms } = totals.storedHashes;
  const hashesSlot = forms.blake3 || forms.blake3WithoutOwner;
  const parts = [
    (forms.sha256WithoutOwner || forms.blake3WithoutOwner) &&
      'the owners of accounts whose hash is of a form that leaves them out',
    hashesSlot &&
      forms.blake3WithoutSlot &&
      "whether an account's data has 8 bytes more at its start: two forms of hash are mixed",
  ];
  return parts.filter((part) => typeof part === 'string');
}

/** Returns what could be changed in this snapshot without any hash showing it. docs/verification.md has the full list. */
export function uncoveredParts(checked: CheckedSnapshot): string[] {
  const { snapshot, totals, request, bankHashForm } = checked;
  const { manifest } = snapshot;
  const { merkle, incremental } = hashSchemeOf(manifest);
  const coversRentEpoch = merkle || incremental || request.lattice?.withRentEpoch;
  const coversSlots = (merkle || incremental) && !totals.storedHashes.forms.blake3WithoutSlot;
  const parts = [
    'the status cache',
    'the epoch stakes, and every bank field that is no input of the bank hash',
    'superseded records, write versions and padding',
    !coversSlots && 'the slots of records',
    !coversRentEpoch && "the accounts' rent epochs",
    ...looseParts(checked),
    incremental &&
      bankHashForm !== 'lattice' &&
      "the full archive, as far as the incremental's hashes go: trust its own hash separately",
    manifest.tail.unknown && 'the unknown bytes at the end of the manifest',
  ];
  return parts.filter((part) => typeof part === 'string');
}

export function tailWarnings({ tail: { unknown } }: Manifest): string[] {
  return unknown ? [`the manifest ends in ${unknown.length} unknown bytes, probably of a newer release`] : [];
}

export function mismatchWarnings({ mismatches }: CheckedSnapshot): string[] {
  if (mismatches.length === 0) return [];
  const names = mismatches.map(({ name }) => name).join(', ');
  return [
    `the accounts are not verified: they do not give the input's hashes (failed: ${names}), and --allow-mismatch accepted them as they are`,
  ];
}

/** Returns every warning about a snapshot that was checked. */
export function warningsOf(checked: CheckedSnapshot): string[] {
  const { snapshot, survey, checks } = checked;
  const warnings = [...mismatchWarnings(checked), ...structureWarnings(survey, snapshot), ...warningsIn(checks)];
  for (const { archive, manifest } of snapshot.parts) {
    warnings.push(...tailWarnings(manifest));
    if (archive.facts.trailingBytes > 0)
      warnings.push(`${archive.facts.trailingBytes} stray bytes follow the end of ${archive.label}`);
  }
  return warnings;
}
