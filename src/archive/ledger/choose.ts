// Picks the archives that a validator would load from one or two directories, and says what it passed over.
import { equal } from '../../binary/bytes.js';
import { SnapcodecError } from '../../errors.js';
import type { ArchiveName } from '../names.js';
import type { FoundArchive, Listing } from './listing.js';
import { noSnapshotIn } from './no-snapshot.js';

const MOST_WARNINGS = 5;

export interface Choice {
  /** The full archive comes first. Each has the directory that it was found in. */
  archives: { path: string; ledger: string }[];
  warnings: string[];
}

function incrementalOn(listing: Listing, fullSlot: bigint): FoundArchive | undefined {
  return listing.incrementals.find(({ baseSlot, slot }) => baseSlot === fullSlot && slot > fullSlot);
}

/** The files that someone could expect us to have read in place of `chosen`, each with the reason why we did not. */
function passedOver(listings: Listing[], chosen: FoundArchive[], slot: bigint): string[] {
  const fulls = listings.flatMap((listing) => listing.fulls);
  const reasons = new Map<string, string>();
  for (const other of [...fulls, ...listings.flatMap(({ incrementals }) => incrementals)]) {
    if (chosen.some(({ path }) => path === other.path)) continue;
    const twin = chosen.find((each) => each.slot === other.slot && each.baseSlot === other.baseSlot);
    if (twin) {
      const hash = equal(twin.hash, other.hash) ? 'the same hash' : 'another hash';
      reasons.set(other.path, `${twin.path} is of the same slot, with ${hash}; name the one that you mean`);
    } else if (other.slot > slot && other.baseSlot !== undefined) {
      const hasBase = fulls.some((full) => full.slot === other.baseSlot);
      const base = hasBase ? 'is not the one that is read; name both to read them' : 'is not there';
      reasons.set(other.path, `it builds on the full archive of slot ${other.baseSlot}, which ${base}`);
    } else if (other.slot > slot) reasons.set(other.path, 'the archives that are read do not build on it');
  }
  for (const file of listings.flatMap(({ unusable }) => unusable)) {
    if (file.slot === undefined || file.slot > slot) reasons.set(file.path, file.why);
  }
  const warnings = [...reasons].map(([path, why]) => `read slot ${slot}, and passed over ${path} because ${why}`);
  const more = warnings.splice(MOST_WARNINGS).length;
  return more > 0 ? [...warnings, `passed over ${more} more files that may be newer archives`] : warnings;
}

function choiceOf(picks: [Listing, FoundArchive | undefined][], slot?: bigint): Choice {
  const made = picks.flatMap(([{ path: ledger }, archive]) => (archive ? [{ ...archive, ledger }] : []));
  const listings = picks.map(([listing]) => listing);
  return {
    archives: made.map(({ path, ledger }) => ({ path, ledger })),
    warnings: passedOver(listings, made, made.at(-1)?.slot ?? slot ?? 0n),
  };
}

function withoutIncremental(choice: Choice, listing: Listing, fullSlot: bigint): Choice {
  const warning = `${listing.path} holds no incremental archive that builds on slot ${fullSlot}, so the full archive is read alone`;
  return { ...choice, warnings: [warning, ...choice.warnings] };
}

/** The full archive with the highest slot, and the newest incremental on it if there is any. */
export async function chooseInLedger(listing: Listing): Promise<Choice> {
  const [full] = listing.fulls;
  if (!full) throw await noSnapshotIn(listing);
  return choiceOf([
    [listing, full],
    [listing, incrementalOn(listing, full.slot)],
  ]);
}

/** A validator may keep its full archives in one directory and its incrementals in another. Either may come first. */
export async function chooseInTwo(first: Listing, second: Listing): Promise<Choice> {
  const fits = (a: Listing, b: Listing) => a.fulls.length > 0 && incrementalOn(b, a.fulls[0].slot) !== undefined;
  const isSwapped = first.fulls.length === 0 || (!fits(first, second) && fits(second, first));
  const [fulls, incrementals] = isSwapped ? [second, first] : [first, second];
  const [full] = fulls.fulls;
  if (!full) throw await noSnapshotIn(first);
  const incremental = incrementalOn(incrementals, full.slot);
  if (!incremental && incrementals.fulls.length > 0) {
    const reason = `two directories of full archives were given, where one must hold an incremental on slot ${full.slot}`;
    throw new SnapcodecError('WRONG_BASE', reason, { file: incrementals.path });
  }
  const choice = choiceOf([
    [fulls, full],
    [incrementals, incremental],
  ]);
  return incremental ? choice : withoutIncremental(choice, incrementals, full.slot);
}

/** The directory's half of a pair whose other half is given outright. `other` is what that one's name says, if anything. */
export async function chooseBeside(listing: Listing, other: ArchiveName | undefined): Promise<Choice> {
  if (other && other.baseSlot === undefined) {
    const incremental = incrementalOn(listing, other.slot);
    if (incremental) return choiceOf([[listing, incremental]]);
    if (listing.fulls.length === 0)
      return withoutIncremental(choiceOf([[listing, undefined]], other.slot), listing, other.slot);
  }
  const base = listing.fulls.find(({ slot }) => slot === other?.baseSlot);
  // If the pick does not fit the other half, pairing them up says how.
  const archive = base ?? listing.fulls[0] ?? (other ? undefined : listing.incrementals[0]);
  if (!archive) throw await noSnapshotIn(listing);
  if (archive.baseSlot !== undefined) return choiceOf([[listing, archive]]);
  // The user has named the newest archive, so newer ones in the directory are no surprise.
  return choiceOf([
    [
      { ...listing, incrementals: [], unusable: [], fulls: listing.fulls.filter(({ slot }) => slot === archive.slot) },
      archive,
    ],
  ]);
}
