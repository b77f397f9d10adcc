import { isZero } from '../../binary/bytes.js';
import { type ErrorPlace, locate, SnapcodecError } from '../../errors.js';
import { checkLimit, type Limits } from '../../runtime/limits.js';
import type { ArchiveEntry, ContainerFacts } from '../archive.js';
import { describeContent } from '../sniff.js';
import { ZEROS } from '../zeros.js';
import {
  BLOCK,
  badTar,
  decimal,
  type Header,
  looksLikeTar,
  paddingAfter,
  parseHeader,
  parsePaxRecords,
  textAt,
} from './header.js';
import { cutShort, TarInput } from './input.js';
import { checkSparseMap, readGnuSparseMap, readPaxSparseMap, type SparseMap } from './sparse.js';

/** A long name or a PAX header is held in memory, so its size is bounded. */
const LARGEST_EXTENSION = 2 ** 23;
/** These flags mark a long name, a long link name, a PAX header for the next entry, and one for all entries. */
const EXTENSION_FLAGS = 'LKxg';
const FILE_FLAGS = '07S';
/** A file with content explains this many header blocks, and one more for every 2 KiB, which covers its sparse map. */
const BLOCKS_PER_FILE = 8;
const BYTES_PER_MAP_BLOCK = 2048;
/** A file that is shorter than this holds no account. */
const SMALLEST_CONTENT = 64;

/** What the tar reader needs of the pass that it serves. */
export interface TarHost {
  limits: Limits;
  /** Called before `size` zeros are handed out for a hole. */
  onHole(size: number): Promise<void>;
  /** The error to throw for one that arose while reading. */
  explain(error: unknown): unknown;
}

/** What the headers before an entry's own say about it. */
interface Extensions {
  longName?: string;
  pax?: [string, string][];
}

/** How far an entry's body has been read. */
interface Body extends SparseMap {
  path: string;
  offset: number;
  /** The index in `runs` of the run at or after `offset`. */
  run: number;
  /** Where the next header lies in the tar. */
  next: number;
}

/** One pass over a GNU, ustar or PAX tar. */
export class TarReader {
  readonly facts: Pick<ContainerFacts, 'trailingBytes' | 'paxGlobalHeader'> = {
    trailingBytes: 0,
    paxGlobalHeader: false,
  };
  readonly #input: TarInput;
  readonly #host: TarHost;
  #body: Body | undefined;
  /** Header blocks that no content explains. Each costs time, and millions of them pack to almost nothing. */
  #overhead = 0;
  /** A stream that has failed looks as if it had ended, so the first fault is kept. */
  #failure: unknown;

  constructor(chunks: AsyncIterator<Uint8Array>, host: TarHost) {
    this.#input = new TarInput(chunks);
    this.#host = host;
  }

  async *entries(): AsyncGenerator<ArchiveEntry> {
    try {
      for (let count = 1; ; count++) {
        const entry = await this.#nextEntry();
        if (!entry) break;
        checkLimit(this.#host.limits, 'entryCount', count);
        yield entry;
        if (this.#failure) throw this.#failure;
        await this.#input.skipTo((this.#body as Body).next);
        this.#body = undefined;
      }
      this.facts.trailingBytes = await this.#input.drain((count) =>
        checkLimit(this.#host.limits, 'trailingSize', count),
      );
    } catch (error) {
      throw this.#fail(error);
    } finally {
      this.#body = undefined;
    }
  }

  #fail(error: unknown): unknown {
    // A fault of the layer below has its offset in the packed file; naming an entry would change its meaning.
    const placed = error instanceof SnapcodecError && error.offset !== undefined;
    this.#failure ??= this.#host.explain(placed ? error : locate(error, { entry: this.#body?.path }));
    return this.#failure;
  }

  async #nextEntry(): Promise<ArchiveEntry | undefined> {
    const extensions: Extensions = {};
    for (;;) {
      const start = this.#input.position;
      const block = await (start === 0 ? this.#firstBlock() : this.#input.read());
      try {
        if (isZero(block)) return await this.#endMark(extensions);
        const header = parseHeader(block);
        if (!EXTENSION_FLAGS.includes(header.flag)) return await this.#entry(header, block, extensions);
        await this.#extend(header, extensions);
      } catch (error) {
        throw atTarOffset(error, start);
      }
    }
  }

  #addOverhead(blocks: number): void {
    this.#overhead += blocks;
    checkLimit(this.#host.limits, 'overheadCount', Math.ceil(this.#overhead));
  }

  async #firstBlock(): Promise<Uint8Array> {
    const block = await this.#input.fill();
    if (block.length > 0 && !looksLikeTar(block)) {
      throw new SnapcodecError('NOT_A_SNAPSHOT', `not a tar archive: unpacked, it ${describeContent(block)}`);
    }
    if (block.length < BLOCK) throw cutShort();
    return block;
  }

  async #endMark(extensions: Extensions): Promise<undefined> {
    if (!isZero(await this.#input.read())) throw badTar('a tar header is all zeros, yet more follows');
    if (extensions.longName !== undefined || extensions.pax) throw badTar('an extended header has no entry');
  }

  async #extend({ flag, size }: Header, extensions: Extensions): Promise<void> {
    if (size > LARGEST_EXTENSION) {
      throw badTar('an extended header is too long', { expected: `at most ${LARGEST_EXTENSION}`, found: `${size}` });
    }
    if ((flag === 'L' && extensions.longName !== undefined) || (flag === 'x' && extensions.pax)) {
      throw badTar('an entry has two extended headers of one kind');
    }
    this.#addOverhead(1 + Math.ceil(size / BLOCK));
    const body = (await this.#input.read(new Uint8Array(size + paddingAfter(size)))).subarray(0, size);
    if (flag === 'L') extensions.longName = textAt(body, 0, size);
    if (flag === 'x') extensions.pax = parsePaxRecords(body);
    if (flag === 'g') this.facts.paxGlobalHeader = true;
  }

  async #entry(header: Header, block: Uint8Array, { longName, pax }: Extensions): Promise<ArchiveEntry> {
    const input = this.#input;
    const afterHeader = input.position;
    const fields = pax && new Map(pax);
    const rawPath = fields?.get('GNU.sparse.name') ?? fields?.get('path') ?? longName ?? header.name;
    const path = normalPath(rawPath);
    const stored = fields?.has('size') ? decimal(fields.get('size')) : header.size;
    // GNU's map lies before the stored bytes and is not counted among them; the PAX one is.
    let layout = header.flag === 'S' ? await readGnuSparseMap(block, input) : undefined;
    const end = input.position + stored;
    if (pax) layout ??= await readPaxSparseMap(pax, input);
    if (layout) checkSparseMap(layout, end - input.position);
    const { sparse, size, runs } = layout ?? { sparse: false, size: stored, runs: [0, stored] };
    checkLimit(this.#host.limits, 'entrySize', size, { entry: path });
    const content = end - input.position;
    const explained = content < SMALLEST_CONTENT ? 0 : BLOCKS_PER_FILE + content / BYTES_PER_MAP_BLOCK;
    this.#addOverhead(1 + (input.position - afterHeader) / BLOCK - explained);
    const body: Body = { sparse, size, runs, path, offset: 0, run: 0, next: end + paddingAfter(stored) };
    this.#body = body;
    return { path, rawPath, type: typeOf(header.flag, rawPath, size), size, sparse, chunks: () => this.#read(body) };
  }

  async *#read(body: Body): AsyncGenerator<Uint8Array> {
    const { runs, size } = body;
    while (body.offset < size) {
      if (body !== this.#body) throw new SnapcodecError('INTERNAL', 'an entry is read after the pass has left it');
      while (body.run < runs.length && runs[body.run] + runs[body.run + 1] <= body.offset) body.run += 2;
      const start = runs[body.run] ?? size;
      let chunk: Uint8Array;
      try {
        if (body.offset < start) {
          chunk = ZEROS.subarray(0, Math.min(start - body.offset, ZEROS.length));
          await this.#host.onHole(chunk.length);
        } else chunk = await this.#input.take(start + runs[body.run + 1] - body.offset);
      } catch (error) {
        throw this.#fail(error);
      }
      body.offset += chunk.length;
      yield chunk;
    }
  }
}

/** An error's `offset` counts in the file or in an entry, so the place of a header goes into the words. */
function atTarOffset(error: unknown, offset: number): unknown {
  if (!(error instanceof SnapcodecError) || error.code !== 'BAD_TAR') return error;
  const place: ErrorPlace = error;
  return badTar(`${error.reason}, at byte ${offset} of the tar`, place);
}

function normalPath(rawPath: string): string {
  let start = 0;
  let end = rawPath.length;
  while (rawPath.startsWith('./', start)) start += 2;
  while (end > start && rawPath[end - 1] === '/') end--;
  const path = rawPath.slice(start, end);
  return path === '.' ? '' : path;
}

function typeOf(flag: string, rawPath: string, size: number): ArchiveEntry['type'] {
  // Before POSIX, a directory was a file whose name ends in a slash.
  if (flag === '5' || (flag === '0' && size === 0 && rawPath.endsWith('/'))) return 'directory';
  return FILE_FLAGS.includes(flag) ? 'file' : 'other';
}
