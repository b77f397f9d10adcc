import { viewOf } from '../../binary/bytes.js';
import { SnapcodecError } from '../../errors.js';
import type { Context } from '../../runtime/context.js';
import { checkLimit } from '../../runtime/limits.js';
import type { Compression } from '../names.js';
import { compressionByMagic } from '../sniff.js';
import type { Source, SourceReader } from '../sources/source.js';
import { Spool } from '../sources/spool.js';

/** A tar entry takes at least this much, so even an archive with a frame for each entry stays within the limit. */
const BYTES_PER_FRAME = 1024;

/** What a decompressor works on, and what it has found out. It outlives the passes. */
export interface Unpacking {
  readonly context: Context;
  readonly source: Source;
  /** There will be one pass, probably a short one, so nothing is worth keeping or decoding ahead. */
  readonly once: boolean;
  /** How many passes have begun. */
  passes: number;
  /** Packed bytes that the latest chunk and those before it came from. */
  position: number;
  /** The unpacked bytes that this pass has handed out, and the frames or blocks that `countFrame` has seen in it. */
  unpacked: number;
  framesSeen: number;
  frames: number;
  largestWindow: number;
  /** The bytes after the last frame, which belong to no frame. */
  stray?: { offset: number; size: number };
}

/** Starts a pass over the unpacked stream. Its chunks are borrowed. */
export type Unpacker = () => AsyncGenerator<Uint8Array>;

export function truncated(compression: Compression, offset: number): SnapcodecError {
  return new SnapcodecError('TRUNCATED', `the archive is truncated: its ${compression} stream stops short`, { offset });
}

export function damaged(compression: Compression, fault: string, offset: number): SnapcodecError {
  return new SnapcodecError('BAD_COMPRESSION', `the ${compression} stream is damaged: ${fault}`, { offset });
}

/** `peek` for bytes that must be there. */
export async function need(input: SourceReader, count: number, compression: Compression): Promise<Uint8Array> {
  const bytes = await input.peek(count);
  if (bytes.length < count) throw truncated(compression, input.position + bytes.length);
  return bytes;
}

/** Each frame costs time even if it is empty, so their number must be in proportion to what they unpack to. */
export function countFrame(job: Unpacking, offset: number): void {
  const excess = ++job.framesSeen - Math.floor(job.unpacked / BYTES_PER_FRAME);
  checkLimit(job.context.limits, 'overheadCount', excess, { offset });
}

/** Notes that the input from `offset` on belongs to no frame. A stream must be read to its end to tell how much that is. */
export async function noteStrayBytes(job: Unpacking, input: SourceReader, offset = input.position): Promise<void> {
  const { source, context } = job;
  if (!(source instanceof Spool || source.isArriving)) input.skip(Math.max(0, (source.size ?? 0) - input.position));
  for (let rest = await input.peek(1); rest.length > 0; rest = await input.peek(1)) {
    input.skip(rest.length);
    checkLimit(context.limits, 'trailingSize', input.position - offset, { offset });
  }
  if (input.position > offset) job.stray = { offset, size: input.position - offset };
}

/** Passes over the skippable frames of zstd and lz4. True if a frame of `compression` comes next. */
export async function findFrame(job: Unpacking, input: SourceReader, compression: 'zstd' | 'lz4'): Promise<boolean> {
  for (;;) {
    countFrame(job, input.position);
    const head = await input.peek(4);
    const kind = compressionByMagic(head);
    if (kind !== 'zstd' || head[0] >> 4 !== 5) return kind === compression;
    const size = viewOf(await need(input, 8, compression)).getUint32(4, true);
    // The last byte is read, or a cut inside the frame would go unseen.
    input.skip(8 + size - 1);
    await need(input, 1, compression);
    input.skip(1);
  }
}
