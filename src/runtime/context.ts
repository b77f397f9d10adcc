import { tmpdir } from 'node:os';
import { setImmediate } from 'node:timers/promises';
import { SnapcodecError, toSnapcodecError } from '../errors.js';
import { explainBundling } from './bundling.js';
import { DEFAULT_LIMITS, type Limits } from './limits.js';
import { WorkerPool } from './pool.js';
import { defaultThreads } from './resources.js';
import { Scratch } from './scratch.js';

/** How far one pass over the input has come. An operation may make several passes, and each starts again at 0. */
export interface Progress {
  /** What the pass is for, such as `hashing` or `writing`. It is meant for display, and may change between releases. */
  phase: string;
  /** The bytes read so far, counted as the input is stored (compressed, for an archive). */
  done: number;
  /** The size of the input in the same unit. It is missing where it is not known, as for a pipe. */
  total?: number;
}

/** The options that every operation takes. */
export interface RunOptions {
  /**
   * The number of worker threads. The default is one for each core, as far as the memory and the cgroup of the
   * process allow. With 1, the work stays on the calling thread, except that writing bzip2 always uses one worker.
   */
  threads?: number;
  /** The directory for temporary files. The default is the system's temporary directory. */
  scratch?: string;
  /** Changes to the bounds on what an input may ask for. A limit that is left out keeps its default. */
  limits?: Partial<Limits>;
  /** Stops the operation, which then removes its temporary files and partial output, and fails with `ABORTED`. */
  signal?: AbortSignal;
  /** Called often while the input is read. If it throws, the operation stops and fails with that same error. */
  onProgress?: (progress: Progress) => void;
  /** Called at once with a warning about the input or the machine. The report lists these warnings too. */
  onWarning?: (warning: string) => void;
}

/** What callers' callbacks have thrown. An operation that runs inside another passes these on unchanged too. */
const callersErrors = new WeakSet<object>();

/** Whether `error` was thrown by a callback of the library's caller, and so must reach the caller as it is. */
export function isCallersError(error: unknown): boolean {
  return callersErrors.has(Object(error));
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
  readonly #onWarning: RunOptions['onWarning'];
  readonly #warnings = new Set<string>();
  #callbackFailure: { error: unknown } | undefined;
  readonly #cleanups: (() => unknown)[] = [];

  constructor(options: RunOptions = {}) {
    this.workers = WorkerPool.take(options.threads ?? defaultThreads());
    this.scratch = new Scratch(options.scratch ?? tmpdir());
    const limits = Object.entries(options.limits ?? {}).filter(([, value]) => value !== undefined);
    this.limits = { ...DEFAULT_LIMITS, ...Object.fromEntries(limits) };
    this.signal = options.signal;
    this.#onProgress = options.onProgress && this.callback(options.onProgress);
    this.#onWarning = options.onWarning && this.callback(options.onWarning);
    const stop = () => this.workers.fail(aborted(this.signal));
    this.signal?.addEventListener('abort', stop);
    this.defer(() => this.signal?.removeEventListener('abort', stop));
  }

  throwIfAborted(): void {
    if (this.#callbackFailure) throw this.#callbackFailure.error;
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

  /** Records something that the user should know about the input. `withContext` adds it to the report's `warnings`. */
  warn(message: string): void {
    if (this.#warnings.has(message)) return;
    this.#warnings.add(message);
    this.#onWarning?.(message);
  }

  /** What `warn` has recorded, for an operation that prints or returns its warnings before it ends. */
  get warnings(): string[] {
    return [...this.#warnings];
  }

  /** Wraps a function of the library's caller. If it throws or rejects, the operation fails with that very error. */
  callback<Args extends unknown[], Result>(call: (...args: Args) => Result): (...args: Args) => Result {
    const record = (error: unknown): never => {
      this.#callbackFailure ??= { error };
      callersErrors.add(Object(error));
      throw error;
    };
    return (...args) => {
      try {
        const result = call(...args);
        if (!(result instanceof Promise)) return result;
        const recorded = result.catch(record);
        // Nobody waits for the promise of a progress callback. Its failure stops the operation at the next check.
        recorded.catch(() => {});
        return recorded as Result;
      } catch (error) {
        return record(error);
      }
    };
  }

  /** What the operation throws at its caller, given what was thrown inside it. */
  failure(error: unknown): unknown {
    if (this.#callbackFailure) return this.#callbackFailure.error;
    return isCallersError(error) ? error : explainBundling(this.explain(error));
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

/** Puts the context's warnings in front of those of a report. A result without `warnings` stays as it is. */
function withWarnings<T>(result: T, { warnings }: Context): T {
  const own = typeof result === 'object' && result !== null && 'warnings' in result ? result.warnings : undefined;
  if (warnings.length === 0 || !Array.isArray(own)) return result;
  return { ...result, warnings: [...warnings.filter((warning) => !own.includes(warning)), ...own] };
}

/**
 * Runs an operation, and leaves no worker, handle or scratch file behind. Whatever it throws is a SnapcodecError, or
 * the error of one of the caller's own callbacks.
 */
export async function withContext<T>(options: RunOptions, operation: (context: Context) => Promise<T>): Promise<T> {
  const context = new Context(options);
  try {
    context.throwIfAborted();
    return withWarnings(await operation(context), context);
  } catch (error) {
    throw context.failure(error);
  } finally {
    await context.close();
  }
}

/** An iterator that is dropped halfway never runs its `finally`, so its context is closed once it has been collected. */
const dropped = new FinalizationRegistry<{ context?: Context }>(({ context }) => context?.close().catch(() => {}));

async function* stream<T>(
  options: RunOptions,
  operation: (context: Context) => AsyncIterable<T>,
  open: { context?: Context },
): AsyncGenerator<T> {
  const context = new Context(options);
  open.context = context;
  try {
    context.throwIfAborted();
    yield* operation(context);
  } catch (error) {
    throw context.failure(error);
  } finally {
    open.context = undefined;
    await context.close();
  }
}

/** `withContext` for an operation that yields. The context ends when the iteration does, or is broken off. */
export function streamWithContext<T>(
  options: RunOptions,
  operation: (context: Context) => AsyncIterable<T>,
): AsyncGenerator<T> {
  const open = {};
  const iterator = stream(options, operation, open);
  dropped.register(iterator, open);
  return iterator;
}
