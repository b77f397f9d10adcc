import type { SourceReader } from '../../sources/source.js';
import { need } from '../unpacking.js';

export interface FrameHeader {
  length: number;
  window: number;
  contentSize: number | undefined;
  hasChecksum: boolean;
}

const RLE_BLOCK = 1;
const BLOCK_HEADER_SIZE = 3;
/** What is read past the end of a frame has to be copied twice, so the reads are not very large. */
const LARGEST_READ = 2 ** 19;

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

/**
 * Reads the frame that comes next into `room`, hopping from block to block to find its end, and returns its size. If
 * the frame is cut short or does not fit, this returns undefined and stays before it.
 */
export async function readFrame(
  input: SourceReader,
  header: FrameHeader,
  room: Uint8Array,
): Promise<number | undefined> {
  const step = Math.min(LARGEST_READ, room.length >> 4);
  let filled = 0;
  let end = header.length;
  for (let isLast = false; ; ) {
    const needed = isLast ? end : end + BLOCK_HEADER_SIZE;
    while (filled < needed) {
      const count = needed > room.length ? 0 : await input.readInto(room.subarray(filled, filled + step));
      if (count === 0) return void input.unread(room.subarray(0, filled));
      filled += count;
    }
    if (isLast) break;
    const block = room[end] | (room[end + 1] << 8) | (room[end + 2] << 16);
    isLast = (block & 1) !== 0;
    end +=
      BLOCK_HEADER_SIZE + (((block >> 1) & 3) === RLE_BLOCK ? 1 : block >> 3) + (isLast && header.hasChecksum ? 4 : 0);
  }
  input.unread(room.subarray(end, filled));
  return end;
}
