import { DEFAULT_PATIENCE, type Patience } from '../../archive/sources/retry.js';
import { SnapcodecError } from '../../errors.js';
import { type Context, withContext } from '../../runtime/context.js';
import type { Drops } from './drops.js';
import type { FetchRequest } from './schema.js';

/** The waits and sizes that no option changes. Tests shorten them. */
export interface Tuning {
  patience: Patience;
  /** A peer from a list has this long to say what it offers. A source that the user gave has three times as long. */
  probeMs: number;
  /** A trial download ends after this time, or after `trialBytes`. */
  trialMs: number;
  trialBytes: number;
  /** A download's rate is measured over at least this time before another peer is preferred. */
  paceMs: number;
  /** How long to wait for the trusted node to finalize a slot that a peer already offers. */
  finalityMs: number;
  /** When a full archive has taken this long, an incremental is put aside in case the peers move to a new base. */
  fallbackMs: number;
  /** The bounds on the size of one range. */
  smallestRange: number;
  largestRange: number;
}

export const DEFAULT_TUNING: Tuning = {
  patience: DEFAULT_PATIENCE,
  probeMs: 4000,
  trialMs: 2000,
  trialBytes: 32 * 2 ** 20,
  paceMs: 4000,
  finalityMs: 10_000,
  fallbackMs: 60_000,
  smallestRange: 2 ** 18,
  largestRange: 2 ** 26,
};

/** What all the parts of one fetch share. */
export interface Session {
  context: Context;
  request: FetchRequest;
  tuning: Tuning;
  drops: Drops;
}

/** Runs `work` with workers and scratch files of its own, so that a failed attempt leaves nothing to the next. */
export function withOwnContext<T>(
  { context, request }: Session,
  options: Pick<FetchRequest, 'onProgress' | 'limits'>,
  work: (context: Context) => Promise<T>,
): Promise<T> {
  const { threads, scratch, signal } = request;
  const limits = { ...request.limits, ...options.limits };
  return withContext({ ...options, threads, scratch, signal, limits, onWarning: (text) => context.warn(text) }, work);
}

/** Runs `work` with a signal that ends its requests after `ms`, or when the fetch is aborted. */
export async function withDeadline<T>(
  { context }: Session,
  ms: number,
  work: (signal: AbortSignal) => Promise<T>,
): Promise<T> {
  const deadline = new AbortController();
  const timer = setTimeout(() => deadline.abort(), ms);
  try {
    return await work(AbortSignal.any([deadline.signal, ...(context.signal ? [context.signal] : [])]));
  } catch (error) {
    context.throwIfAborted();
    throw deadline.signal.aborted ? new SnapcodecError('NETWORK', `it gave no answer within ${ms / 1000} s`) : error;
  } finally {
    clearTimeout(timer);
  }
}

/** Calls `work` for every item, `most` at a time. A slow item holds up no other. */
export async function forEachAtOnce<T>(items: readonly T[], most: number, work: (item: T) => Promise<void>) {
  const queue = items.values();
  const lanes = Array.from({ length: Math.min(most, items.length) }, async () => {
    for (const item of queue) await work(item);
  });
  for (const lane of await Promise.allSettled(lanes)) if (lane.status === 'rejected') throw lane.reason;
}
