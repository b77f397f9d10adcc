import { request } from '../../archive/sources/http.js';
import type { Offer, RemoteOffer } from './offers.js';
import { admitFor } from './peers.js';
import { forEachAtOnce, type Session, withDeadline } from './session.js';
import type { Staging } from './staging.js';

const MOST_TRIALS = 8;
/** A validator needs about this long to replay each slot by which its snapshot is behind. */
const SECONDS_PER_SLOT = 0.4;

/** An offer, with the slot that choosing it would lead to. For a full archive, that is the slot of its best incremental. */
export interface Candidate {
  offer: Offer;
  reach: bigint;
}

export interface Choice {
  offer: Offer;
  /** How long a download of `offer` may take before the next best candidate is the better one. */
  rivalSeconds: number;
}

/** Returns the bytes per second of a short download, with the wait for its first byte included. */
async function trial(session: Session, { peer, url }: RemoteOffer): Promise<number> {
  const { trialMs, trialBytes, patience } = session.tuning;
  const began = performance.now();
  let bytes = 0;
  await withDeadline(session, trialMs, async (signal) => {
    try {
      const response = await request(url, { admit: admitFor(peer), silenceMs: patience.silenceMs, signal });
      try {
        for await (const chunk of response.chunks()) {
          bytes += chunk.length;
          if (bytes >= trialBytes) break;
        }
      } finally {
        response.close();
      }
    } catch (error) {
      // A real download retries, so a failure here only makes the peer a slow one.
      if (!signal.aborted) session.drops.peersFault(error);
      bytes = signal.aborted ? bytes : 0;
    }
  });
  session.context.throwIfAborted();
  return (1000 * bytes) / (performance.now() - began);
}

/** Picks the candidate with which a validator would have caught up soonest. */
export async function choose(
  session: Session,
  staging: Staging,
  candidates: readonly Candidate[],
): Promise<Choice | undefined> {
  // The largest claim stands in for a missing one, so that stating no size is no way to win.
  const usualSize = Math.max(1, ...candidates.map(({ offer }) => offer.size ?? 0));
  const timed = candidates.map(({ offer, reach }) => {
    const { have, isWhole } = offer.peer ? staging.progressOf(offer) : { have: 0, isWhole: true };
    return { offer, reach, bytes: isWhole ? 0 : Math.max(1, (offer.size ?? usualSize) - have) };
  });
  const freshest = timed.sort((a, b) => Number(b.reach - a.reach) || Number(a.bytes > 0) - Number(b.bytes > 0));
  if (freshest.length === 0) return undefined;
  if (freshest.length > 1 && freshest[0].bytes > 0) {
    const remote = freshest.flatMap(({ offer, bytes }) => (offer.peer && bytes > 0 ? [offer] : []));
    const oneForEachPeer = remote.filter(({ peer }, index) => remote.findIndex((each) => each.peer === peer) === index);
    const untried = oneForEachPeer
      .slice(0, MOST_TRIALS)
      .filter(({ peer }) => peer.rate === undefined || peer.hasFailedTrial);
    await forEachAtOnce(untried, MOST_TRIALS, async (offer) => {
      const rate = await trial(session, offer);
      Object.assign(offer.peer, { rate: Math.max(1, rate), hasFailedTrial: rate === 0 });
    });
  }
  const [best, ...others] = freshest
    .map(({ offer, reach, bytes }) => {
      const behind = Number(freshest[0].reach - reach) * SECONDS_PER_SLOT;
      return { offer, behind, seconds: behind + (bytes === 0 ? 0 : bytes / (offer.peer?.rate ?? 0)) };
    })
    .sort((a, b) => (a.seconds === b.seconds ? 0 : a.seconds - b.seconds));
  const rival = others.find(({ offer }) => offer.peer !== best.offer.peer);
  return { offer: best.offer, rivalSeconds: rival ? Math.max(0, rival.seconds - best.behind) : Infinity };
}
