import { availableParallelism, tmpdir } from 'node:os';
import { setImmediate } from 'node:timers/promises';
import { SnapcodecError, toSnapcodecError } from '../errors.js';
import { DEFAULT_LIMITS, type Limits } from './limits.js';
import { WorkerPool } from './pool.js';
import { Scratch } from './scratch.js';

/** How far one pass over the input has come, in bytes of the input as it is stored. */
export interface Progress {
  phase: string;
  done: number;
  /** Missing for a pipe. */
  total?: number;
}

/** The options that every operation takes. */
export interface RunOptions {
  /** Worker threads. Default: one for each core. */
  threads?: number;
  /** Where to spill what does not stay in memory. Default: the system's temporary directory. */
  scratch?: string;
  limits?: Partial<Limits>;
  signal?: AbortSignal;
  onProgress?: (progress: Progress) => void;
}

/** What one operation owns: its workers, its scratch directory and whatever else must be released at its end. */
export class Context {
  readonly workers: WorkerPool;
  readonly scratch: Scratch;
  readonly limits: Limits;
  readonly signal: AbortSignal | undefined;
  /** What the pass under way is for, as the progress bar shows it. */
  phase = 'reading';
  readonly #onProgress: RunOptions['onProgress'];
  readonly #cleanups: (() => unknown)[] = [];

  constructor(options: RunOptions = {}) {
    this.workers = new WorkerPool(options.threads ?? availableParallelism());
    this.scratch = new Scratch(options.scratch ?? tmpdir());
    const limits = Object.entries(options.limits ?? {}).filter(([, value]) => value !== undefined);
    this.limits = { ...DEFAULT_LIMITS, ...Object.fromEntries(limits) };
    this.signal = options.signal;
    this.#onProgress = options.onProgress;
    const stop = () => this.workers.fail(aborted(this.signal));
    this.signal?.addEventListener('abort', stop);
    this.defer(() => this.signal?.removeEventListener('abort', stop));
  }

  throwIfAborted(): void {
    if (this.signal?.aborted) throw aborted(this.signal);
  }

  /** Lets the event loop run, and with it a signal handler, in the middle of work that otherwise waits for nothing. */
  async yieldToEventLoop(): Promise<void> {
    await setImmediate();
    this.throwIfAborted();
  }

  progress(done: number, total?: number, phase = this.phase): void {
    this.#onProgress?.({ phase, done, total });
  }

  /** Runs `cleanup` when the operation ends, however it does; the last one given runs first. */
  defer(cleanup: () => unknown): void {
    this.#cleanups.push(cleanup);
  }

  async close(): Promise<void> {
    await this.workers.close();
    for (const cleanup of this.#cleanups.splice(0).reverse()) {
      try {
        await cleanup();
      } catch {
        // The operation's own result or error matters more, and the other cleanups must still run.
      }
    }
    this.scratch.remove();
  }

  /** An abort surfaces as whatever it interrupted; the caller should see the abort. */
  explain(error: unknown): SnapcodecError {
    return this.signal?.aborted ? aborted(this.signal) : toSnapcodecError(error);
  }
}

function aborted(signal: AbortSignal | undefined): SnapcodecError {
  return new SnapcodecError('ABORTED', 'the operation was aborted', {}, { cause: signal?.reason });
}

/** Runs an operation, and leaves no worker, handle or scratch file behind. Whatever it throws is a SnapcodecError. */
export async function withContext<T>(options: RunOptions, operation: (context: Context) => Promise<T>): Promise<T> {
  const context = new Context(options);
  try {
    context.throwIfAborted();
    return await operation(context);
  } catch (error) {
    throw context.explain(error);
  } finally {
    await context.close();
  }
}

/** `withContext` for an operation that yields. The context ends when the iteration does, or is broken off. */
export async function* streamWithContext<T>(
  options: RunOptions,
  operation: (context: Context) => AsyncIterable<T>,
): AsyncGenerator<T> {
  const context = new Context(options);
  try {
    context.throwIfAborted();
    yield* operation(context);
  } catch (error) {
    throw context.explain(error);
  } finally {
    await context.close();
  }
}
