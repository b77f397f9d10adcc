// Reads a list of pubkeys as people save one: a key on each line, a table, a JSON array, or JSON lines.
import { keyFromBase58 } from '../binary/base58.js';
import { viewOf } from '../binary/bytes.js';
import { locate, SnapcodecError } from '../errors.js';
import type { KeyTable } from '../records/key-table.js';
import { readText } from '../runtime/text.js';

/** What the column, or the JSON field, that holds the keys may be called, the likeliest first. */
const KEY_NAMES = ['pubkey', 'publickey', 'address', 'account', 'accountaddress', 'key', 'wallet'];
const SEPARATORS = ['\t', ';', ',', '|'];

/** Too long for a word of a title or a header, so a key even if it is mistyped. */
const KEY_LIKE = /[0-9A-Za-z]{20}/;

/** Comments, and the fences of a code block that was pasted. A `#` that heads a column or numbers a row is neither. */
const NOTES = /^[ \t]*(#(?![,;|\t]|\d+[,;|\t])|\/\/|```).*|[ \t](#|\/\/) [^"\n,;|\t]*$/gm;

interface Line {
  number: number;
  text: string;
}

function badLine(line: number, reason: string): SnapcodecError {
  return new SnapcodecError('USAGE', `line ${line} of the key file: ${reason}`);
}

function keyAt(line: () => number, value: unknown): Uint8Array {
  const key = typeof value === 'string' ? keyFromBase58(value.trim()) : undefined;
  if (key) return key;
  // It may be a secret key that was given by mistake, and that must not end up in a log.
  const shown = typeof value === 'string' && value.length <= 50 ? JSON.stringify(value) : 'the value';
  throw badLine(line(), `${shown} is not a pubkey, which is 32 bytes in base58`);
}

function keyColumn(names: string[]): number {
  const plain = names.map((name) => name.toLowerCase().replace(/[^a-z]/g, ''));
  return KEY_NAMES.map((name) => plain.indexOf(name)).find((column) => column >= 0) ?? -1;
}

function keyOfItem(item: unknown): unknown {
  if (typeof item !== 'object' || item === null || Array.isArray(item)) return item;
  return Object.values(item)[keyColumn(Object.keys(item))];
}

function lineAt(text: string, offset: number): number {
  return text.slice(0, Math.max(offset, 0)).split('\n').length;
}

function parseJson(text: string, firstLine: number): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    const position = /position (\d+)/.exec((error as Error).message)?.[1];
    const offset = position ? Number(position) : text.search(/,\s*[,\]}]|'|\S\s*$/);
    throw badLine(firstLine - 1 + lineAt(text, offset), 'this is not valid JSON');
  }
}

function* keysOfArray(text: string): Generator<Uint8Array> {
  for (const item of parseJson(text, 1) as unknown[]) {
    const value = keyOfItem(item);
    yield keyAt(() => lineAt(text, text.indexOf(JSON.stringify(value ?? item))), value);
  }
}

function cellsOf(text: string, separator: string | undefined): string[] {
  const cells = [''];
  for (const [index, piece] of (separator ? text : text.trim()).split('"').entries()) {
    const isQuoted = index % 2 === 1;
    const [first, ...others] = isQuoted ? [piece] : piece.split(separator ?? /\s+/);
    cells[cells.length - 1] += first;
    for (const other of others) cells.push(other);
  }
  return cells.map((cell) => cell.replace(/^[\s'`‘“=]+|[\s'`’”]+$/g, ''));
}

function separatorOf(text: string): string | undefined {
  const unquoted = text.replace(/"[^"]*"/g, '');
  return SEPARATORS.find((separator) => unquoted.includes(separator));
}

function* keysOfTable(lines: Line[]): Generator<Uint8Array> {
  const start = lines.findIndex(({ text }) => KEY_LIKE.test(text));
  if (start < 0) return;
  const header = lines[start - 1]?.text ?? '';
  const separator = separatorOf(header);
  const names = cellsOf(header, separator);
  // Without a separator, a title such as "Account list" is no header unless the rows have as many cells.
  const isHeader = separator || (names.length > 1 && names.length === cellsOf(lines[start].text, undefined).length);
  const column = isHeader ? keyColumn(names) : -1;
  const isOneList = lines.length === 1;
  for (const { number, text } of lines.slice(start)) {
    const cells = column >= 0 ? [cellsOf(text, separator)[column] ?? ''] : cellsOf(text, separatorOf(text));
    const keys = cells.length > 1 ? cells.filter((cell) => KEY_LIKE.test(cell)) : cells;
    if (keys.length > 1 && !isOneList) {
      throw badLine(number, 'it has several keys; add a header row that calls one column "pubkey"');
    }
    for (const key of keys.length > 0 ? keys : [text]) yield keyAt(() => number, key);
  }
}

/** The lines that hold anything. A quoted cell may run over several, which then count as one. */
function linesOf(text: string): Line[] {
  const lines: Line[] = [];
  let isInQuotes = false;
  for (const [index, line] of text.split('\n').entries()) {
    if (isInQuotes) lines[lines.length - 1].text += ` ${line}`;
    else lines.push({ number: index + 1, text: line });
    if (line.split('"').length % 2 === 0) isInQuotes = !isInQuotes;
  }
  if (isInQuotes) throw badLine(lines[lines.length - 1].number, 'a quote is not closed');
  return lines.filter((line) => /[^\s,;|"]/.test(line.text));
}

function* keysOf(content: string): Generator<Uint8Array> {
  const text = content.replace(/\p{Cf}/gu, '').replace(NOTES, '');
  if (/^\s*\[/.test(text)) return yield* keysOfArray(text);
  const lines = linesOf(text);
  if (!lines[0]?.text.trimStart().startsWith('{')) return yield* keysOfTable(lines);
  for (const { number, text } of lines) yield keyAt(() => number, keyOfItem(parseJson(text, number)));
}

/** Adds the keys of a file to `table`. */
export async function readKeyFile(file: string, table: KeyTable): Promise<void> {
  const text = await readText(file);
  try {
    let count = 0;
    for (const key of keysOf(text)) {
      table.add(viewOf(key), 0);
      count++;
    }
    if (count === 0) throw new SnapcodecError('USAGE', 'the key file holds no pubkey');
  } catch (error) {
    throw locate(error, { file });
  }
}
