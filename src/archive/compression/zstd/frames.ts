import { SourceReader } from '../../sources/source.js';
import { need, type Unpacking } from '../unpacking.js';

export interface FrameHeader {
  length: number;
  window: number;
  contentSize: number | undefined;
  hasChecksum: boolean;
}

const RLE_BLOCK = 1;

function littleEndian(bytes: Uint8Array, start: number, length: number): number {
  return bytes.subarray(start, start + length).reduceRight((sum, byte) => sum * 256 + byte, 0);
}

/** Reads the header of the frame that comes next (RFC 8878, 3.1.1.1), and stays before it. */
export async function peekFrameHeader(input: SourceReader): Promise<FrameHeader> {
  const flags = (await need(input, 5, 'zstd'))[4];
  const singleSegment = (flags & 0x20) !== 0;
  const sizeAt = (singleSegment ? 5 : 6) + [0, 1, 2, 4][flags & 3];
  const sizeLength = [singleSegment ? 1 : 0, 2, 4, 8][flags >> 6];
  const length = sizeAt + sizeLength;
  const bytes = await need(input, length, 'zstd');
  const size = littleEndian(bytes, sizeAt, sizeLength) + (sizeLength === 2 ? 256 : 0);
  const window = singleSegment ? size : 2 ** (7 + (bytes[5] >> 3)) * (8 + (bytes[5] & 7));
  return { length, window, contentSize: sizeLength > 0 ? size : undefined, hasChecksum: (flags & 4) !== 0 };
}

/** Hops from block to block. Undefined if the frame does not end before `limit`, or before the input does. */
export async function findFrameEnd(
  input: SourceReader,
  header: FrameHeader,
  limit: number,
): Promise<number | undefined> {
  input.skip(header.length);
  for (let last = false; !last; ) {
    const bytes = await input.peek(3);
    if (bytes.length < 3) return undefined;
    const block = littleEndian(bytes, 0, 3);
    last = (block & 1) !== 0;
    input.skip(3 + (((block >> 1) & 3) === RLE_BLOCK ? 1 : block >> 3));
    if (input.position > limit) return undefined;
  }
  // Looking at what follows also makes a spool hold the whole frame.
  const end = input.position + (header.hasChecksum ? 4 : 0);
  await input.peek(5);
  return end;
}

/** A reader for headers alone, whose small buffer leaves the bytes between them unread. */
export function scoutFrom(job: Unpacking, position: number): SourceReader {
  return new SourceReader(job.source, 256, position);
}
