import { SnapcodecError } from '../../errors.js';
import type { PartialFile } from './partial-file.js';
import type { Transfer } from './transfer.js';

/** The rival's time comes from a short trial, so it must be clearly better. */
const MARGIN = 1.25;
/** The more a fresh start costs, the longer a peer may falter. */
const WINDOW_SHARE = 0.1;
const SAMPLES_PER_WINDOW = 8;

/** A download was given up for a peer that would end sooner. */
export class TooSlow extends SnapcodecError {
  /** The bytes per second that it had come down to. */
  readonly rate: number;

  constructor(rate: number, rivalSeconds: number) {
    const speed = `${(rate / 2 ** 20).toFixed(2)} MiB/s`;
    super('NETWORK', `it slowed to ${speed}, and a fresh start elsewhere should take ${Math.ceil(rivalSeconds)} s`);
    this.rate = rate;
  }
}

/** `rate` is in bytes per second, and `rivalSeconds` is the time of a fresh start at the next best peer. */
export function isWorthSwitching(bytesLeft: number, rate: number, rivalSeconds: number): boolean {
  return bytesLeft / rate > MARGIN * rivalSeconds;
}

/** Stops the transfer with `TooSlow` if a fresh start would end sooner. Returns the function that ends the watch. */
export function watchPace(
  transfer: Transfer,
  file: PartialFile,
  { size, rivalSeconds, leastMs }: { size: number | undefined; rivalSeconds: number; leastMs: number },
): () => void {
  if (rivalSeconds === Infinity) return () => {};
  const sample = () => ({ time: performance.now(), bytes: transfer.received, isAwaited: file.isAwaited });
  const samples = [sample()];
  const look = () => {
    const now = sample();
    if (samples.push(now) <= SAMPLES_PER_WINDOW) return;
    const then = samples.shift() as typeof now;
    // While the verifier lags behind, our own processor sets the pace, and it would do so with any peer.
    if (samples.filter(({ isAwaited }) => isAwaited).length < SAMPLES_PER_WINDOW / 2) return;
    const rate = (1000 * (now.bytes - then.bytes)) / (now.time - then.time);
    // Of a file without a size, we can only guess that as much is to come as has come.
    const have = file.resumedAt + now.bytes;
    const left = Math.max(1, (file.size ?? size ?? 2 * have) - have);
    if (isWorthSwitching(left, rate, rivalSeconds)) transfer.stop(new TooSlow(rate, rivalSeconds));
  };
  const windowMs = Math.min(Math.max(leastMs, WINDOW_SHARE * 1000 * rivalSeconds), 600_000);
  const timer = setInterval(look, windowMs / SAMPLES_PER_WINDOW);
  return () => clearInterval(timer);
}
