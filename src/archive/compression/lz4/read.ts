import xxhash, { type XXHashAPI } from 'xxhash-wasm';
import { viewOf } from '../../../binary/bytes.js';
import { SourceReader } from '../../sources/source.js';
import { countFrame, damaged, findFrame, need, noteStrayBytes, type Unpacking } from '../unpacking.js';
import { decodeBlock } from './block.js';
import { FLAGS, headerChecksum, STORED_BLOCK } from './frame.js';

/** How far back a linked block can reach. */
const HISTORY = 65536;
const LARGEST_BLOCK = 4 * 2 ** 20;

interface FrameHeader {
  flags: number;
  blockSize: number;
  contentSize: bigint | undefined;
}

export async function* unpack(job: Unpacking): AsyncGenerator<Uint8Array> {
  const input = new SourceReader(job.source, 2 ** 20);
  const hasher = await xxhash();
  const window = new Uint8Array(HISTORY + LARGEST_BLOCK);
  let frames = 0;
  for (; await findFrame(job, input, 'lz4'); frames++) {
    for await (const chunk of readFrame(input, hasher, window)) {
      countFrame(job, input.position);
      job.position = input.position;
      yield chunk;
    }
  }
  job.frames = frames;
  await noteStrayBytes(job, input);
}

async function readHeader(input: SourceReader, hasher: XXHashAPI): Promise<FrameHeader> {
  const [flags, sizeCode] = (await need(input, 6, 'lz4')).subarray(4, 6);
  const fault = (what: string) => damaged('lz4', what, input.position);
  if ((flags & 0xc2) !== FLAGS.version || (sizeCode & 0xcf) !== 0x40) throw fault('a frame header is invalid');
  if (flags & FLAGS.dictionary) throw fault('a frame needs a dictionary');
  const end = flags & FLAGS.contentSize ? 14 : 6;
  const bytes = await need(input, end + 1, 'lz4');
  if (bytes[end] !== headerChecksum(hasher, bytes.subarray(4, end))) {
    throw fault('a frame header does not match its checksum');
  }
  input.skip(end + 1);
  const contentSize = flags & FLAGS.contentSize ? viewOf(bytes).getBigUint64(6, true) : undefined;
  return { flags, blockSize: 4 ** (4 + (sizeCode >> 4)), contentSize };
}

async function readWord(input: SourceReader): Promise<number> {
  const word = viewOf(await need(input, 4, 'lz4')).getUint32(0, true);
  input.skip(4);
  return word;
}

/** The next block as it is stored, borrowed, or undefined at the frame's end mark. */
async function readBlock(input: SourceReader, hasher: XXHashAPI, { flags, blockSize }: FrameHeader) {
  const offset = input.position;
  const word = await readWord(input);
  if (word === 0) return undefined;
  const size = word % STORED_BLOCK;
  if (size > blockSize) throw damaged('lz4', 'a block is larger than its frame allows', offset);
  const checksumSize = flags & FLAGS.blockChecksums ? 4 : 0;
  const bytes = await need(input, size + checksumSize, 'lz4');
  input.skip(size + checksumSize);
  const body = bytes.subarray(0, size);
  if (checksumSize > 0 && viewOf(bytes).getUint32(size, true) !== hasher.h32Raw(body)) {
    throw damaged('lz4', 'a block does not match its checksum', offset);
  }
  return { offset, body, stored: word >= STORED_BLOCK };
}

async function* readFrame(input: SourceReader, hasher: XXHashAPI, window: Uint8Array): AsyncGenerator<Uint8Array> {
  const offset = input.position;
  const header = await readHeader(input, hasher);
  const checksum = header.flags & FLAGS.contentChecksum ? hasher.create32() : undefined;
  let produced = 0;
  let start = 0;
  for (let block = await readBlock(input, hasher, header); block; block = await readBlock(input, hasher, header)) {
    const room = window.subarray(0, start + header.blockSize);
    if (block.stored) room.set(block.body, start);
    const end = block.stored ? start + block.body.length : decodeBlock(block.body, room, start);
    if (end < 0) throw damaged('lz4', 'a block does not decode', block.offset);
    const chunk = window.subarray(start, end);
    checksum?.update(chunk);
    produced += chunk.length;
    yield chunk;
    start = header.flags & FLAGS.independentBlocks ? 0 : end;
    if (start + header.blockSize > window.length) {
      window.copyWithin(0, Math.max(0, start - HISTORY), start);
      start = Math.min(start, HISTORY);
    }
  }
  if (checksum && checksum.digest() !== (await readWord(input))) {
    throw damaged('lz4', 'a frame does not match its checksum', offset);
  }
  if (header.contentSize !== undefined && header.contentSize !== BigInt(produced)) {
    throw damaged('lz4', 'a frame is not of its stated size', offset);
  }
}
