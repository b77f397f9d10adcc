import { FEATURE_OWNER, RENT_SYSVAR } from '../../../bank/addresses.js';
import { capitalizationBy } from '../../../bank/capitalization.js';
import { hashSchemeOf } from '../../../bank/dialect.js';
import { eahPhase } from '../../../bank/identity.js';
import { readRent, rentExemptMinimum } from '../../../bank/sysvars.js';
import { concat, U64_MAX, u64Bytes } from '../../../binary/bytes.js';
import { FEATURES } from '../../../releases/features.js';
import { type Draft, releaseStep } from '../draft.js';
import { formConflict, hashingOf, storedHashesServe } from '../hashing.js';

function activateFeature(draft: Draft, pubkey: Uint8Array): void {
  const data = concat([Uint8Array.of(1), u64Bytes(draft.bank.slot)]);
  const rent = readRent(draft.accounts.get(RENT_SYSVAR));
  const lamports = rent ? rentExemptMinimum(rent, data.length) : 1n;
  draft.accounts.put({ pubkey, lamports, owner: FEATURE_OWNER, executable: false, rentEpoch: U64_MAX, data });
}

export const rentPartition = releaseStep('rent-partition', (draft, release) => {
  if (!release.hashesRentPartition || !hashingOf(draft).delta || draft.holds('skipRentRewrites')) return;
  const { accounts, complete } = draft.source.digest.strays;
  const strays = accounts.filter(
    ({ pubkey, owner }) => !draft.accounts.touches(pubkey) && draft.accounts.isInSubset(pubkey, owner),
  );
  if (complete && strays.length === 0) return;
  draft.obstacle(
    "accounts of this slot's rent partition are stored under older slots, and the loader adds them to the bank hash",
  );
  if (complete) {
    for (const stray of strays) draft.accounts.storeAnew(stray);
    draft.note('altered', `moved the ${strays.length} accounts of the slot's rent partition into the snapshot slot`);
  } else {
    activateFeature(draft, FEATURES.skipRentRewrites);
    draft.note(
      'invented',
      "activated the feature skip_rent_rewrites, as the slot's rent partition is too large to move",
    );
  }
});

/** Only finds fault. Sealing the snapshot computes what is wanted here. */
export const hashes = releaseStep('hashes', (draft, release) => {
  const { source } = draft;
  const { manifest, isPair } = source.snapshot;
  const hashing = hashingOf(draft);
  const own = hashSchemeOf(manifest);
  const conflict = formConflict(source, hashing);
  const capitalization =
    capitalizationBy(hashing.capitalization.rule, source.state.tally) + hashing.capitalization.surplus;
  const faults = [
    conflict,
    hashing.merkle !== (own.merkle || own.incremental) &&
      `the file name must hold ${hashing.merkle ? 'a Merkle root' : 'the checksum of the lattice hash'}`,
    !conflict &&
      hashing.merkle &&
      !storedHashesServe(source, hashing) &&
      `the accounts' stored hashes are not those that ${release.id} computes`,
    isPair &&
      hashing.merkle &&
      hashing.incremental !== own.incremental &&
      `the incremental's hash must cover ${hashing.incremental ? 'only its own' : 'all'} accounts`,
    hashing.eah &&
      eahPhase(manifest.bank) !== 'outside' &&
      !manifest.tail.epochAccountsHash &&
      'the manifest lacks the epoch accounts hash, which this slot needs',
    capitalization !== manifest.bank.capitalization &&
      `by the loader's rule the capitalization is ${capitalization}, not ${manifest.bank.capitalization}`,
  ];
  for (const fault of faults) if (fault) draft.obstacle(fault);
});
