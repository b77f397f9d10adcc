import { copyInto } from '../../binary/copy.js';
import { SnapcodecError } from '../../errors.js';
import type { Context } from '../../runtime/context.js';
import type { ScratchFile } from '../../runtime/scratch.js';
import type { Source } from './source.js';

const KEPT_IN_MEMORY = 8 * 2 ** 20;

/** Makes a stream readable more than once. It pulls only what is asked for, and keeps that in memory or in scratch. */
export class Spool implements Source {
  readonly size: number | undefined;
  readonly #context: Context;
  readonly #stream: AsyncIterator<Uint8Array>;
  #store: Uint8Array | ScratchFile = new Uint8Array(0);
  #keeping = true;
  #kept = 0;
  #pulled = 0;
  /** The chunk that ends at `#pulled`. */
  #latest: Uint8Array = new Uint8Array(0);
  #ended = false;
  #closed = false;
  /** The pull under way. One that failed stays, so that no later pass mistakes the failure for the end. */
  #pull: Promise<void> | undefined;

  constructor(context: Context, stream: AsyncIterable<Uint8Array>, size?: number) {
    this.size = size;
    this.#context = context;
    this.#stream = stream[Symbol.asyncIterator]();
    // The result is not awaited, because a stream that waits for a silent peer would answer only when the peer does.
    context.defer(() => {
      this.#closed = true;
      void Promise.resolve(this.#stream.return?.()).catch(() => {});
    });
  }

  async read(into: Uint8Array, position: number): Promise<number> {
    while (position >= this.#pulled) {
      if (this.#ended) return 0;
      this.#pull ??= this.#pullChunk();
      await this.#pull;
    }
    const inLatest = position - (this.#pulled - this.#latest.length);
    if (inLatest < 0) return this.#readKept(into, position);
    const bytes = this.#latest.subarray(inLatest, inLatest + into.length);
    copyInto(into, 0, bytes);
    return bytes.length;
  }

  checkUnchanged(): void {}

  stopKeeping(): void {
    this.#keeping = false;
  }

  /**
   * Pulls the stream in the background for as long as it is kept, even if nobody reads. A server cuts off a transfer that is
   * left idle. A failure is kept for the reader who reaches that place.
   */
  fillAhead(): void {
    const fill = async () => {
      while (!this.#ended && this.#keeping) {
        this.#pull ??= this.#pullChunk();
        await this.#pull;
      }
    };
    fill().catch(() => {});
  }

  #readKept(into: Uint8Array, position: number): number {
    const count = Math.min(into.length, this.#kept - position);
    if (count <= 0) throw new SnapcodecError('INTERNAL', 'a stream that was opened for one pass is read again');
    if (this.#store instanceof Uint8Array) into.set(this.#store.subarray(position, position + count));
    else this.#store.read(into.subarray(0, count), position);
    return count;
  }

  async #pullChunk(): Promise<void> {
    // The stream may use that memory again from now on.
    this.#latest = new Uint8Array(0);
    const next = await this.#nextUnlessAborted();
    // Keeping a chunk now would create a scratch file that nobody removes.
    if (this.#closed) throw new SnapcodecError('ABORTED', 'the operation has ended');
    if (next.done) this.#ended = true;
    else this.#accept(next.value);
    this.#pull = undefined;
  }

  #accept(chunk: Uint8Array): void {
    if (!(chunk instanceof Uint8Array)) {
      throw new SnapcodecError('USAGE', 'a stream must yield bytes', { expected: 'Uint8Array', found: typeof chunk });
    }
    if (this.#keeping) this.#keep(chunk);
    this.#latest = chunk;
    this.#pulled += chunk.length;
  }

  async #nextUnlessAborted(): Promise<IteratorResult<Uint8Array>> {
    const context = this.#context;
    let interrupt = () => {};
    try {
      return await new Promise((resolve, reject) => {
        context.throwIfAborted();
        interrupt = () => reject(context.explain(undefined));
        context.signal?.addEventListener('abort', interrupt);
        Promise.resolve(this.#stream.next()).then(resolve, (error) => reject(streamFailure(error)));
      });
    } finally {
      context.signal?.removeEventListener('abort', interrupt);
    }
  }

  #keep(chunk: Uint8Array): void {
    const needed = this.#kept + chunk.length;
    if (this.#store instanceof Uint8Array && needed > this.#store.length) {
      const kept = this.#store.subarray(0, this.#kept);
      this.#store = needed > KEPT_IN_MEMORY ? this.#spill(kept) : grown(kept, Math.min(4 * needed, KEPT_IN_MEMORY));
    }
    if (this.#store instanceof Uint8Array) this.#store.set(chunk, this.#kept);
    else this.#store.append(chunk);
    this.#kept += chunk.length;
  }

  #spill(kept: Uint8Array): ScratchFile {
    const file = this.#context.scratch.file();
    file.append(kept);
    return file;
  }
}

function grown(bytes: Uint8Array, size: number): Uint8Array {
  const larger = new Uint8Array(size);
  larger.set(bytes);
  return larger;
}

function streamFailure(error: unknown): SnapcodecError {
  if (error instanceof SnapcodecError) return error;
  const reason = error instanceof Error ? error.message : String(error);
  return new SnapcodecError('IO', `the stream failed: ${reason}`, {}, { cause: error });
}
