import { hashSchemeOf, usesAccountHashes } from '../bank/dialect.js';
import { hasMisplacedForm } from '../bank/hash-forms.js';
import { computeBankHash, eahPhase, inheritedEah, snapshotHashOf } from '../bank/identity.js';
import { toBase58 } from '../binary/base58.js';
import { equal, isZero } from '../binary/bytes.js';
import type { Manifest } from '../codecs/manifest.js';
import { latticeChecksum } from '../hashing/lattice.js';
import type { Survey } from '../snapshot/dedupe/survey.js';
import type { Snapshot } from '../snapshot/open/snapshot.js';
import type { StateTotals, Totals } from '../snapshot/totals/totals.js';
import { checkCapitalization } from './capitalization.js';
import type { Check } from './check.js';
import { compareHashes, fail, named, pass, passUnless, skip, type Verdict } from './check.js';

const MANIFEST = 'the manifest';

/** The EAH of the bank's epoch. The stop bank's manifest no longer holds it, but that of its base may. */
export function knownEah(snapshot: Snapshot, part: number): Uint8Array | undefined {
  const { bank, tail } = snapshot.parts[part].manifest;
  return tail.epochAccountsHash ?? inheritedEah(snapshot.parts[0].manifest, bank);
}

/** The hash for the file name, from the accounts and not from the manifest. */
export function recomputedSnapshotHash(manifest: Manifest, state: StateTotals, totals: Totals): Uint8Array {
  const { accountsDb, tail } = manifest;
  const accountsHash = (hashSchemeOf(manifest).merkle && state.accountsHash) || accountsDb.accountsHash;
  const persisted = tail.incrementalPersistence;
  return snapshotHashOf({
    ...manifest,
    accountsDb: { ...accountsDb, accountsHash },
    tail: {
      ...tail,
      accountsLtHash: tail.accountsLtHash && state.lattice,
      incrementalPersistence: persisted && {
        ...persisted,
        incrementalHash: totals.incrementalHash ?? persisted.incrementalHash,
      },
    },
  });
}

function checkBankHash(manifest: Manifest, state: StateTotals, eah: Uint8Array | undefined): Verdict {
  const { bank, tail } = manifest;
  const { lattice, delta } = hashSchemeOf(manifest);
  const deltaHash = delta ? state.deltaHash : undefined;
  const mayHoldEah = delta && tail.epochAccountsHash !== undefined && eahPhase(bank) === 'stop';
  // Features decide what goes in, and their accounts are no reliable guide, so each form that could apply is tried.
  const forms: (Uint8Array | undefined)[] = [];
  if (lattice) forms.push(state.lattice);
  if (mayHoldEah && eah) forms.push(eah);
  if (delta) forms.push(undefined);
  const hashes = forms.map((wholeState) => computeBankHash(bank, { deltaHash, wholeState }));
  const match = hashes.find((hash) => equal(hash, bank.hash));
  if (!match && mayHoldEah && !eah && !lattice) {
    return skip(
      "this slot's bank hash takes in the epoch accounts hash, which only an earlier archive of the epoch holds",
    );
  }
  return compareHashes(MANIFEST, bank.hash, match ?? hashes[0]);
}

function checkEah(snapshot: Snapshot, part: number, state: StateTotals): Verdict {
  const { bank, tail } = snapshot.parts[part].manifest;
  const stated = tail.epochAccountsHash;
  if (!stated) return skip('the manifest has none');
  if (eahPhase(bank) === 'start' && state.accountsHash) return compareHashes(MANIFEST, stated, state.accountsHash);
  const inherited = part > 0 && inheritedEah(snapshot.parts[0].manifest, bank);
  if (!inherited) return skip('it is of an earlier slot and cannot be recomputed');
  const differs = !equal(stated, inherited);
  return passUnless([differs && 'the two archives state different hashes for one epoch'], 'the same in both archives');
}

function checkIncrementalHash(snapshot: Snapshot, totals: Totals): Verdict {
  const stated = snapshot.manifest.tail.incrementalPersistence;
  if (!stated || !totals.incrementalHash) return skip('the manifest has none');
  const base = snapshot.parts[0].manifest;
  const hash = compareHashes(MANIFEST, stated.incrementalHash, totals.incrementalHash);
  return passUnless(
    [
      stated.fullSlot !== base.bank.slot && `it builds on slot ${stated.fullSlot}, not ${base.bank.slot}`,
      !equal(stated.fullHash, base.accountsDb.accountsHash) &&
        `it builds on a full archive whose accounts hash is ${toBase58(stated.fullHash)}, not on this one`,
      stated.fullCapitalization !== base.bank.capitalization && 'it states another capitalization for the full archive',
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
    return skip('the lattice hash makes no use of them');
  }
  const { wrong, firstWrong, forms } = storedHashes;
  if (hasMisplacedForm(forms))
    return fail('an account is hashed without its owner, in a slot where no release did that');
  if (!firstWrong) return pass(`recomputed from the data (${Object.keys(forms).join(', ')})`);
  const place = `${inventory.pathOf(firstWrong.storage)}, byte ${firstWrong.offset}`;
  const others = wrong > 1 ? `, nor do ${wrong - 1} more` : '';
  return fail(`account ${firstWrong.pubkey} (${place}) does not match its stored hash${others}`);
}

function checksOfPart(snapshot: Snapshot, part: number, totals: Totals): Check[] {
  const { manifest } = snapshot.parts[part];
  const { accountsDb, tail } = manifest;
  const state = totals.states[part];
  const none = skip('the manifest has none');
  const { merkle } = hashSchemeOf(manifest);
  return named({
    'lattice-hash':
      tail.accountsLtHash && state.lattice
        ? compareHashes(MANIFEST, latticeChecksum(tail.accountsLtHash), latticeChecksum(state.lattice))
        : none,
    'accounts-hash':
      merkle && state.accountsHash ? compareHashes(MANIFEST, accountsDb.accountsHash, state.accountsHash) : none,
    'delta-hash':
      !isZero(accountsDb.accountsDeltaHash) && state.deltaHash
        ? compareHashes(MANIFEST, accountsDb.accountsDeltaHash, state.deltaHash)
        : none,
    'epoch-accounts-hash': checkEah(snapshot, part, state),
    capitalization: checkCapitalization(manifest, state),
    'bank-hash': checkBankHash(manifest, state, knownEah(snapshot, part)),
    name: checkName(snapshot, part, totals),
  });
}

/** Every hash and sum that the manifests state, against the accounts. A pair's full archive is also checked on its own. */
export function hashChecks(survey: Survey, totals: Totals): Check[] {
  const { snapshot } = survey;
  const base = snapshot.isPair ? checksOfPart(snapshot, 0, totals) : [];
  return [
    ...named({ 'stored-hashes': checkStoredHashes(survey, totals) }),
    ...base.map((check) => ({ ...check, name: `base-${check.name}` })),
    ...named(snapshot.isPair ? { 'incremental-hash': checkIncrementalHash(snapshot, totals) } : {}),
    ...checksOfPart(snapshot, snapshot.parts.length - 1, totals),
  ];
}
