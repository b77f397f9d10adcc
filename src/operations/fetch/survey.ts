import { formatArchiveName } from '../../archive/names.js';
import { networkError } from '../../archive/sources/http.js';
import { Retries } from '../../archive/sources/retry.js';
import { address } from '../../binary/base58.js';
import { refusal } from './drops.js';
import { askFor, NEWEST_FULL, NEWEST_INCREMENTAL, type Offer, pinnedArchive, type RemoteOffer } from './offers.js';
import { commonest, type Peer } from './peers.js';
import { claimedGenesisHash } from './rpc.js';
import { forEachAtOnce, type Session, withDeadline } from './session.js';

export const PROBES_AT_ONCE = 32;
const GIVEN_SOURCE_GRACE = 3;

/** Which peers are still in use, and what they offer. */
export class Survey {
  readonly #session: Session;
  readonly #peers: Set<Peer>;
  /** An earlier offer is kept, since a node serves an older archive by name until it deletes it. */
  readonly #offers = new Map<Peer, Map<string, RemoteOffer>>();
  readonly #withdrawn = new WeakSet<Offer>();

  constructor(session: Session, peers: readonly Peer[]) {
    this.#session = session;
    this.#peers = new Set(peers);
  }

  get peers(): Peer[] {
    return [...this.#peers];
  }

  /** The offers, in the order of the peers. */
  get offers(): RemoteOffer[] {
    const all = this.peers.flatMap((peer) => [...(this.#offers.get(peer)?.values() ?? [])]);
    return all.filter((offer) => !this.#withdrawn.has(offer));
  }

  isWithdrawn(offer: Offer): boolean {
    return this.#withdrawn.has(offer);
  }

  withdraw(offer: Offer): void {
    this.#withdrawn.add(offer);
  }

  ban(peer: Peer): void {
    this.#peers.delete(peer);
  }

  /**
   * Asks every peer for its archives and its cluster, and keeps those that answer and are on the right one. Returns the
   * genesis hash. If none is `expected`, it is the one that most peers claim.
   */
  async begin(expected: string | undefined): Promise<string | undefined> {
    const claims = new Map<Peer, string | undefined>();
    await forEachAtOnce(this.peers, PROBES_AT_ONCE, async (peer) => {
      if (!(await this.#probe(peer))) this.ban(peer);
      else if (!pinnedArchive(peer)) claims.set(peer, await claimedGenesisHash(this.#session, peer.url));
    });
    const hash = expected ?? commonest(this.peers.flatMap((peer) => claims.get(peer) ?? []));
    for (const [peer, claim = hash] of claims) {
      if (claim === hash) continue;
      this.#session.drops.add(
        peer.label,
        refusal(`it is on another cluster: its genesis hash is ${claim}, not ${hash}`),
      );
      this.ban(peer);
    }
    return hash;
  }

  /** Asks the remaining peers again. One that fails now may be back the next time, so it stays. */
  async refresh(): Promise<void> {
    await forEachAtOnce(this.peers, PROBES_AT_ONCE, async (peer) => void (await this.#probe(peer)));
  }

  /** Returns whether the peer offers anything. */
  async #probe(peer: Peer): Promise<boolean> {
    const { tuning, drops } = this.#session;
    const hasAnswered = this.#offers.has(peer);
    const offers = this.#offers.get(peer) ?? new Map<string, RemoteOffer>();
    this.#offers.set(peer, offers);
    const ms = tuning.probeMs * (peer.isGiven ? GIVEN_SOURCE_GRACE : 1);
    try {
      await withDeadline(this.#session, ms, async (signal) => {
        const retries = new Retries(tuning.patience, signal);
        for (;;) {
          try {
            return await this.#collect(peer, offers, signal);
          } catch (error) {
            if (!peer.isGiven && !hasAnswered) throw error;
            // Counting a byte makes a refused connection worth another try: a peer that has answered may be restarting.
            await retries.backOff(error, Number(hasAnswered), ms / 2);
          }
        }
      });
      if (offers.size === 0) drops.add(peer.label, networkError('it offers no snapshot'));
    } catch (error) {
      drops.add(peer.label, drops.peersFault(error));
    }
    return offers.size > 0;
  }

  async #collect(peer: Peer, offers: Map<string, RemoteOffer>, signal: AbortSignal): Promise<void> {
    const { slot, expectHash, fullOnly } = this.#session.request;
    const ask = async (fileName: string) => {
      const offer = await askFor(this.#session, peer, fileName, signal);
      if (offer && !offers.has(offer.fileName)) offers.set(offer.fileName, offer);
      return offer;
    };
    const pinned = pinnedArchive(peer);
    const full = await ask(pinned ?? NEWEST_FULL);
    if (pinned) return;
    if (!fullOnly) await ask(NEWEST_INCREMENTAL);
    if (slot === undefined || expectHash === undefined) return;
    const wanted = { slot, hash: address(expectHash), compression: full?.name.compression ?? 'zstd' };
    const isOnBase = full && full.name.slot < slot && !fullOnly;
    await ask(formatArchiveName(isOnBase ? { ...wanted, baseSlot: full.name.slot } : wanted));
  }
}
