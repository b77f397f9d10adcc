import { FEATURE_OWNER, RENT_SYSVAR } from '../../bank/addresses.js';
import { capitalizationBy } from '../../bank/capitalization.js';
import { hashSchemeOf } from '../../bank/dialect.js';
import { eahPhase } from '../../bank/identity.js';
import { readRent, rentExemptMinimum } from '../../bank/sysvars.js';
import { concat, U64_MAX, u64Bytes } from '../../binary/bytes.js';
import { FEATURES } from '../../releases/features.js';
import { type MigrationPlan, releaseStep } from '../migration-plan.js';
import { formConflict, storedHashesServe, targetHashesOf } from '../target-hashes.js';

function activateFeature(plan: MigrationPlan, pubkey: Uint8Array): void {
  const data = concat([Uint8Array.of(1), u64Bytes(plan.bank.slot)]);
  const rent = readRent(plan.accounts.get(RENT_SYSVAR));
  const lamports = rent ? rentExemptMinimum(rent, data.length) : 1n;
  plan.accounts.put({ pubkey, lamports, owner: FEATURE_OWNER, executable: false, rentEpoch: U64_MAX, data });
}

export const rentPartition = releaseStep('rent-partition', (plan, release) => {
  if (!release.hashesRentPartition || !targetHashesOf(plan).delta || plan.holds(release.skipsRentRewrites)) return;
  const { accounts, complete } = plan.source.totals.strays;
  const strays = accounts.filter(
    ({ pubkey, owner, data }) => !plan.accounts.touches(pubkey) && plan.accounts.isInSubset(pubkey, owner, data),
  );
  if (complete && strays.length === 0) return;
  if (!complete && release.skipsRentRewrites === false)
    return plan.impossible("too many accounts of this slot's rent partition are stored under older slots to move them");
  plan.obstacle(
    "accounts of this slot's rent partition are stored under older slots, and the loader adds them to the bank hash",
  );
  if (complete) {
    for (const stray of strays) plan.accounts.storeAnew(stray);
    plan.note('altered', `moved the ${strays.length} accounts of the slot's rent partition into the snapshot slot`);
  } else {
    activateFeature(plan, FEATURES.skipRentRewrites);
    plan.note(
      'invented',
      "activated the feature skip_rent_rewrites, as the slot's rent partition is too large to move",
    );
  }
});

/** This step only names obstacles. `recomputeHashes` removes them when the archive is planned. */
export const hashes = releaseStep('hashes', (plan, release) => {
  const { source } = plan;
  const { manifest, isPair } = source.snapshot;
  const target = targetHashesOf(plan);
  const own = hashSchemeOf(manifest);
  const conflict = formConflict(source, target);
  const capitalization =
    capitalizationBy(target.capitalization.rule, source.state.tally) + target.capitalization.surplus;
  const faults = [
    conflict,
    target.merkle !== (own.merkle || own.incremental) &&
      `the file name must hold ${target.merkle ? 'a Merkle root' : 'the checksum of the lattice hash'}`,
    !conflict &&
      target.merkle &&
      !storedHashesServe(source, target) &&
      `the accounts' stored hashes are not those that ${release.id} computes`,
    isPair &&
      release.recomputesMerkleRoot &&
      target.merkle &&
      target.incremental !== own.incremental &&
      `the incremental's hash must cover ${target.incremental ? 'only its own' : 'all'} accounts`,
    target.eah &&
      eahPhase(manifest.bank) !== 'outside' &&
      !manifest.tail.epochAccountsHash &&
      'the manifest lacks the epoch accounts hash, which this slot needs',
    capitalization !== manifest.bank.capitalization &&
      `by the loader's rule the capitalization is ${capitalization}, not ${manifest.bank.capitalization}`,
  ];
  for (const fault of faults) if (fault) plan.obstacle(fault);
});
