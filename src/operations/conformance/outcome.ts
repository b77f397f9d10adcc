import { SnapcodecError, toSnapcodecError } from '../../errors.js';
import { type Context, isCallersError } from '../../runtime/context.js';
import type { ConformanceCheck } from './schema.js';

export type Outcome = Omit<ConformanceCheck, 'name'>;

export function failureOf(thrown: unknown): Outcome {
  const { message, entry, offset, path } = toSnapcodecError(thrown);
  const place = Object.entries({ entry, offset, path }).filter(([, value]) => value !== undefined);
  return { status: 'fail', detail: message, ...Object.fromEntries(place) };
}

/** Whatever a check throws is its failure, unless the run itself cannot go on. */
export async function attempt(context: Context, check: () => Outcome | Promise<Outcome>): Promise<Outcome> {
  try {
    return await check();
  } catch (error) {
    context.throwIfAborted();
    if (isCallersError(error)) throw error;
    if (error instanceof SnapcodecError && (error.code === 'SCRATCH' || error.code === 'NETWORK')) throw error;
    return failureOf(error);
  }
}
