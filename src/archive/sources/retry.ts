import { setTimeout as sleep } from 'node:timers/promises';
import { HttpFailure, networkError } from './http.js';

/** How long a download waits, and how often it tries. */
export interface Patience {
  /** A server that sends nothing for this long has failed. */
  silenceMs: number;
  /** The wait after a failure. It doubles with each try that brings nothing new, up to `longestWaitMs`. */
  firstWaitMs: number;
  longestWaitMs: number;
  /** The tries for a server that has not sent a byte yet. There is nothing to lose then, so they are few. */
  firstTries: number;
  /** Once bytes have come, the download is given up only after this long without a new one. */
  outageMs: number;
  /** The time for asking whether a body that stated no length was whole. */
  confirmMs: number;
  /** The tries in all, which ends a server that sends a few bytes at a time. */
  tries: number;
  clock: { now(): number; sleep(ms: number, signal: AbortSignal): Promise<void> };
}

export const DEFAULT_PATIENCE: Patience = {
  silenceMs: 30_000,
  firstWaitMs: 250,
  longestWaitMs: 15_000,
  firstTries: 6,
  outageMs: 600_000,
  confirmMs: 20_000,
  tries: 1000,
  clock: { now: () => performance.now(), sleep: (ms, signal) => sleep(ms, undefined, { signal }) },
};

/** Public nodes count requests over 10 seconds, so a 429 that names no wait starts this many doublings later. */
const RATE_LIMIT_DOUBLINGS = 3;

/** Decides whether a failed request is tried again, and waits before it is. */
export class Retries {
  readonly #patience: Patience;
  readonly #signal: AbortSignal;
  #tries = 0;
  #triesInRow = 0;
  #outageBegan: number | undefined;

  constructor(patience: Patience, signal: AbortSignal) {
    this.#patience = patience;
    this.#signal = signal;
  }

  noteProgress(): void {
    this.#triesInRow = 0;
    this.#outageBegan = undefined;
  }

  /** Waits before the next try, or throws if there is to be none. `received` is the count of bytes at stake. */
  async backOff(error: unknown, received: number, outageMs = this.#patience.outageMs): Promise<void> {
    this.#signal.throwIfAborted();
    // A server that has sent bytes and now refuses connections is probably restarting.
    const isWorthWaiting = error instanceof HttpFailure && (error.isPassing || (received > 0 && !error.status));
    if (!isWorthWaiting) throw error;
    const { firstWaitMs, longestWaitMs, firstTries, tries, clock } = this.#patience;
    const { status, retryAfterMs, reason } = error;
    const doublings = this.#triesInRow++ + (status === 429 && retryAfterMs === undefined ? RATE_LIMIT_DOUBLINGS : 0);
    const waitMs = Math.max(retryAfterMs ?? 0, Math.min(firstWaitMs * 2 ** doublings, longestWaitMs));
    this.#outageBegan ??= clock.now();
    const leftMs = this.#outageBegan + outageMs - clock.now();
    if (++this.#tries >= tries || leftMs <= 0 || (received === 0 && this.#triesInRow >= firstTries)) {
      throw networkError(`the download failed after ${this.#tries} tries and ${received} bytes: ${reason}`);
    }
    if ((retryAfterMs ?? 0) > leftMs) throw networkError(`${reason} and asks to wait ${Math.ceil(waitMs / 1000)} s`);
    await clock.sleep(Math.min(waitMs, leftMs), this.#signal);
  }
}
