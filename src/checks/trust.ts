// These checks compare a snapshot with hashes that the user trusts. The archive's author chooses everything else, so a
// check that cannot be made fails, and one that passes says how much of the state the hash covers.
import { hashSchemeOf } from '../bank/dialect.js';
import { nameHoldsEah } from '../bank/identity.js';
import { address, toBase58 } from '../binary/base58.js';
import { checkBankHash } from './bank-hash.js';
import { compareHashes, fail, type NamedCheck, named, pass, type Verdict } from './check.js';
import type { CheckedSnapshot } from './checked-snapshot.js';
import { looseParts } from './coverage.js';
import { recomputedSnapshotHash } from './hash-checks.js';
import type { CheckName } from './names.js';

/** The hashes are in base58. */
export interface TrustedHashes {
  expectHash?: string;
  expectBaseHash?: string;
  expectBankHash?: string;
}

/**
 * Which accounts the trusted hashes vouch for: `all`, only those in the `incremental` archive, only those written in the
 * snapshot's own `slot`, or `none`.
 */
export type Authenticated = 'all' | 'incremental' | 'slot' | 'none';

function isFullMerkleTree(leaves: number): boolean {
  return leaves === 16 || (leaves > 16 && isFullMerkleTree(leaves / 16));
}

/**
 * The root of a tree with two branches is SHA-256(first, second), and a name with an EAH is SHA-256(root, EAH). So whoever
 * keeps only the first branch, which is full, and states the second as the EAH, gets the same name for fewer accounts.
 */
function mayBeFirstBranch({ snapshot, totals }: CheckedSnapshot, part: number): boolean {
  const { manifest } = snapshot.parts[part];
  const leaves = hashSchemeOf(manifest).incremental ? totals.incrementalLeaves : totals.states[part].tally.accounts;
  return nameHoldsEah(manifest) && isFullMerkleTree(leaves ?? 0);
}

function checkSnapshotHash(checked: CheckedSnapshot, part: number, flag: string, expected: string): Verdict {
  const { snapshot, totals } = checked;
  const computed = recomputedSnapshotHash(snapshot.parts[part].manifest, totals.states[part], totals);
  const verdict = compareHashes(flag, address(expected), computed);
  if (verdict.status === 'fail' || !mayBeFirstBranch(checked, part)) return verdict;
  return fail(
    'the hash matches but proves nothing: the number of accounts is a power of 16, so the stated epoch accounts hash could stand for further accounts that were left out',
  );
}

function checkBaseHash(checked: CheckedSnapshot, expected: string): Verdict {
  if (!checked.snapshot.isPair)
    return fail('--expect-base-hash is for the full archive of a pair, and this is no pair');
  return checkSnapshotHash(checked, 0, '--expect-base-hash', expected);
}

function checkTrustedBankHash({ snapshot, state, bankHashForm }: CheckedSnapshot, expected: string): Verdict {
  const stated = toBase58(snapshot.manifest.bank.hash);
  if (stated !== expected) return fail(`--expect-bank-hash has ${expected}, but the bank ${stated}`);
  const { status, detail } = checkBankHash(snapshot, snapshot.parts.length - 1, state);
  if (status === 'fail') return fail("the bank states that hash, but the snapshot's content does not give it");
  if (status === 'skipped') return fail(`the bank states that hash, but it cannot be recomputed: ${detail}`);
  return pass(
    bankHashForm === 'lattice' ? stated : `${stated}, which vouches only for the accounts written in this slot`,
  );
}

function authenticatedBy({ snapshot, bankHashForm }: CheckedSnapshot, checks: NamedCheck[]): Authenticated {
  const passed = (wanted: CheckName) => checks.some(({ name, status }) => name === wanted && status === 'pass');
  if (passed('expected-bank-hash') && bankHashForm === 'lattice') return 'all';
  if (passed('expected-hash'))
    return !hashSchemeOf(snapshot.manifest).incremental || passed('expected-base-hash') ? 'all' : 'incremental';
  return passed('expected-bank-hash') ? 'slot' : 'none';
}

const LIMITS: Partial<Record<Authenticated, string>> = {
  slot: "this bank hash covers only the accounts written in the snapshot's slot, so any other account could be forged; pass the snapshot hash as --expect-hash to cover them",
  incremental:
    "this snapshot hash covers only the accounts in the incremental, so the full archive could be forged; pass the full archive's hash as --expect-base-hash to cover it",
};

export function checkTrustedHashes(
  checked: CheckedSnapshot,
  { expectHash, expectBaseHash, expectBankHash }: TrustedHashes,
): { checks: NamedCheck[]; authenticated: Authenticated; warnings: string[] } {
  const newest = checked.snapshot.parts.length - 1;
  const checks = named({
    'expected-hash': expectHash ? checkSnapshotHash(checked, newest, '--expect-hash', expectHash) : undefined,
    'expected-base-hash': expectBaseHash ? checkBaseHash(checked, expectBaseHash) : undefined,
    'expected-bank-hash': expectBankHash ? checkTrustedBankHash(checked, expectBankHash) : undefined,
  });
  const authenticated = authenticatedBy(checked, checks);
  const loose = authenticated === 'none' ? [] : looseParts(checked);
  const warnings = [LIMITS[authenticated] ?? [], loose.map((part) => `the trusted hash does not cover ${part}`)].flat();
  return { checks, authenticated, warnings };
}
