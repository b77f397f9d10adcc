import { constants } from 'node:buffer';
import { readFile, stat } from 'node:fs/promises';
import { locate, SnapcodecError, toSnapcodecError } from '../errors.js';

function encodingOf(bytes: Uint8Array): string {
  const [first, second] = bytes;
  if (first === 0xff && second === 0xfe) return 'utf-16le';
  if (first === 0xfe && second === 0xff) return 'utf-16be';
  // Every format that we read starts with an ASCII character, so UTF-16 without a byte-order mark has a zero byte there.
  if (first > 0 && second === 0) return 'utf-16le';
  if (first === 0 && second > 0) return 'utf-16be';
  return 'utf-8';
}

/** Decodes UTF-8 or UTF-16, with or without a byte-order mark. Line ends become `\n`. */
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

/**
 * Decodes a file in which only the ASCII characters matter, such as a table of keys with a column of names. Legacy code
 * pages agree on those, so the file's code page need not be known: its other characters become U+FFFD.
 */
export function decodeAsciiText(bytes: Uint8Array): string {
  const text = new TextDecoder(encodingOf(bytes)).decode(bytes);
  // A database may leave a stray NUL in a cell, but only a binary file starts with many.
  if (text.slice(0, 512).split('\0').length <= 3) return text.replace(/\r\n?/g, '\n');
  const isZip = text.startsWith('PK\x03\x04');
  const what = isZip ? 'a workbook or a zip archive; save it as CSV, or unpack it' : 'not text in UTF-8 or UTF-16';
  throw new SnapcodecError('USAGE', `the file is ${what}`);
}

/** Reads a file that is used whole. The longest string that Node can make is the limit, since most become text. */
export async function readSmallFile(file: string): Promise<Uint8Array> {
  try {
    if ((await stat(file)).size <= constants.MAX_STRING_LENGTH) return await readFile(file);
    throw new SnapcodecError('LIMIT_EXCEEDED', 'the file is read into memory, and must be smaller than 512 MiB');
  } catch (error) {
    throw locate(toSnapcodecError(error), { file });
  }
}

export async function readText(file: string): Promise<string> {
  try {
    return decodeText(await readSmallFile(file));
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
