import { readFile } from 'node:fs/promises';
import { locate, SnapcodecError, toSnapcodecError } from '../errors.js';

function encodingOf(bytes: Uint8Array): string {
  const [first, second] = bytes;
  if (first === 0xff && second === 0xfe) return 'utf-16le';
  if (first === 0xfe && second === 0xff) return 'utf-16be';
  // Without a byte-order mark, UTF-16 shows in the zero half of its first character, which is ASCII in all that we read.
  if (first > 0 && second === 0) return 'utf-16le';
  if (first === 0 && second > 0) return 'utf-16be';
  return 'utf-8';
}

/** Text as editors and spreadsheets save it: UTF-8 or UTF-16, with or without a byte-order mark. Line ends become `\n`. */
export function decodeText(bytes: Uint8Array): string {
  const encoding = encodingOf(bytes);
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes).replace(/\r\n?/g, '\n');
  } catch {
    const line = new TextDecoder(encoding)
      .decode(bytes)
      .split('\ufffd')[0]
      .split(/\r\n?|\n/).length;
    throw new SnapcodecError('USAGE', `line ${line} is not valid ${encoding.toUpperCase()}; save the file as UTF-8`);
  }
}

export async function readText(file: string): Promise<string> {
  try {
    return decodeText(await readFile(file));
  } catch (error) {
    throw locate(toSnapcodecError(error), { file });
  }
}

/** Spells out control and invisible characters, so that text from an archive cannot steer a terminal or break XML. */
export function inert(text: string): string {
  return text.replace(/[\p{Cc}\p{Cf}\p{Cs}\p{Zl}\p{Zp}\ufffe\uffff]/gu, (character) => {
    return `\\u{${character.codePointAt(0)?.toString(16)}}`;
  });
}

/** A path as it must be typed in a command that we suggest. */
export function shellWord(text: string): string {
  return /^[\w@%+=:,./-]+$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`;
}
