// What can be told of a file without decoding it.
import { bufferOf } from '../binary/bytes.js';
import type { Kind } from './model.js';
import { LATER_ID_VERSION } from './wire/account-id.js';
import { ACCOUNT_MAGIC, NOTE_MAGIC } from './wire/objects.js';

export function kindByMagic(bytes: Uint8Array): Kind | undefined {
  const magic = bufferOf(bytes).toString('latin1', 0, 4);
  if (magic === ACCOUNT_MAGIC) return 'account-file';
  return magic === NOTE_MAGIC ? 'note-file' : undefined;
}

/** The format number of the first thing that looks like the header of compiled code: `MAST`, flags, 0, 0, format. */
export function codeFormat(bytes: Uint8Array): number | undefined {
  const buffer = bufferOf(bytes);
  for (let at = buffer.indexOf('MAST'); at >= 0; at = buffer.indexOf('MAST', at + 1)) {
    if (buffer[at + 4] < 16 && buffer[at + 5] === 0 && buffer[at + 6] === 0) return buffer[at + 7];
  }
  return undefined;
}

/** The name of the protocol, if the file bears the marks of one after 0.14. */
export function laterProtocol(bytes: Uint8Array): string | undefined {
  const format = codeFormat(bytes) ?? 0;
  if (format === 3) return '0.15';
  if (format > 3) return '0.16 or later';
  const hasLaterId = kindByMagic(bytes) === 'account-file' && (bytes[11] & 15) === LATER_ID_VERSION;
  return hasLaterId ? '0.15 or later' : undefined;
}
