import { setImmediate } from 'node:timers/promises';

/** Long work lets other requests run after this many milliseconds. */
const TIME_SLICE = 2;

/** A query that must read more than this many bytes is a scan, and the server runs only a few of those at once. */
export const LARGEST_LOOKUP = 4 * 2 ** 20;

/** The queue admits a limited number of scans. The others wait in order of arrival, and hold no memory meanwhile. */
export class ScanQueue {
  readonly #most: number;
  readonly #waiting = new Set<() => void>();
  #running = 0;

  constructor(most: number) {
    this.#most = most;
  }

  /** Resolves when the scan may start. The caller must then call `leave`. */
  async enter(signal: AbortSignal): Promise<void> {
    signal.throwIfAborted();
    if (this.#running < this.#most) {
      this.#running++;
      return;
    }
    await new Promise<void>((resolve, reject) => {
      const giveUp = () => {
        this.#waiting.delete(admit);
        reject(signal.reason);
      };
      const admit = () => {
        signal.removeEventListener('abort', giveUp);
        resolve();
      };
      this.#waiting.add(admit);
      signal.addEventListener('abort', giveUp, { once: true });
    });
  }

  leave(): void {
    const [next] = this.#waiting;
    if (next) {
      this.#waiting.delete(next);
      next();
    } else this.#running--;
  }
}

/** A client stands for the sender of one request. Work for it shares the thread with others, and ends if it hangs up. */
export class Client {
  readonly signal: AbortSignal;
  readonly #scans: ScanQueue;
  #sliceEnd = performance.now() + TIME_SLICE;

  constructor(signal: AbortSignal, scans: ScanQueue) {
    this.signal = signal;
    this.#scans = scans;
  }

  /** A loop asks this in each round, which is much cheaper than awaiting in each. */
  get mustPause(): boolean {
    return performance.now() > this.#sliceEnd;
  }

  /** Lets other requests run, and throws if the client has hung up. */
  async pause(): Promise<void> {
    await setImmediate();
    this.signal.throwIfAborted();
    this.#sliceEnd = performance.now() + TIME_SLICE;
  }

  /** Waits for a place among the scans if the query needs one. The caller must call the result when the query ends. */
  async admit(isScan: boolean): Promise<() => void> {
    if (!isScan) return () => {};
    await this.#scans.enter(this.signal);
    return () => this.#scans.leave();
  }
}
