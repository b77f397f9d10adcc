import { viewOf } from '../../../binary/bytes.js';
import { SnapcodecError } from '../../../errors.js';
import { mapOrdered } from '../../../runtime/ordered.js';
import { compressionByMagic } from '../../sniff.js';
import { type Source, SourceReader } from '../../sources/source.js';
import { Spool } from '../../sources/spool.js';
import { decodeBlock } from '../lz4/block.js';
import { countFrame, damaged, noteStrayBytes, truncated, type Unpacker, type Unpacking } from '../unpacking.js';
import { checksumOf, combineChecksums, HEADER_SIZE, MAGIC_BITS, MARK_BITS } from './bits.js';
import { decodeBzip2Block, SLICE_SIZE } from './decoder.js';
import { bytesAfterEnd, LARGEST_PACKED_BLOCK, levelOf, type Piece, splitAtMagics } from './split.js';

/** By chance, a block holds a false magic once in some 50 million. Each costs another try, so they are bounded. */
const MOST_FALSE_MAGICS = 16;
/** Each lz4 block in the spool is preceded by its size as a u32, and the position in the input as an f64. */
const RECORD_HEADER = 12;

interface Attempt {
  piece: Piece;
  slices: Uint8Array[] | undefined;
}

/** bzip2 is so slow that each block is decoded only once. All passes read the result from a spool. */
export function bzip2Unpacker(job: Unpacking): Unpacker {
  if (job.once) {
    return () => {
      const spool = new Spool(job.context, transcode(job));
      spool.stopKeeping();
      return readRecords(job, spool);
    };
  }
  job.source.stopKeeping();
  const spool = new Spool(job.context, transcode(job));
  return () => readRecords(job, spool);
}

async function* readRecords(job: Unpacking, records: Source): AsyncGenerator<Uint8Array> {
  const input = new SourceReader(records);
  const output = new Uint8Array(SLICE_SIZE);
  for (let head = await input.peek(RECORD_HEADER); head.length > 0; head = await input.peek(RECORD_HEADER)) {
    const end = RECORD_HEADER + viewOf(head).getUint32(0, true);
    job.position = viewOf(head).getFloat64(4, true);
    const size = decodeBlock((await input.peek(end)).subarray(RECORD_HEADER, end), output, 0);
    if (size < 0) throw new SnapcodecError('SCRATCH', 'a scratch file does not hold what was written to it');
    input.skip(end);
    yield output.subarray(0, size);
  }
}

function recordHeader(size: number, position: number): Uint8Array {
  const header = new Uint8Array(RECORD_HEADER);
  viewOf(header).setUint32(0, size, true);
  viewOf(header).setFloat64(4, position, true);
  return header;
}

function endOf(piece: Piece): number {
  return piece.offset + piece.bytes.length;
}

function decode(job: Unpacking, pieces: Piece[]): Promise<Uint8Array[] | undefined> {
  return job.context.workers.run(decodeBzip2Block, { pieces, level: pieces[0].level });
}

/** Turns the bzip2 streams into records of lz4. */
async function* transcode(job: Unpacking): AsyncGenerator<Uint8Array> {
  const input = new SourceReader(job.source, 2 ** 20);
  const depth = job.once || job.context.workers.size === 1 ? 1 : 2 * job.context.workers.size + 1;
  const attempts = mapOrdered(splitAtMagics(input), depth, async (piece) => ({
    piece,
    slices: piece.kind === 'block' ? await decode(job, [piece]) : undefined,
  }));
  let checksum = 0;
  let streams = 0;
  let lastEnd: number | undefined;
  for await (const { piece, slices } of attempts) {
    countFrame(job, piece.offset);
    if (piece.kind === 'end') {
      job.frames = ++streams;
      lastEnd = endStream(piece, checksum);
      checksum = 0;
      if (lastEnd !== undefined) break;
      continue;
    }
    checksum = combineChecksums(checksum, checksumOf(piece));
    for (const slice of slices ?? (await decodeAcrossMagics(job, piece, attempts))) {
      yield recordHeader(slice.length, endOf(piece));
      yield slice;
    }
  }
  // A cut can fall exactly behind a block, which then decodes.
  if (lastEnd === undefined) throw truncated('bzip2', input.position);
  await noteStrayBytes(job, input, lastEnd);
}

/** A piece that does not decode may have been cut at a false magic: tries it with the pieces that follow. */
async function decodeAcrossMagics(job: Unpacking, first: Piece, rest: AsyncIterator<Attempt>): Promise<Uint8Array[]> {
  const pieces = [first];
  let last = first;
  while (last.stop === 'magic' && pieces.length <= MOST_FALSE_MAGICS) {
    if (endOf(last) - first.offset > LARGEST_PACKED_BLOCK) break;
    last = ((await rest.next()).value as Attempt).piece;
    pieces.push(last);
    const slices = await decode(job, pieces);
    if (slices) return slices;
  }
  const endsLikeStream = last.kind === 'end' && bytesAfterEnd(last).length === 0;
  if (last.stop === 'input' && !endsLikeStream) throw truncated('bzip2', endOf(last));
  throw damaged('bzip2', 'a block does not decode, or does not match its checksum', first.offset);
}

/** Checks a stream's end mark. Returns where the stream ends, unless another follows. */
function endStream(piece: Piece, checksum: number): number | undefined {
  if (piece.stop === 'input' && piece.end - piece.start < MARK_BITS) throw truncated('bzip2', endOf(piece));
  if (checksumOf(piece) !== checksum) throw damaged('bzip2', 'a stream does not match its checksum', piece.offset);
  const after = bytesAfterEnd(piece);
  if (piece.stop === 'magic' && piece.end % 8 === 0 && after.length === HEADER_SIZE && levelOf(after)) return undefined;
  const offset = endOf(piece) - after.length;
  if (compressionByMagic(after) !== 'bzip2') return offset;
  if (piece.stop === 'input' && after.length < HEADER_SIZE + MAGIC_BITS / 8) throw truncated('bzip2', endOf(piece));
  throw damaged('bzip2', 'no block follows its header', offset);
}
