// Writes the hashes of the new records into the draft's manifest.
import { capitalizationBy } from '../../bank/capitalization.js';
import { computeBankHash, eahPhase, inheritedEah } from '../../bank/identity.js';
import { toBase58 } from '../../binary/base58.js';
import { equal, isZero, U64_MAX } from '../../binary/bytes.js';
import type { Manifest } from '../../codecs/wire/manifest.js';
import { SnapcodecError } from '../../errors.js';
import { KeyTable } from '../../records/key-table.js';
import type { Digest, StateDigest } from '../../state/digest/digester.js';
import { measure, type Records } from '../rewrite/records.js';
import { filtersAccounts } from '../rewrite/selection.js';
import { failures } from '../verify/check.js';
import { bankChecks, CHECKED_ACCOUNTS } from '../verify/evidence.js';
import { knownEah } from '../verify/hash-checks.js';
import type { Draft } from './draft.js';
import type { Hashing } from './hashing.js';

const STEP = 'hashes';
const NO_HASH = new Uint8Array(32);

/** The source's digest if it holds for the new records too, or else that of another pass. */
async function digestOf({ source, bank }: Draft, hashing: Hashing, records: Records): Promise<Digest> {
  const { selection, additions } = records;
  const usesLeaves = hashing.merkle || hashing.delta;
  const { lattice, leaves } = source.plan;
  const latticeHolds = !hashing.lattice || lattice?.withRentEpoch === hashing.lattice.withRentEpoch;
  const leavesHold = !usesLeaves || (leaves && !selection.storedHashes && (leaves.everySlot || !hashing.merkle));
  if (latticeHolds && leavesHold && additions.length === 0 && !filtersAccounts(selection)) return source.digest;
  const slots = source.snapshot.parts.map(({ manifest }) => manifest.bank.slot);
  const plan = {
    lattice: hashing.lattice,
    leaves: usesLeaves ? { slots, everySlot: hashing.merkle, missingForms: hashing.forms } : undefined,
    auditStakes: true,
    watched: KeyTable.of(CHECKED_ACCOUNTS).share(),
  };
  return measure(records, plan, bank.stakes);
}

function sealCapitalization(draft: Draft, { capitalization }: Hashing, { tally }: StateDigest): void {
  const total = capitalizationBy(capitalization.rule, tally) + capitalization.surplus;
  if (total > U64_MAX)
    throw new SnapcodecError('CANNOT_CONVERT', 'the accounts hold more than 2^64 lamports', {
      path: 'bank.capitalization',
    });
  if (total !== draft.bank.capitalization)
    draft.note('altered', `the capitalization, from ${draft.bank.capitalization} to ${total}`, STEP);
  draft.bank.capitalization = total;
}

function sealAccountsHash(
  draft: Draft,
  hashing: Hashing,
  digest: Digest,
  state: StateDigest,
  base: Manifest | undefined,
): void {
  const { accountsDb, tail } = draft.manifest;
  const { incrementalHash, incrementalLamports } = digest;
  const persists = base && hashing.merkle && hashing.incremental && incrementalHash;
  if (tail.incrementalPersistence !== undefined) tail.incrementalPersistence = null;
  if (persists) {
    tail.incrementalPersistence = {
      fullSlot: base.bank.slot,
      fullHash: base.accountsDb.accountsHash,
      fullCapitalization: base.bank.capitalization,
      incrementalHash,
      incrementalCapitalization: incrementalLamports,
    };
  }
  accountsDb.accountsHash = (hashing.merkle && !persists && state.accountsHash) || NO_HASH;
  // Up to 1.14 the field is zero although the hash is in use.
  const statesDelta = draft.release ? hashing.trustsStoredHashes : !isZero(accountsDb.accountsDeltaHash);
  accountsDb.accountsDeltaHash = (hashing.delta && statesDelta && state.deltaHash) || NO_HASH;
  if (tail.accountsLtHash !== undefined) tail.accountsLtHash = (hashing.lattice && state.lattice) ?? null;
}

/** Returns false if the bank hash takes in an EAH that is not known, and should stay as it is. */
function sealEah(draft: Draft, hashing: Hashing, state: StateDigest, base: Manifest | undefined): boolean {
  const { source, bank, manifest, release, accounts } = draft;
  const phase = eahPhase(bank);
  if (manifest.tail.epochAccountsHash === undefined) return true;
  if (!hashing.eah || phase === 'outside') {
    if (release) manifest.tail.epochAccountsHash = null;
    return true;
  }
  const inherited = base && inheritedEah(base, bank);
  const known =
    phase === 'start' ? state.accountsHash : (inherited ?? knownEah(source.snapshot, source.snapshot.parts.length - 1));
  if (!known && !release && !accounts.changesState) return false;
  if (!known)
    draft.note(
      'invented',
      "the epoch accounts hash, which only an earlier archive of the epoch holds; the cluster's own differs",
      STEP,
    );
  if (known && !manifest.tail.epochAccountsHash)
    draft.note('altered', 'filled in the epoch accounts hash, which a loader needs in this slot', STEP);
  manifest.tail.epochAccountsHash = known ?? state.accountsHash;
  return true;
}

function sealBankHash(draft: Draft, hashing: Hashing, state: StateDigest): void {
  const { bank, tail } = draft.manifest;
  const eah = hashing.eah && eahPhase(bank) === 'stop' ? tail.epochAccountsHash : undefined;
  const hash = computeBankHash(bank, {
    deltaHash: hashing.delta ? state.deltaHash : undefined,
    wholeState: tail.accountsLtHash ?? eah ?? undefined,
  });
  if (equal(hash, bank.hash)) return;
  const detail = `the bank hash, from ${toBase58(bank.hash)} to ${toBase58(hash)}: this is a fork, on which the old cluster's later blocks cannot be replayed`;
  draft.note('altered', detail, STEP);
  bank.hash = hash;
}

/** `base` is the manifest of the new full archive, if this is to be its incremental. Returns the new records' digest. */
export async function seal(draft: Draft, hashing: Hashing, records: Records, base?: Manifest): Promise<Digest> {
  const digest = await digestOf(draft, hashing, records);
  const state = digest.states[digest.states.length - 1];
  const { manifest, release, accounts } = draft;
  sealCapitalization(draft, hashing, state);
  sealAccountsHash(draft, hashing, digest, state, base);
  const canHash = sealEah(draft, hashing, state, base);
  if (canHash && (release || accounts.changesState)) sealBankHash(draft, hashing, state);
  if (release?.writesTail === 'blockId' && !manifest.tail.blockId) {
    // The loader takes None, but a validator that leads then panics. Any hash will do.
    manifest.tail.blockId = manifest.bank.hash;
    draft.note('invented', 'a block id, equal to the bank hash', STEP);
  }
  const [broken] = digest === draft.source.digest ? [] : failures(bankChecks(manifest, draft.statusCache, digest));
  if (broken)
    throw new SnapcodecError('CANNOT_CONVERT', `the result would fail the check ${broken.name}: ${broken.detail}`);
  return digest;
}
