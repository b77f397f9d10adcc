import { crc32, createInflateRaw, type InflateRaw } from 'node:zlib';
import { viewOf } from '../../../binary/bytes.js';
import { compressionByMagic } from '../../sniff.js';
import { SourceReader } from '../../sources/source.js';
import { countFrame, damaged, need, noteStrayBytes, truncated, type Unpacking } from '../unpacking.js';

const DEFLATE = 8;
const FLAGS = { headerChecksum: 0x02, extra: 0x04, name: 0x08, comment: 0x10, reserved: 0xe0 };

/** The members are framed here (RFC 1952), since Node's Gunzip neither reports nor tolerates stray bytes after them. */
export async function* unpack(job: Unpacking): AsyncGenerator<Uint8Array> {
  const input = new SourceReader(job.source);
  while (compressionByMagic(await input.peek(2)) === 'gzip') {
    const offset = input.position;
    countFrame(job, offset);
    await skipHeader(input);
    let checksum = 0;
    let size = 0;
    for await (const chunk of inflate(input)) {
      checksum = crc32(chunk, checksum);
      size = (size + chunk.length) >>> 0;
      job.position = input.position;
      yield chunk;
    }
    const trailer = viewOf(await need(input, 8, 'gzip'));
    if (trailer.getUint32(0, true) !== checksum || trailer.getUint32(4, true) !== size) {
      throw damaged('gzip', 'a member does not match its checksum', offset);
    }
    input.skip(8);
  }
  await noteStrayBytes(job, input);
}

async function skipHeader(input: SourceReader): Promise<void> {
  const offset = input.position;
  let checksum = 0;
  const take = async (count: number): Promise<Uint8Array> => {
    const bytes = (await need(input, count, 'gzip')).subarray(0, count);
    input.skip(count);
    if (count > 0) checksum = crc32(bytes, checksum);
    return bytes;
  };
  const [, , method, flags] = await take(10);
  if (method !== DEFLATE || flags & FLAGS.reserved) throw damaged('gzip', 'a header is invalid', offset);
  if (flags & FLAGS.extra) await take(viewOf(await take(2)).getUint16(0, true));
  for (const text of [FLAGS.name, FLAGS.comment]) {
    for (let end = -1; flags & text && end < 0; ) {
      const bytes = await need(input, 1, 'gzip');
      end = bytes.indexOf(0);
      await take(end < 0 ? bytes.length : end + 1);
    }
  }
  const expected = checksum & 0xffff;
  if (flags & FLAGS.headerChecksum && viewOf(await take(2)).getUint16(0, true) !== expected) {
    throw damaged('gzip', 'a header does not match its checksum', offset);
  }
}

/** Leaves `input` at the first byte after the deflate stream. */
async function* inflate(input: SourceReader): AsyncGenerator<Uint8Array> {
  const inflater = createInflateRaw({ chunkSize: 256 * 1024 });
  const fed = feed(input, inflater).catch((error) => inflater.destroy(error));
  try {
    yield* inflater;
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    if (code === 'Z_BUF_ERROR') throw truncated('gzip', input.position);
    throw code?.startsWith('Z_') ? damaged('gzip', message, input.position) : error;
  }
  await fed;
}

async function feed(input: SourceReader, inflater: InflateRaw): Promise<void> {
  while (!inflater.destroyed) {
    const bytes = await input.peek(1);
    if (bytes.length === 0) return void inflater.end();
    const before = inflater.bytesWritten;
    await new Promise((resolve) => inflater.write(bytes, resolve));
    const used = inflater.bytesWritten - before;
    input.skip(used);
    if (used < bytes.length) return;
  }
}
