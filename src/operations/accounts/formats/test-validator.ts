import { join } from 'node:path';
import { bufferOf } from '../../../binary/bytes.js';
import { mapOrdered } from '../../../runtime/ordered.js';
import { writeSynced } from '../../../runtime/output.js';
import type { EncodedRows } from '../encode.js';

/** Each file waits for the disk, so several are written at a time. */
const FILES_AT_ONCE = 16;
const PUBKEY_START = '{"pubkey":"'.length;

function* filesIn(lines: Buffer): Generator<{ name: string; content: Uint8Array }> {
  for (let start = 0; start < lines.length; ) {
    const content = lines.subarray(start, lines.indexOf('\n', start) + 1);
    yield { name: `${content.toString('latin1', PUBKEY_START, content.indexOf('"', PUBKEY_START))}.json`, content };
    start += content.length;
  }
}

/** Makes a file of each line that `encodeAccountFiles` wrote, and yields its name. */
export async function* writeAccountFiles(
  directory: string,
  batches: AsyncIterable<EncodedRows>,
): AsyncGenerator<string> {
  for await (const { bytes } of batches) {
    yield* mapOrdered(filesIn(bufferOf(bytes)), FILES_AT_ONCE, async ({ name, content }) => {
      await writeSynced(join(directory, name), content);
      return name;
    });
  }
}
