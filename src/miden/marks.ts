// These functions tell what they can about a file without decoding it.
import { bufferOf } from '../binary/bytes.js';
import type { Kind } from './model.js';
import { ACCOUNT_MAGIC, NOTE_MAGIC } from './wire/objects.js';

const startsWith = (bytes: Uint8Array, text: string) => bufferOf(bytes).toString('latin1', 0, text.length) === text;

export function kindByMagic(bytes: Uint8Array): Kind | undefined {
  if (startsWith(bytes, ACCOUNT_MAGIC)) return 'account-file';
  return startsWith(bytes, NOTE_MAGIC) ? 'note-file' : undefined;
}

/** Every Protobuf file starts with the tag of field 1. */
export const PROTOBUF_START = 0x0a;

/** A Protobuf file has no magic, but its first few tags and lengths are fixed. They are matched in hex. */
const LENGTH = '(?:[89a-f].){0,4}[0-7].';
const FRAMES: [Kind, RegExp][] = [
  ['account-file', new RegExp(`^0a${LENGTH}0a${LENGTH}08`)],
  [
    'note-file',
    new RegExp(`^0a(?:260a240a220a20|${LENGTH}(?:12${LENGTH}0a${LENGTH}(?:0a|12)|1a${LENGTH}0a${LENGTH}0a))`),
  ],
];

export function kindByFrame(bytes: Uint8Array): Kind | undefined {
  const start = bufferOf(bytes).toString('hex', 0, 24);
  return FRAMES.find(([, frame]) => frame.test(start))?.[0];
}

/** Returns the format number of the first thing that looks like the header of compiled code: `MAST`, flags, 0, 0, format. */
export function codeFormat(bytes: Uint8Array): number | undefined {
  const buffer = bufferOf(bytes);
  for (let at = buffer.indexOf('MAST'); at >= 0; at = buffer.indexOf('MAST', at + 1)) {
    if (buffer[at + 4] < 16 && buffer[at + 5] === 0 && buffer[at + 6] === 0) return buffer[at + 7];
  }
  return undefined;
}

/** Names a file that holds Miden code but no state. */
export function codeFileName(bytes: Uint8Array): string | undefined {
  if (startsWith(bytes, 'MASP\0')) return 'a Miden package (.masp)';
  const isForest = startsWith(bytes, 'MAST') && codeFormat(bytes.subarray(0, 8)) !== undefined;
  return isForest ? 'a Miden library or program (such as a .masl file)' : undefined;
}
