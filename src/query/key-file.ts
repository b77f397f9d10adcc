// Reads a list of pubkeys as people save one: a key on each line, a table, a JSON array, or JSON lines.
import { addAbortSignal } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { viewOf } from '../binary/bytes.js';
import { locate, SnapcodecError, toSnapcodecError } from '../errors.js';
import type { KeyTable } from '../records/key-table.js';
import type { Context } from '../runtime/context.js';
import { decodeAsciiText, readSmallFile } from '../runtime/text.js';
import { keysOfColumns, type OnComment } from './key-columns.js';
import { keysOfJson } from './key-json.js';
import { hasKey, startsLikeComment, withoutTrailingComment } from './key-text.js';

const MOST_LINES_NAMED = 5;

function keysOf(text: string, onComment: OnComment): Iterable<Uint8Array> {
  // Keys copied from web pages bring invisible characters with them.
  const lines = text
    .replace(/\p{Cf}/gu, '')
    .split('\n')
    .map(withoutTrailingComment);
  const first = lines.find((line) => line.trim() !== '' && !startsLikeComment(line)) ?? '';
  if (!/^\s*(\{|\[(?![^\]]*\]\())/.test(first)) return keysOfColumns(lines, onComment);
  for (const [index, line] of lines.entries()) if (startsLikeComment(line)) onComment(index + 1, line);
  return keysOfJson(lines.map((line) => (startsLikeComment(line) ? '' : line)).join('\n'));
}

function readBytes(file: string, signal?: AbortSignal): Promise<Uint8Array> {
  if (file !== '-') return readSmallFile(file);
  return buffer(signal ? addAbortSignal(signal, process.stdin) : process.stdin);
}

function commentWarning(lines: number[]): string {
  const more = lines.length > MOST_LINES_NAMED ? ` and ${lines.length - MOST_LINES_NAMED} more` : '';
  const named = `${lines.length > 1 ? 'lines' : 'line'} ${lines.slice(0, MOST_LINES_NAMED).join(', ')}${more}`;
  return `keys in comments were not read: ${named} of the key file`;
}

/** Adds the keys of a file, or of standard input if `file` is `-`, to `table`. `context` gets the warnings. */
export async function readKeyFile(file: string, table: KeyTable, context?: Context): Promise<void> {
  const commentedOut: number[] = [];
  const onComment: OnComment = (line, text) => hasKey(text) && commentedOut.push(line);
  try {
    let count = 0;
    for (const key of keysOf(decodeAsciiText(await readBytes(file, context?.signal)), onComment)) {
      table.add(viewOf(key), 0);
      count++;
    }
    if (count === 0) throw new SnapcodecError('USAGE', 'the key file holds no pubkey');
    if (commentedOut.length > 0) context?.warn(commentWarning(commentedOut));
  } catch (error) {
    throw locate(toSnapcodecError(error), { file: file === '-' ? 'stdin' : file });
  }
}
