import { hashSchemeOf } from '../bank/dialect.js';
import { LATTICE_HASH_FEATURE } from '../bank/features.js';
import { computeBankHash, eahPhase, inheritedEah } from '../bank/identity.js';
import { isActiveFeature } from '../bank/sysvars.js';
import { equal, isZero } from '../binary/bytes.js';
import type { Snapshot } from '../snapshot/open/snapshot.js';
import type { StateTotals } from '../snapshot/totals/totals.js';
import { compareHashes, skip, type Verdict } from './check.js';

/**
 * Which hash of the whole state went into a bank hash. The manifest does not say: Agave 2.2 and 2.3 write a lattice hash
 * into the tail long before its feature puts it into the bank hash.
 */
export type BankHashForm = 'lattice' | 'eah' | 'none';

type Inputs = Pick<StateTotals, 'lattice' | 'deltaHash'>;

/** Returns the EAH of the bank's epoch. The stop bank's manifest no longer holds it, but that of its base may. */
export function knownEah(snapshot: Snapshot, part: number): Uint8Array | undefined {
  const { bank, tail } = snapshot.parts[part].manifest;
  return tail.epochAccountsHash ?? inheritedEah(snapshot.parts[0].manifest, bank);
}

/** Returns undefined if the form takes an EAH that is not known. */
function bankHashIn(form: BankHashForm, snapshot: Snapshot, part: number, inputs: Inputs): Uint8Array | undefined {
  const { manifest } = snapshot.parts[part];
  const wholeState = { lattice: inputs.lattice, eah: knownEah(snapshot, part), none: undefined }[form];
  if (form !== 'none' && !wholeState) return undefined;
  const deltaHash = hashSchemeOf(manifest).delta ? inputs.deltaHash : undefined;
  return computeBankHash(manifest.bank, { deltaHash, wholeState });
}

/** Finds the form that gives the stated bank hash or, if none does, the one that a validator would have used. */
export function bankHashFormOf(snapshot: Snapshot, part: number, state: StateTotals): BankHashForm {
  const { manifest } = snapshot.parts[part];
  const { bank, accountsDb, tail } = manifest;
  const scheme = hashSchemeOf(manifest);
  if (!scheme.delta) return 'lattice';
  // An archive's author could otherwise choose the stop slot, whose bank hash may be impossible to recompute.
  const latticeIsActive = scheme.lattice && isActiveFeature(state.account(LATTICE_HASH_FEATURE));
  const mayHoldEah = !latticeIsActive && tail.epochAccountsHash !== undefined && eahPhase(bank) === 'stop';
  // Feature accounts are no reliable guide, so each form that could apply is tried.
  const forms = [scheme.lattice && 'lattice', mayHoldEah && 'eah', 'none'].filter(Boolean) as BankHashForm[];
  // The stated hashes still reveal the form where the accounts no longer give them.
  const stated = {
    lattice: tail.accountsLtHash ?? undefined,
    deltaHash: isZero(accountsDb.accountsDeltaHash) ? state.deltaHash : accountsDb.accountsDeltaHash,
  };
  for (const inputs of [state, stated]) {
    for (const form of forms) {
      const hash = bankHashIn(form, snapshot, part, inputs);
      if (hash && equal(hash, bank.hash)) return form;
    }
  }
  return latticeIsActive ? 'lattice' : mayHoldEah ? 'eah' : 'none';
}

export function checkBankHash(snapshot: Snapshot, part: number, state: StateTotals): Verdict {
  const computed = bankHashIn(bankHashFormOf(snapshot, part, state), snapshot, part, state);
  if (computed) return compareHashes('the manifest', snapshot.parts[part].manifest.bank.hash, computed);
  return skip(
    "this slot's bank hash takes in the epoch accounts hash, which only an earlier archive of the epoch holds",
  );
}
