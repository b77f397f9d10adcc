import { sharedBytes } from '../../../binary/bytes.js';
import { SnapcodecError } from '../../../errors.js';
import type { Context } from '../../../runtime/context.js';
import { checkLimit } from '../../../runtime/limits.js';
import { mapOrdered } from '../../../runtime/ordered.js';
import { SourceReader } from '../../sources/source.js';
import { findFrame, need, noteStrayBytes, type Unpacking } from '../unpacking.js';
import { checkContentSize, decodeFrame, ZstdDecoder } from './decoder.js';
import { type FrameHeader, findFrameEnd, peekFrameHeader, scoutFrom } from './frames.js';

const MiB = 2 ** 20;
/** Frames of these sizes go to workers. Agave's are 32 MiB. */
const SMALLEST_PARALLEL = MiB / 4;
const LARGEST_PARALLEL = 32 * MiB;
/** Each costs a buffer, and this many already decode faster than one thread can hand the bytes on. */
const MOST_DECODERS = 6;
/** libzstd's default, and our build of it has no call to change that. Validators refuse more too. */
const LARGEST_WINDOW = 128 * MiB;

/** Buffers for whole frames, kept for an operation's other passes and archives. Untouched pages cost nothing. */
const spareBuffers = new WeakMap<Context, Uint8Array[]>();

interface Frame {
  start: number;
  end: number;
  size: number;
}

export function unpack(job: Unpacking): AsyncGenerator<Uint8Array> {
  return new ZstdPass(job).chunks();
}

class ZstdPass {
  readonly #job: Unpacking;
  readonly #input: SourceReader;
  readonly #decoder = new ZstdDecoder();
  #frames = 0;

  constructor(job: Unpacking) {
    this.#job = job;
    this.#input = new SourceReader(job.source);
  }

  async *chunks(): AsyncGenerator<Uint8Array> {
    const job = this.#job;
    while (await findFrame(job, this.#input, 'zstd')) {
      const before = this.#frames;
      const header = await peekFrameHeader(this.#input);
      const fd = job.source.descriptor();
      // The first frame is streamed while the workers start; a pass that wants only the manifest ends inside it.
      const parallel = before > 0 && job.context.workers.size > 1 && !job.once && suitsWorker(header);
      if (parallel && fd !== undefined) yield* this.#decodeOnWorkers(fd);
      if (this.#frames === before) yield* this.#stream(header);
    }
    job.frames = this.#frames;
    await noteStrayBytes(job, this.#input);
  }

  #admit({ window }: FrameHeader, offset: number): void {
    checkLimit(this.#job.context.limits, 'windowSize', window, { offset });
    if (window > LARGEST_WINDOW) {
      const place = { offset, expected: `at most ${LARGEST_WINDOW}`, found: `${window}` };
      throw new SnapcodecError('LIMIT_EXCEEDED', 'the zstd window is too large; unpack with zstd -d --long=31', place);
    }
    this.#job.largestWindow = Math.max(this.#job.largestWindow, window);
    this.#frames++;
  }

  async *#stream(header: FrameHeader): AsyncGenerator<Uint8Array> {
    const input = this.#input;
    const decoder = this.#decoder;
    const start = input.position;
    this.#admit(header, start);
    let produced = 0;
    do {
      if (decoder.needsInput) {
        // A short frame must not pay for a full buffer of the frames behind it.
        const packed = (await need(input, 1, 'zstd')).subarray(0, 4096 + input.position - start);
        decoder.load((room) => {
          room.set(packed.subarray(0, room.length));
          return Math.min(packed.length, room.length);
        });
      }
      const bytes = decoder.step(start);
      input.skip(decoder.used);
      produced += bytes.length;
      this.#job.position = input.position;
      yield bytes;
    } while (!decoder.frameEnded);
    checkContentSize(header.contentSize, produced, start);
  }

  /** Decodes frames for as long as they suit a worker, which may be none. */
  async *#decodeOnWorkers(fd: number): AsyncGenerator<Uint8Array> {
    const { context } = this.#job;
    const spare = spareBuffers.get(context) ?? [];
    spareBuffers.set(context, spare);
    const depth = Math.min(context.workers.size, MOST_DECODERS) + 1;
    const ring = spare.splice(0, depth);
    let count = 0;
    const decode = async ({ start, end, size }: Frame) => {
      const slot = count++ % depth;
      ring[slot] ??= sharedBytes(LARGEST_PARALLEL);
      const output = ring[slot].subarray(0, size);
      await context.workers.run(decodeFrame, { fd, start, end, output });
      return { end, output };
    };
    try {
      for await (const { end, output } of mapOrdered(this.#suitableFrames(), depth, decode)) {
        this.#input.skip(end - this.#input.position);
        this.#job.position = end;
        // In pieces, so that replies from the workers are seen to in between.
        for (let at = 0; at < output.length; at += MiB) yield output.subarray(at, at + MiB);
      }
    } finally {
      spare.push(...ring);
    }
  }

  async *#suitableFrames(): AsyncGenerator<Frame> {
    const scout = scoutFrom(this.#job, this.#input.position);
    while (await findFrame(this.#job, scout, 'zstd')) {
      const start = scout.position;
      const header = await peekFrameHeader(scout);
      const end = suitsWorker(header) ? await findFrameEnd(scout, header, start + 2 * LARGEST_PARALLEL) : undefined;
      if (end === undefined) return;
      this.#admit(header, start);
      scout.skip(end - scout.position);
      yield { start, end, size: header.contentSize as number };
    }
  }
}

function suitsWorker({ contentSize = 0 }: FrameHeader): boolean {
  return contentSize >= SMALLEST_PARALLEL && contentSize <= LARGEST_PARALLEL;
}
