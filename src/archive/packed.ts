import { setImmediate } from 'node:timers/promises';
import { locate, SnapcodecError } from '../errors.js';
import type { Context } from '../runtime/context.js';
import { checkLimit } from '../runtime/limits.js';
import { type Archive, type ArchiveEntry, initialFacts } from './archive.js';
import { loadUnpacker } from './compression/load.js';
import { damaged, type Unpacker, type Unpacking } from './compression/unpacking.js';
import { type ArchiveName, type Compression, parseArchiveName } from './names.js';
import type { Source } from './sources/source.js';
import { TarReader } from './tar/read.js';

const MiB = 2 ** 20;
const GiB = 2 ** 30;
/**
 * A sparse storage of an idle old ledger is 4 MiB long and packs to a few hundred bytes. Holes are cheap to produce, so
 * this many of their bytes count as one towards the limit on expansion.
 */
const HOLE_DISCOUNT = 64;

export interface Origin {
  label: string;
  fileName: string | undefined;
  source: Source;
}

/** What one pass has handed out, apart from the unpacked bytes. */
interface PassTotals {
  holes: number;
  ended: boolean;
}

/** A tar, compressed or not. */
export class PackedArchive implements Archive {
  readonly label: string;
  readonly fileName: string | undefined;
  readonly name: ArchiveName | undefined;
  readonly size: number | undefined;
  readonly compression: Compression;
  readonly facts = initialFacts();
  readonly #job: Unpacking;
  #unpacker: Unpacker | undefined;

  constructor(context: Context, { label, fileName, source }: Origin, compression: Compression, once: boolean) {
    this.label = label;
    this.fileName = fileName;
    this.name = fileName === undefined ? undefined : parseArchiveName(fileName);
    this.size = source.size;
    this.compression = compression;
    this.#job = {
      context,
      source,
      once,
      passes: 0,
      position: 0,
      unpacked: 0,
      framesSeen: 0,
      frames: 1,
      largestWindow: 0,
    };
    this.#startWorkersIfLarge();
  }

  get packedPosition(): number {
    return this.#job.position;
  }

  stopKeeping(): void {
    this.#job.source.stopKeeping();
  }

  async *entries(): AsyncGenerator<ArchiveEntry> {
    const job = this.#job;
    const tally = { holes: 0, ended: false };
    Object.assign(job, { passes: job.passes + 1, position: 0, unpacked: 0, framesSeen: 0 });
    const chunks = this.#unpack(tally);
    const tar = new TarReader(chunks, {
      limits: job.context.limits,
      onHole: (size) => {
        tally.holes += size;
        return this.#checkpoint(tally);
      },
      explain: (error) => locate(this.#rootCause(error, tally), { file: this.label }),
    });
    try {
      yield* tar.entries();
    } finally {
      await chunks.return(undefined);
    }
    Object.assign(this.facts, tar.facts, {
      unpackedSize: job.unpacked,
      frames: job.frames,
      largestWindow: job.largestWindow,
      trailingBytes: tar.facts.trailingBytes + (job.stray?.size ?? 0),
    });
  }

  async *#unpack(tally: PassTotals): AsyncGenerator<Uint8Array> {
    const job = this.#job;
    job.source.checkUnchanged();
    this.#unpacker ??= await loadUnpacker(this.compression, job);
    for await (const chunk of this.#unpacker()) {
      job.unpacked += chunk.length;
      await this.#checkpoint(tally);
      yield chunk;
    }
    tally.ended = true;
    job.position = this.size ?? job.position;
    await this.#checkpoint(tally);
  }

  /** Runs before each chunk is handed out. */
  async #checkpoint({ holes }: PassTotals): Promise<void> {
    const { context, source, position, unpacked } = this.#job;
    source.checkUnchanged();
    const counted = Math.max(0, unpacked - GiB) + Math.max(0, holes - 2 * GiB) / HOLE_DISCOUNT;
    // Only the bytes that were read count: a server can claim any size, and a file can be padded at its end.
    checkLimit(context.limits, 'expansion', Math.ceil(counted / Math.max(1, position)));
    this.#startWorkersIfLarge();
    context.progress(position, this.size);
    // Reading a file never waits, so signals and the workers' replies would not get a turn.
    await setImmediate();
    context.throwIfAborted();
  }

  #startWorkersIfLarge(): void {
    const { context, once, position } = this.#job;
    if (!once && (this.size ?? position) > (this.compression === 'bzip2' ? MiB : 8 * MiB)) context.workers.start();
  }

  #rootCause(error: unknown, { ended }: PassTotals): unknown {
    const { context, source, stray } = this.#job;
    try {
      source.checkUnchanged();
    } catch (change) {
      return context.explain(change);
    }
    const tarStopsAtStray = ended && stray && error instanceof SnapcodecError && error.code === 'TRUNCATED';
    return context.explain(tarStopsAtStray ? damaged(this.compression, 'a frame has no magic', stray.offset) : error);
  }
}
