import { hashSchemeOf, usesAccountHashes } from '../bank/dialect.js';
import { areFormsOfFirstReleases, hasMisplacedForm } from '../bank/hash-forms.js';
import { eahPhase, inheritedEah, snapshotHashOf } from '../bank/identity.js';
import { toBase58 } from '../binary/base58.js';
import { equal, isZero } from '../binary/bytes.js';
import type { Manifest } from '../codecs/manifest.js';
import type { Bank } from '../codecs/wire/bank.js';
import { SnapcodecError } from '../errors.js';
import { latticeChecksum } from '../hashing/lattice.js';
import type { Survey } from '../snapshot/dedupe/survey.js';
import type { Snapshot } from '../snapshot/open/snapshot.js';
import type { StateTotals, Totals } from '../snapshot/totals/totals.js';
import { checkBankHash } from './bank-hash.js';
import { checkCapitalization, type ProvenAge } from './capitalization.js';
import {
  compareHashes,
  fail,
  type NamedCheck,
  named,
  notApplicable,
  pass,
  passUnless,
  skip,
  type Verdict,
} from './check.js';
import { type ArchiveCheckName, baseName } from './names.js';

const MANIFEST = 'the manifest';
const NONE = notApplicable('the manifest has none');

/** A check must never fall back on a stated value, so a hash that the pass should have computed is demanded. */
function computed(hash: Uint8Array | undefined): Uint8Array {
  if (hash) return hash;
  throw new SnapcodecError('INTERNAL', 'a hash that the manifest states was not computed');
}

/** Returns the hash for the file name, made from the accounts and not from the manifest. */
export function recomputedSnapshotHash(manifest: Manifest, state: StateTotals, totals: Totals): Uint8Array {
  const { accountsDb, tail } = manifest;
  const accountsHash = hashSchemeOf(manifest).merkle ? computed(state.accountsHash) : accountsDb.accountsHash;
  const persisted = tail.incrementalPersistence;
  return snapshotHashOf({
    ...manifest,
    accountsDb: { ...accountsDb, accountsHash },
    tail: {
      ...tail,
      accountsLtHash: tail.accountsLtHash && computed(state.lattice),
      incrementalPersistence: persisted && { ...persisted, incrementalHash: computed(totals.incrementalHash) },
    },
  });
}

/** `--warp-slot` makes a bank far ahead of its parent, and takes the parent's accounts hash for the EAH. */
function mayBeWarped({ slot, parentSlot }: Bank): boolean {
  return slot > parentSlot + 1n;
}

function compareEah(snapshot: Snapshot, part: number, state: StateTotals): Verdict {
  const { bank, tail } = snapshot.parts[part].manifest;
  const stated = tail.epochAccountsHash;
  if (!stated) return NONE;
  if (eahPhase(bank) === 'start' && state.accountsHash) return compareHashes(MANIFEST, stated, state.accountsHash);
  const inherited = part > 0 && inheritedEah(snapshot.parts[0].manifest, bank);
  if (!inherited) return skip('it is of an earlier slot and cannot be recomputed');
  const differs = !equal(stated, inherited);
  return passUnless([differs && 'the two archives state different hashes for one epoch'], 'the same in both archives');
}

/** `name` is the verdict on the file name, which a validator that warped would have made from the stated EAH. */
function checkEah(snapshot: Snapshot, part: number, state: StateTotals, name: Verdict): Verdict {
  const { bank } = snapshot.parts[part].manifest;
  const verdict = compareEah(snapshot, part, state);
  if (verdict.status !== 'fail' || name.status === 'fail' || !mayBeWarped(bank)) return verdict;
  return skip(
    `slot ${bank.slot} does not directly follow its parent ${bank.parentSlot}, and --warp-slot then uses the parent's accounts hash, which cannot be recomputed`,
  );
}

/** Returns how the full archive differs from the one that the incremental's manifest describes, if it does. */
export function baseFault({ manifest, parts }: Snapshot): string | undefined {
  const stated = manifest.tail.incrementalPersistence;
  const { bank, accountsDb } = parts[0].manifest;
  if (!stated) return undefined;
  if (stated.fullSlot !== bank.slot) return `it builds on slot ${stated.fullSlot}, not ${bank.slot}`;
  if (!equal(stated.fullHash, accountsDb.accountsHash))
    return `it builds on a full archive whose accounts hash is ${toBase58(stated.fullHash)}, not on this one`;
  if (stated.fullCapitalization !== bank.capitalization) return 'it states another capitalization for the full archive';
  return undefined;
}

function checkIncrementalHash(snapshot: Snapshot, totals: Totals): Verdict {
  const stated = snapshot.manifest.tail.incrementalPersistence;
  if (!stated) return NONE;
  const hash = compareHashes(MANIFEST, stated.incrementalHash, computed(totals.incrementalHash));
  return passUnless(
    [
      baseFault(snapshot),
      hash.status === 'fail' && hash.detail,
      stated.incrementalCapitalization !== totals.incrementalLamports &&
        `it states ${stated.incrementalCapitalization} lamports, but its accounts hold ${totals.incrementalLamports}`,
    ],
    hash.detail,
  );
}

function checkName(snapshot: Snapshot, part: number, totals: Totals): Verdict {
  const { archive, manifest } = snapshot.parts[part];
  const { name } = archive;
  if (!name) return skip("the input has no validator's file name, so there is no hash in it to check");
  if (name.slot !== manifest.bank.slot)
    return fail(`the file name has slot ${name.slot}, the bank ${manifest.bank.slot}`);
  return compareHashes('the file name', name.hash, recomputedSnapshotHash(manifest, totals.states[part], totals));
}

function checkStoredHashes({ snapshot, inventory }: Survey, { storedHashes }: Totals): Verdict {
  if (!snapshot.parts.some(({ manifest }) => usesAccountHashes(hashSchemeOf(manifest)))) {
    return notApplicable('the lattice hash makes no use of them');
  }
  const { wrong, firstWrong, forms } = storedHashes;
  if (hasMisplacedForm(forms))
    return fail('an account is hashed without its owner, in a slot where no release did that');
  if (!firstWrong) return pass(`recomputed from the data (${Object.keys(forms).join(', ')})`);
  const place = `${inventory.pathOf(firstWrong.storage)}, byte ${firstWrong.offset}`;
  const others = wrong > 1 ? `, nor do ${wrong - 1} more` : '';
  return fail(`account ${firstWrong.pubkey} (${place}) does not match its stored hash${others}`);
}

function provenAge({ storedHashes: { forms } }: Totals, accountsHash: Verdict): ProvenAge {
  if (forms.blake3WithoutSlot) return '1.16 or later';
  return accountsHash.status === 'pass' && areFormsOfFirstReleases(forms) ? '1.1 or 1.2' : 'unknown';
}

function checksOfPart(snapshot: Snapshot, part: number, totals: Totals): Record<ArchiveCheckName, Verdict> {
  const { manifest } = snapshot.parts[part];
  const { accountsDb, tail } = manifest;
  const state = totals.states[part];
  const accountsHash = hashSchemeOf(manifest).merkle
    ? compareHashes(MANIFEST, accountsDb.accountsHash, computed(state.accountsHash))
    : NONE;
  const name = checkName(snapshot, part, totals);
  return {
    'lattice-hash': tail.accountsLtHash
      ? compareHashes(MANIFEST, latticeChecksum(tail.accountsLtHash), latticeChecksum(computed(state.lattice)))
      : NONE,
    'accounts-hash': accountsHash,
    'delta-hash': isZero(accountsDb.accountsDeltaHash)
      ? NONE
      : compareHashes(MANIFEST, accountsDb.accountsDeltaHash, computed(state.deltaHash)),
    'epoch-accounts-hash': checkEah(snapshot, part, state, name),
    capitalization: checkCapitalization(manifest, state, provenAge(totals, accountsHash)),
    'bank-hash': checkBankHash(snapshot, part, state),
    name,
  };
}

/** Compares every hash and sum that the manifests state with the accounts. A pair's full archive is also checked on its own. */
export function hashChecks(survey: Survey, totals: Totals): NamedCheck[] {
  const { snapshot } = survey;
  const base = snapshot.isPair ? named(checksOfPart(snapshot, 0, totals)) : [];
  return [
    ...named({ 'stored-hashes': checkStoredHashes(survey, totals) }),
    ...base.map((check) => ({ ...check, name: baseName(check.name as ArchiveCheckName) })),
    ...named({ 'incremental-hash': snapshot.isPair ? checkIncrementalHash(snapshot, totals) : undefined }),
    ...named(checksOfPart(snapshot, snapshot.parts.length - 1, totals)),
  ];
}
