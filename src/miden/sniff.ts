import { SnapcodecError } from '../errors.js';
import { read } from './dispatch.js';
import { codeFileName, codeFormat, kindByFrame, kindByMagic } from './marks.js';

/** Says whether `snapcodec miden` is the command for these bytes, even if it can only name them or their damage. */
export function looksLikeMiden(bytes: Uint8Array): boolean {
  // A text can begin with the word "note", but a note file goes on with a control character.
  const kind = kindByMagic(bytes);
  if (kind === 'account-file' || (kind === 'note-file' && bytes[4] <= 2)) return true;
  if (kindByFrame(bytes) || codeFileName(bytes) || codeFormat(bytes) !== undefined) return true;
  try {
    return read(bytes).faults.length === 0;
  } catch (error) {
    return error instanceof SnapcodecError && error.code === 'UNSUPPORTED_PROTOCOL';
  }
}
