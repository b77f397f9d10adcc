import { resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { SnapcodecError } from '../../errors.js';
import type { Anchors } from './anchors.js';
import { putAside, withArrival } from './arrival.js';
import { isBadContent, NoRoom, refusal } from './drops.js';
import type { ClusterGenesis } from './genesis.js';
import { identityOf, type LocalOffer, type Offer } from './offers.js';
import { TooSlow } from './pace.js';
import { readResumeRecord } from './partial-file.js';
import { finalPathOf } from './placement.js';
import { type Candidate, type Choice, choose } from './ranking.js';
import type { ReleaseRules } from './release-rules.js';
import type { Session } from './session.js';
import type { Staging } from './staging.js';
import type { Survey } from './survey.js';
import { OtherFile } from './transfer.js';
import { type Accepted, accept, checkArrival, type Intact, type Standards } from './verification.js';

/** These bound the work that peers can cause by offering one new name after another. */
const MOST_ATTEMPTS = 16;
const MOST_BASES_PER_PEER = 2;
const MOST_SWITCHES = 5;

export interface SearchParts {
  survey: Survey;
  anchors: Anchors;
  genesis: ClusterGenesis;
  staging: Staging;
  rules: ReleaseRules | undefined;
  onDisk: readonly LocalOffer[];
}

/** What came of one verified full archive. */
interface Outcome {
  /** This is missing if there was no incremental, and the anchors do not vouch for the full archive alone. */
  accepted?: Accepted;
  /** A peer's incremental on this base failed its checks, or did not fit on the disk. */
  sawBadIncremental: boolean;
}

/** Tries the offers, best first, until it has a verified snapshot or none is left. */
export class Search {
  /** The archives on disk that failed their checks. */
  readonly rejected = new Set<string>();
  readonly #session: Session;
  readonly #parts: SearchParts;
  /** The full archives that passed. Another copy of one would bring nothing new. */
  readonly #verified = new Map<string, Offer>();
  readonly #restarted = new WeakSet<Offer>();
  #switches = 0;

  constructor(session: Session, parts: SearchParts) {
    this.#session = session;
    this.#parts = parts;
  }

  /** Returns a pair if one can be had, and else the best full archive. */
  async run(): Promise<Outcome> {
    const { survey, anchors, staging } = this.#parts;
    await anchors.consult(survey, this.#offers());
    // If no peer answers, the partial files may yet be of use in the next run.
    if (survey.offers.length > 0) staging.keepOnly(survey.offers);
    let best: Outcome = { sawBadIncremental: false };
    for (let attempt = 0; attempt < MOST_ATTEMPTS; attempt++) {
      const slotToBeat = BigInt(best.accepted?.slot ?? -1);
      const candidates = this.#fullCandidates().filter(({ reach }) => reach > slotToBeat);
      const choice = await choose(this.#session, staging, candidates);
      if (!choice) break;
      const { peer } = choice.offer;
      const outcome = await this.#attempt(
        choice,
        (limited) => this.#takeFull(limited),
        (isBad) => (isBad && peer ? survey.ban(peer) : survey.withdraw(choice.offer)),
      );
      if (outcome?.accepted?.archives.length === 2) return outcome;
      if (outcome && BigInt(outcome.accepted?.slot ?? -1) > slotToBeat) best = outcome;
      else staging.release(choice.offer);
      // A failed download may have taken hours, in which the peers have made new archives.
      if (!outcome && peer) await this.#refresh();
    }
    return best;
  }

  #offers(): Offer[] {
    const { survey, onDisk } = this.#parts;
    return [
      ...onDisk.filter((offer) => !survey.isWithdrawn(offer)),
      ...survey.offers.filter(({ peer }) => peer.isSource),
    ];
  }

  async #refresh(): Promise<void> {
    const { survey, anchors } = this.#parts;
    await survey.refresh();
    await anchors.consult(survey, this.#offers());
  }

  #isAllowed(offer: Offer, objection: string | undefined): boolean {
    if (objection && offer.peer) this.#session.drops.add(offer.source, refusal(objection), offer.fileName);
    return objection === undefined;
  }

  #incrementalsOn(base: bigint, offers = this.#offers()): Offer[] {
    if (this.#session.request.fullOnly) return [];
    const onBase = offers.filter(({ name }) => name.baseSlot === base);
    return onBase.filter((offer) => this.#isAllowed(offer, this.#parts.anchors.objectionAsNewest(offer)));
  }

  #fullCandidates(): Candidate[] {
    const { anchors } = this.#parts;
    const offers = this.#offers();
    // An archive on disk could be of any ledger, so it counts only if a peer or an anchor has some word of it.
    const isWanted = (full: Offer) =>
      offers.some(
        (other) => other.peer && (identityOf(other) === identityOf(full) || other.name.baseSlot === full.name.slot),
      ) ||
      (!anchors.objectionAsNewest(full) && anchors.demandsOn([full]).anchors.length > 0);
    const isNew = (full: Offer) =>
      !this.#verified.has(identityOf(full)) &&
      [...this.#verified.values()].filter(({ peer }) => peer === full.peer).length < MOST_BASES_PER_PEER;
    return offers
      .filter((offer) => offer.name.baseSlot === undefined && isNew(offer) && isWanted(offer))
      .flatMap((offer) => {
        const slots = this.#incrementalsOn(offer.name.slot, offers).map(({ name }) => name.slot);
        const objection = slots.length > 0 ? anchors.objection(offer) : anchors.objectionAsNewest(offer);
        const reach = slots.reduce((a, b) => (a > b ? a : b), offer.name.slot);
        return this.#isAllowed(offer, objection) ? [{ offer, reach }] : [];
      })
      .sort((a, b) => Number(b.offer.name.slot - a.offer.name.slot));
  }

  /** Returns undefined if `work` fails through a peer's fault. `giveUp` is then called, unless the offer may be tried again. */
  async #attempt<T>(
    choice: Choice,
    work: (choice: Choice) => Promise<T>,
    giveUp: (isBad: boolean, error?: unknown) => void,
  ) {
    const { context, drops } = this.#session;
    const { staging } = this.#parts;
    const { offer } = choice;
    const isResumed = offer.peer && (readResumeRecord(staging.pathOf(offer))?.have ?? 0) > 0;
    try {
      return await work(this.#switches < MOST_SWITCHES ? choice : { offer, rivalSeconds: Infinity });
    } catch (thrown) {
      if (!offer.peer) {
        context.throwIfAborted();
        const isUnreadable = thrown instanceof SnapcodecError && thrown.code === 'IO' && thrown.file === offer.path;
        drops.add(offer.source, (isUnreadable ? thrown : drops.peersFault(thrown)).reason, offer.fileName);
        this.rejected.add(resolve(offer.path));
        giveUp(false);
        return undefined;
      }
      const error = drops.peersFault(thrown);
      const isBad = isBadContent(error);
      if (isBad || error instanceof OtherFile) staging.remove(offer);
      // Bytes from before this attempt may be another peer's, or may have been damaged by a loss of power.
      if ((error instanceof OtherFile || (isBad && isResumed)) && !this.#restarted.has(offer)) {
        this.#restarted.add(offer);
        return undefined;
      }
      drops.add(offer.source, error, offer.fileName);
      if (error instanceof TooSlow) {
        this.#switches++;
        offer.peer.rate = Math.max(1, error.rate);
      } else giveUp(isBad, error);
      return undefined;
    }
  }

  #accept(intact: Intact, standards: Standards): Accepted {
    const paths = intact.archives.map(({ offer }) => finalPathOf(this.#session.request, offer));
    return accept(intact, standards, paths);
  }

  async #takeFull(choice: Choice): Promise<Outcome> {
    const { survey, anchors, genesis, staging, rules } = this.#parts;
    const { offer } = choice;
    const standards = { anchors, rules, genesis: await genesis.fileFor(offer.peer, survey.peers) };
    return withArrival(this.#session, staging, choice, async (arrival) => {
      const base = await this.#withFallback(offer, checkArrival(arrival, standards));
      const outcome = await this.#takeIncremental(base, standards);
      if (!outcome.accepted && this.#isAllowed(offer, anchors.objectionAsNewest(offer)))
        outcome.accepted = this.#accept(base, standards);
      this.#verified.set(identityOf(offer), offer);
      return outcome;
    });
  }

  /** If `checking` takes long, an incremental is put aside meanwhile. By its end, the peers may have a new base. */
  async #withFallback(full: Offer, checking: Promise<Intact>): Promise<Intact> {
    const { tuning, drops } = this.#session;
    const done = new AbortController();
    const fallback = async () => {
      await sleep(tuning.fallbackMs, undefined, { signal: done.signal });
      // It is not verified yet, so its size must be plausible.
      const small = this.#incrementalsOn(full.name.slot).filter(({ size = Infinity }) => size <= (full.size ?? 0));
      const rateOf = ({ peer }: Offer) => peer?.rate ?? 0;
      const [offer] = small.sort((a, b) => rateOf(b) - rateOf(a) || Number(b.name.slot - a.name.slot));
      if (!offer?.peer) return;
      await putAside(this.#session, this.#parts.staging, offer, done.signal).catch((error) => {
        if (!done.signal.aborted) drops.add(offer.source, drops.peersFault(error).reason, offer.fileName);
      });
    };
    // A fault on our own side, such as a full disk, will also stop the download of the full archive.
    const aside = fallback().catch(() => {});
    try {
      return await checking;
    } finally {
      done.abort();
      await aside;
    }
  }

  /** A failure here may be the fault of the base, so it counts against a peer only for this base. */
  async #takeIncremental(base: Intact, standards: Standards): Promise<Outcome> {
    const { staging, survey } = this.#parts;
    const { request } = this.#session;
    const full = base.archives[0].offer;
    const failed = new Set<Offer | Offer['peer']>();
    let sawBadIncremental = false;
    for (let attempt = 0; attempt < MOST_ATTEMPTS && !request.fullOnly; attempt++) {
      // A node keeps an incremental for only a few minutes, so the names are asked for at the last moment.
      await this.#refresh();
      const offers = this.#incrementalsOn(full.name.slot).filter(
        (offer) => !failed.has(offer) && !failed.has(offer.peer),
      );
      const candidates = offers.map((offer) => ({ offer, reach: offer.name.slot }));
      const choice = await choose(this.#session, staging, candidates);
      if (!choice) break;
      const { offer } = choice;
      const accepted = await this.#attempt(
        choice,
        (limited) =>
          withArrival(this.#session, staging, limited, async (arrival) =>
            this.#accept(await checkArrival(arrival, standards, base), standards),
          ),
        (isBad, error) => {
          sawBadIncremental ||= isBad || error instanceof NoRoom;
          staging.release(offer);
          // Whichever of the two archives is wrong, a peer that sent both is at fault.
          if (isBad && offer.peer && offer.peer === full.peer) survey.ban(offer.peer);
          failed.add((isBad && offer.peer) || offer);
        },
      );
      if (accepted) return { accepted, sawBadIncremental: false };
    }
    return { sawBadIncremental };
  }
}
