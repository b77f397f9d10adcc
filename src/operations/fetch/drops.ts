import { ERROR_CODES, type ErrorCode, SnapcodecError, toSnapcodecError } from '../../errors.js';
import { type Context, isCallersError } from '../../runtime/context.js';
import type { DroppedSource } from './schema.js';

const REASONS_SHOWN = 12;
/** These faults are on our side, so no other peer would do better. */
const OWN_FAULTS: ErrorCode[] = ['IO', 'SCRATCH', 'USAGE', 'OUTPUT_EXISTS', 'ABORTED'];

/** An archive does not fit on the disk. The size is a peer's claim, so another peer is still tried. */
export class NoRoom extends SnapcodecError {
  constructor(reason: string) {
    super('IO', reason);
  }
}

export function refusal(reason: string): SnapcodecError {
  return new SnapcodecError('VERIFICATION_FAILED', reason);
}

/** Whether the bytes were wrong, as opposed to not arriving. */
export function isBadContent({ code }: SnapcodecError): boolean {
  return ERROR_CODES[code] === 1 || code === 'LIMIT_EXCEEDED';
}

/** The record of what was not used, and why. */
export class Drops {
  readonly #context: Context;
  readonly #onDrop: ((dropped: DroppedSource) => void) | undefined;
  readonly #entries = new Map<string, { dropped: DroppedSource; code: ErrorCode | undefined }>();

  constructor(context: Context, onDrop?: (dropped: DroppedSource) => void) {
    this.#context = context;
    this.#onDrop = onDrop && context.callback(onDrop);
  }

  get list(): DroppedSource[] {
    return [...this.#entries.values()].map(({ dropped }) => dropped);
  }

  /** Returns `thrown` if a peer may have caused it, and throws it again if it must end the fetch. */
  peersFault(thrown: unknown): SnapcodecError {
    this.#context.throwIfAborted();
    const error = toSnapcodecError(thrown);
    if (isCallersError(thrown) || (OWN_FAULTS.includes(error.code) && !(error instanceof NoRoom))) throw thrown;
    return error;
  }

  /** A cause that is given as text does not decide the code of a failure. */
  add(source: string, cause: string | SnapcodecError, file?: string): void {
    const isText = typeof cause === 'string';
    const reason = isText ? cause : new SnapcodecError(cause.code, cause.reason, { ...cause, file: undefined }).message;
    const key = JSON.stringify([source, file, reason]);
    if (this.#entries.has(key)) return;
    const dropped = { source, ...(file && { file }), reason };
    this.#entries.set(key, { dropped, code: isText ? undefined : cause.code });
    this.#onDrop?.(dropped);
  }

  /** The error of a fetch that has run out of sources. The most telling reason comes first, and gives the code. */
  failure(summary: string): SnapcodecError {
    const weigh = (code: ErrorCode | undefined, { file }: DroppedSource) =>
      code === undefined ? 0 : 1 + (file ? 2 : 0) + (code === 'NETWORK' ? 0 : 3);
    const entries = [...this.#entries.values()].sort((a, b) => weigh(b.code, b.dropped) - weigh(a.code, a.dropped));
    const reasons = entries
      .slice(0, REASONS_SHOWN)
      .map(({ dropped: { source, file, reason } }) => `${source}${file ? ` (${file})` : ''}: ${reason}`);
    if (entries.length > REASONS_SHOWN) reasons.push(`and ${entries.length - REASONS_SHOWN} more`);
    return new SnapcodecError(entries[0]?.code ?? 'NETWORK', [summary, reasons.join('; ')].filter(Boolean).join('. '));
  }
}
