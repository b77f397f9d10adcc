import { SnapcodecError } from '../../../errors.js';
import { BatchBuffers } from '../../../runtime/batch-buffers.js';
import type { Context } from '../../../runtime/context.js';
import { checkLimit } from '../../../runtime/limits.js';
import { mapOrdered } from '../../../runtime/ordered.js';
import { SourceReader } from '../../sources/source.js';
import { damaged, findFrame, need, noteStrayBytes, type Unpacking } from '../unpacking.js';
import { createDecoder, decode, decodeTask, type ZstdDecoder } from './decoder.js';
import { type FrameHeader, peekFrameHeader, readFrame } from './frames.js';

const MiB = 2 ** 20;
/** A frame that states a size in this range is decoded whole by a worker. Agave's frames are 32 MiB. */
const SMALLEST_WHOLE = MiB / 4;
const LARGEST_WHOLE = 32 * MiB;
/** This is libzstd's default, and our build of it has no call to change that. Validators refuse more too. */
const LARGEST_WINDOW = 128 * MiB;

/** Any other frame is streamed in steps that fit the processor's cache beside the window. */
const STEP_SIZE = MiB / 4;
/** Once this much of a frame has been streamed, a worker takes over, and fills pieces of this size. */
const PIECE_SIZE = 8 * MiB;
const PIECE_INPUT_SIZE = 2 * MiB;

/** The idle decoders for whole frames. They are kept for an operation's other passes and archives. */
const spareDecoders = new WeakMap<Context, ZstdDecoder[]>();

/** Unpacked bytes, and the position in the source that they bring the pass to. */
interface Unpacked {
  bytes: Uint8Array;
  position: number;
  /** If this is set, the bytes can be lent to batches, and it takes their memory back. */
  recycle?(): void;
}

/** A frame whose packed bytes have been read into a decoder's input. */
interface WholeFrame {
  header: FrameHeader;
  decoder: ZstdDecoder;
  offset: number;
  size: number;
}

/** How far the streaming of a frame has come. From `start` to `end`, the decoder's input has not been used yet. */
interface StreamedFrame {
  offset: number;
  start: number;
  end: number;
  produced: number;
  isOutputFull: boolean;
  hasEnded: boolean;
}

export function unpack(job: Unpacking): AsyncGenerator<Uint8Array> {
  return new ZstdPass(job).chunks();
}

function isDecodedWhole({ contentSize = 0 }: FrameHeader): boolean {
  return contentSize >= SMALLEST_WHOLE && contentSize <= LARGEST_WHOLE;
}

/** libzstd leaves this check out when a frame's last block is empty. */
function checkContentSize({ contentSize }: FrameHeader, produced: number, offset: number): void {
  if (contentSize !== undefined && produced !== contentSize)
    throw damaged('zstd', 'a frame is not of its stated size', offset);
}

/** Has the next item made while the caller uses the one before it. */
async function* oneAhead<T>(items: AsyncGenerator<T>): AsyncGenerator<T> {
  let next = items.next();
  try {
    for (let item = await next; !item.done; item = await next) {
      next = items.next();
      next.catch(() => {});
      yield item.value;
    }
  } finally {
    await items.return(undefined);
  }
}

class ZstdPass {
  readonly #job: Unpacking;
  readonly #input: SourceReader;
  readonly #buffers: BatchBuffers;
  readonly #streamer = createDecoder(PIECE_INPUT_SIZE, STEP_SIZE);
  #frames = 0;

  constructor(job: Unpacking) {
    this.#job = job;
    this.#input = new SourceReader(job.source);
    this.#buffers = BatchBuffers.of(job.context);
  }

  async *chunks(): AsyncGenerator<Uint8Array> {
    const job = this.#job;
    for await (const { bytes, position, recycle } of this.#unpackFrames()) {
      job.position = position;
      if (recycle) this.#buffers.lend(bytes, recycle);
      try {
        yield bytes;
      } finally {
        if (recycle) this.#buffers.giveBack(bytes);
      }
    }
    job.frames = this.#frames;
    await noteStrayBytes(job, this.#input);
  }

  async *#unpackFrames(): AsyncGenerator<Unpacked> {
    while (await findFrame(this.#job, this.#input, 'zstd')) {
      const before = this.#frames;
      const header = await peekFrameHeader(this.#input);
      // The first pass usually wants only the manifest, and may end inside the first frame.
      const mayEndHere = this.#job.once || (before === 0 && this.#job.passes === 1);
      if (!mayEndHere && isDecodedWhole(header)) yield* this.#decodeWholeFrames();
      if (this.#frames === before) yield* this.#stream(header);
    }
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

  async *#stream(header: FrameHeader): AsyncGenerator<Unpacked> {
    const { context, once } = this.#job;
    const offset = this.#input.position;
    const frame = { offset, start: 0, end: 0, produced: 0, isOutputFull: false, hasEnded: false };
    this.#admit(header, offset);
    while (!frame.hasEnded && (once || frame.produced < PIECE_SIZE)) yield await this.#step(frame);
    const pieces = async function* (pass: ZstdPass): AsyncGenerator<Unpacked> {
      while (!frame.hasEnded) yield await pass.#step(frame, pass.#buffers.take(PIECE_SIZE));
    };
    yield* context.workers.isParallel ? oneAhead(pieces(this)) : pieces(this);
    checkContentSize(header, frame.produced, offset);
  }

  /** Decodes the next part of a frame: one step on this thread, or as much as fits `piece` on a worker. */
  async #step(frame: StreamedFrame, piece?: Uint8Array): Promise<Unpacked> {
    const [input, decoder] = [this.#input, this.#streamer];
    if (frame.start === frame.end && !frame.isOutputFull) {
      // A short frame must not pay for a full buffer of the frames behind it.
      const room = decoder.input.subarray(0, 4096 + input.position - frame.offset);
      await need(input, 1, 'zstd');
      [frame.start, frame.end] = [0, await input.readInto(room)];
      for (let count = 1; piece && count > 0 && frame.end < room.length; frame.end += count) {
        count = await input.readInto(room.subarray(frame.end));
      }
    }
    const job = { decoder, start: frame.start, end: frame.end, offset: frame.offset, piece };
    const { used, produced, frameEnded } = await (piece ? this.#job.context.workers.run(decodeTask, job) : decode(job));
    const output = piece ?? decoder.output;
    frame.start += used;
    frame.produced += produced;
    frame.isOutputFull = produced === output.length;
    frame.hasEnded = frameEnded;
    const position = input.position - (frame.end - frame.start);
    if (frameEnded) input.unread(decoder.input.subarray(frame.start, frame.end));
    return { bytes: output.subarray(0, produced), position, recycle: piece && (() => this.#buffers.giveBack(piece)) };
  }

  /** Decodes frames side by side for as long as they are of a size for that, which may be none. */
  #decodeWholeFrames(): AsyncGenerator<Unpacked> {
    const { context } = this.#job;
    const spare = spareDecoders.get(context) ?? [];
    spareDecoders.set(context, spare);
    const decodeWhole = async ({ header, decoder, offset, size }: WholeFrame): Promise<Unpacked> => {
      const { produced, frameEnded } = await context.workers.run(decodeTask, { decoder, start: 0, end: size, offset });
      checkContentSize(header, frameEnded ? produced : -1, offset);
      return {
        bytes: decoder.output.subarray(0, produced),
        position: offset + size,
        recycle: () => spare.push(decoder),
      };
    };
    // Unpacking is at most half of the work of a pass, and each frame in flight costs its size in memory.
    const ahead = context.workers.size === 1 ? 0 : Math.ceil(context.workers.size / 2);
    return mapOrdered(this.#readWholeFrames(spare), 1 + ahead, decodeWhole);
  }

  async *#readWholeFrames(spare: ZstdDecoder[]): AsyncGenerator<WholeFrame> {
    const input = this.#input;
    while (await findFrame(this.#job, input, 'zstd')) {
      const offset = input.position;
      const header = await peekFrameHeader(input);
      if (!isDecodedWhole(header)) return;
      // Pages cost nothing until they are touched, so every decoder has room for the largest frame.
      const decoder = spare.pop() ?? createDecoder(LARGEST_WHOLE + MiB, LARGEST_WHOLE);
      const size = await readFrame(input, header, decoder.input.subarray(0, (header.contentSize as number) + MiB));
      if (size === undefined) return void spare.push(decoder);
      this.#admit(header, offset);
      yield { header, decoder, offset, size };
    }
  }
}
