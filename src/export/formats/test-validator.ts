// `solana-test-validator --account-dir` loads a directory with a JSON file for each account.
import { join } from 'node:path';
import { bufferOf } from '../../binary/bytes.js';
import { toBase64 } from '../../decoders/fields.js';
import { mapOrdered } from '../../runtime/ordered.js';
import { writeSynced } from '../../runtime/output.js';
import { toJson } from '../../text/json.js';
import { keyText } from '../../text/key-digits.js';
import type { RowWriter } from '../../text/row-writer.js';
import type { StateWriter } from '../format.js';

/** Each file waits for the disk, so several are written at a time. */
const FILES_AT_ONCE = 16;

/** A file travels from its worker as two frames, the name and the content. A frame is a u32 length and the bytes. */
function writeFrame(out: RowWriter, text: string): void {
  out.reserve(4 + text.length);
  out.view.setUint32(out.at, text.length, true);
  out.at += 4;
  out.ascii(text);
}

function* filesIn(bytes: Buffer): Generator<{ name: string; content: Uint8Array }> {
  let at = 0;
  const readFrame = () => {
    const start = at + 4;
    at = start + bytes.readUInt32LE(at);
    return bytes.subarray(start, at);
  };
  while (at < bytes.length) yield { name: readFrame().toString(), content: readFrame() };
}

export const testValidator: StateWriter = {
  encodeAccount({ pubkey, lamports, data, owner, executable, rentEpoch }, out) {
    const address = keyText(pubkey);
    const encoded = [toBase64(data), 'base64'];
    const account = { lamports, data: encoded, owner: keyText(owner), executable, rentEpoch, space: data.length };
    writeFrame(out, `${address}.json`);
    writeFrame(out, `${toJson({ pubkey: address, account })}\n`);
  },

  async *directory(path, batches) {
    for await (const { bytes } of batches) {
      yield* mapOrdered(filesIn(bufferOf(bytes)), FILES_AT_ONCE, async ({ name, content }) => {
        await writeSynced(join(path, name), content);
        return name;
      });
    }
  },
};
