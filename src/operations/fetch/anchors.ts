// A trust anchor is something that the user trusts, and that can vouch for a snapshot. Once the user has named one, a
// snapshot that it does not vouch for is refused. Otherwise a peer could escape the check by claiming an old slot.
import { setTimeout as sleep } from 'node:timers/promises';
import { toBase58 } from '../../binary/base58.js';
import type { TrustedHashes } from '../../checks/trust.js';
import { askFor, identityOf, type Offer } from './offers.js';
import type { TrustedNode } from './rpc.js';
import type { FetchTrust } from './schema.js';
import { forEachAtOnce, type Session, withDeadline } from './session.js';
import { SlotHashes } from './slot-hashes.js';
import { PROBES_AT_ONCE, type Survey } from './survey.js';

/** A peer's root may be this far ahead of the trusted node's. */
const SLOT_SLACK = 150n;
const FINALITY_POLLS = 10;
const MOST_NAMES_ASKED = 16;

export class Anchors {
  readonly #session: Session;
  readonly #slotHashes: SlotHashes | undefined;
  /** The archives that a known validator has served during this run. */
  readonly #known = new Set<string>();

  constructor(session: Session, rpc: TrustedNode | undefined) {
    this.#session = session;
    this.#slotHashes = rpc && new SlotHashes(rpc);
  }

  /** The trusted node's finalized slot, if there is such a node. */
  get tip(): bigint | undefined {
    return this.#slotHashes?.tip || undefined;
  }

  /** SlotHashes reaches back only a few minutes, so it is not demanded where another anchor decides. */
  get #needsSlotHashes(): boolean {
    const { expectHash, knownValidators, allowUnvouched } = this.#session.request;
    return this.#slotHashes !== undefined && !expectHash && !knownValidators && !allowUnvouched;
  }

  /** Asks the anchors about these offers. It must follow the survey, so that no honest offer is ahead of the tip. */
  async consult(survey: Survey, offers: readonly Offer[]): Promise<void> {
    await this.#readSlotHashes(offers);
    await this.#askKnownValidators(survey, offers);
  }

  /** Returns why an archive cannot be part of the result, going by its name. */
  objection(offer: Offer): string | undefined {
    const { knownValidators, expectBaseHash } = this.#session.request;
    const { slot, baseSlot, hash } = offer.name;
    if (this.tip !== undefined && slot > this.tip + SLOT_SLACK)
      return `it claims slot ${slot}, but the cluster has only reached slot ${this.tip}`;
    if (knownValidators && !this.#known.has(identityOf(offer)))
      return 'no known validator serves an archive of this name';
    if (expectBaseHash && baseSlot === undefined && toBase58(hash) !== expectBaseHash)
      return 'its hash is not that of --expect-base-hash';
    return undefined;
  }

  /** Returns why an archive cannot be the newest one of the result, going by its name. */
  objectionAsNewest(offer: Offer): string | undefined {
    const { expectHash, slot: wanted } = this.#session.request;
    const { slot, hash } = offer.name;
    const hashes = this.#slotHashes;
    const objection = this.objection(offer);
    if (objection) return objection;
    if (wanted !== undefined && slot !== wanted) return `its slot is not ${wanted}, which --slot asks for`;
    if (expectHash && toBase58(hash) !== expectHash) return 'its hash is not that of --expect-hash';
    if (hashes?.wasSkipped(slot)) return `the cluster has no block in slot ${slot}, by the SlotHashes of --rpc`;
    if (!hashes || !this.#needsSlotHashes || hashes.hashOf(slot)) return undefined;
    return slot > hashes.newest
      ? `the --rpc node has not finalized slot ${slot}, so it cannot vouch for it`
      : `slot ${slot} is too old for the SlotHashes of --rpc to vouch for it; pass --expect-hash, --known-validator or --allow-unvouched`;
  }

  bankHashOf(slot: bigint): string | undefined {
    return this.#slotHashes?.hashOf(slot);
  }

  /** The anchors that speak for a snapshot, and the hashes that its content must give. The full archive comes first. */
  demandsOn(offers: readonly Offer[]): { anchors: FetchTrust['anchors']; hashes: TrustedHashes } {
    const { expectHash, expectBaseHash } = this.#session.request;
    const [full, newest] = [offers[0], offers[offers.length - 1]];
    const isKnown = (offer: Offer) => this.#known.has(identityOf(offer));
    const knownHash = (offer: Offer) => (isKnown(offer) ? toBase58(offer.name.hash) : undefined);
    const expected = expectHash ?? (newest === full ? expectBaseHash : undefined);
    const expectBankHash = this.bankHashOf(newest.name.slot);
    const anchors = [expectBankHash && 'slot-hashes', isKnown(newest) && 'known-validators', expected && 'expect-hash'];
    return {
      anchors: anchors.filter(Boolean) as FetchTrust['anchors'],
      hashes: {
        expectBankHash,
        expectHash: expected ?? knownHash(newest),
        expectBaseHash: newest === full ? undefined : (expectBaseHash ?? knownHash(full)),
      },
    };
  }

  async #readSlotHashes(offers: readonly Offer[]): Promise<void> {
    const { context, drops, tuning } = this.#session;
    const hashes = this.#slotHashes;
    if (!hashes) return;
    const isAboutToBeFinal = ({ name }: Offer) => name.slot > hashes.newest && name.slot <= hashes.tip + SLOT_SLACK;
    try {
      await hashes.read();
      for (let poll = 0; poll < FINALITY_POLLS && this.#needsSlotHashes && offers.some(isAboutToBeFinal); poll++) {
        await sleep(tuning.finalityMs / FINALITY_POLLS, undefined, { signal: context.signal });
        await hashes.read();
      }
    } catch (error) {
      const { reason } = drops.peersFault(error);
      if (this.#needsSlotHashes && hashes.newest < 0n) throw error;
      context.warn(`the newest bank hashes are not known: ${reason}`);
    }
  }

  async #askKnownValidators(survey: Survey, offers: readonly Offer[]): Promise<void> {
    const session = this.#session;
    for (const offer of survey.offers) if (offer.peer.isKnownValidator) this.#known.add(identityOf(offer));
    // A known validator may still have an archive that is no longer its newest.
    const unknown = offers.filter((offer) => !this.#known.has(identityOf(offer)));
    const newestFirst = unknown.sort((a, b) => Number(b.name.slot - a.name.slot)).map(({ fileName }) => fileName);
    const fileNames = [...new Set(newestFirst)].slice(0, MOST_NAMES_ASKED);
    const validators = survey.peers.filter(({ isKnownValidator }) => isKnownValidator);
    await forEachAtOnce(validators, PROBES_AT_ONCE, (peer) =>
      withDeadline(session, session.tuning.probeMs, async (signal) => {
        for (const fileName of fileNames) {
          const served = await askFor(session, peer, fileName, signal);
          if (served) this.#known.add(identityOf(served));
        }
      }).catch((error) => session.drops.add(peer.label, session.drops.peersFault(error))),
    );
  }
}
