// Reads the keys of a list or a table. From the first row on, each line yields a key, is a comment, or is an error.
import { bare, isKeyCell, type Row, rowsOf, wordsOf } from './key-rows.js';
import {
  ANY_SEPARATOR,
  badLine,
  hasKey,
  hasKeyInLaterCell,
  keyColumn,
  namesKeys,
  parseKey,
  SEPARATORS,
  startsLikeComment,
} from './key-text.js';

interface Header {
  /** The index of the header's line. */
  index: number;
  names: string[];
  /** This is undefined if the columns are separated by spaces, or if there is only one. */
  separator?: string;
}

/** Is told of each line that is skipped as a comment. */
export type OnComment = (line: number, text: string) => void;

/** Spreadsheets write first cells such as `#N/A` and `#2 treasury`, so a `#` alone does not make a comment. */
function isHashCell(text: string): boolean {
  return /^\s*#(?! |#+ )/.test(text) && !hasKey(text.split(ANY_SEPARATOR)[0]) && hasKeyInLaterCell(text);
}

function isComment(text: string): boolean {
  return startsLikeComment(text) && !isHashCell(text);
}

function asHeader(text: string, index: number, firstRow: string): Header | undefined {
  for (const separator of SEPARATORS.filter((each) => text.includes(each) && firstRow.includes(each))) {
    const names = text.replace(/"[^"]*"/g, (quoted) => quoted.replaceAll(separator, ' ')).split(separator);
    if (namesKeys(names)) return { index, names: names.map(bare), separator };
  }
  if (isComment(text)) return undefined;
  if (namesKeys([text])) return { index, names: [bare(text)] };
  // A title such as "Account list" is no header unless the rows have as many words.
  return [
    text
      .trim()
      .split(/\s{2,}/)
      .map(bare),
    wordsOf(text),
  ]
    .filter((names) => namesKeys(names) && names.length === wordsOf(firstRow).length)
    .map((names) => ({ index, names }))[0];
}

/** Finds the nearest line above the first key that names a column of keys. */
function findHeader(lines: string[], firstRow: number): Header | undefined {
  const headers = lines
    .slice(0, firstRow)
    .flatMap((text, index) => (hasKey(text) ? undefined : asHeader(text, index, lines[firstRow])) ?? []);
  // A header may begin with `#`, as in `#,name,pubkey`, but a comment must not displace a real header.
  return headers.findLast(({ index }) => !isComment(lines[index])) ?? headers.at(-1);
}

/** Drops blank rows, rules such as `|---|`, comments, and the repeated headers of files that were joined. */
function dataRows(rows: Row[], headerText: string | undefined, onComment: OnComment): Row[] {
  const data = rows.filter(({ text, cells }) => cells.some(Boolean) && text !== headerText);
  const isTable = data.some(({ text, cells }) => !isComment(text) && cells.slice(1).some(hasKey));
  return data.filter(({ line, text, cells }) => {
    if (!isComment(text)) return true;
    if (isTable && cells.slice(1).some(isKeyCell)) {
      throw badLine(line, 'this could be a comment or a row; delete the line, or put its first cell in quotes');
    }
    onComment(line, text);
    return false;
  });
}

function keyInColumn({ line, cells }: Row, column: number, { names, separator }: Header): Uint8Array {
  const isShifted = separator ? cells.slice(names.length).some(Boolean) : cells.length !== names.length;
  if (isShifted && cells.filter(hasKey).length > 1) {
    throw badLine(line, `it has several keys, and ${cells.length} cells where the header has ${names.length}`);
  }
  return parseKey(
    isShifted && !separator ? (cells.find(hasKey) ?? cells.join(' ')) : (cells[column] ?? ''),
    () => line,
  );
}

/** Without a column to go by, a row must have one key. Only a file of a single line may list several. */
function keysInRow({ line, text, cells }: Row, isOnlyLine: boolean): Uint8Array[] {
  const filled = cells.filter(Boolean);
  const parts = filled.length === 1 || isOnlyLine ? filled.flatMap(wordsOf) : filled;
  const keys = parts.length === 1 ? parts : parts.filter(hasKey);
  if (keys.length > 1 && !isOnlyLine) {
    throw badLine(line, 'it has several keys; add a header row that calls one column "pubkey"');
  }
  // In a list of several keys, whatever stands between them is a key that was cut short.
  const wanted = keys.length > 1 ? parts : [keys[0] ?? text.trim()];
  return wanted.map((key) => parseKey(key, () => line));
}

export function* keysOfColumns(lines: string[], onComment: OnComment): Generator<Uint8Array> {
  const firstRow = lines.findIndex((text) => hasKey(text) && !isComment(text));
  if (firstRow < 0) return;
  const header = findHeader(lines, firstRow);
  // Above the rows there is no key outside a comment, but such a comment may itself be a row.
  const start = header ? header.index + 1 : lines.findIndex(hasKey);
  for (let index = 0; index < start; index++) if (isComment(lines[index])) onComment(index + 1, lines[index]);
  const all = rowsOf(lines, start, header?.separator ? [header.separator] : SEPARATORS).filter(
    ({ line, text }) => header || line > firstRow || isComment(text),
  );
  let rows = dataRows(all, header && lines[header.index], onComment);
  if (header && !header.separator) rows = rows.map((row) => ({ ...row, cells: row.cells.flatMap(wordsOf) }));
  const holdsKeys = (index: number) => rows.some(({ cells }) => hasKey(cells[index] ?? ''));
  const column = header && header.names.length > 1 ? keyColumn(header.names, holdsKeys) : undefined;
  const hasOneLine = rows.length === 1 && !lines.slice(0, firstRow).some((text) => bare(text) && !isComment(text));
  const isList = hasOneLine || (rows.length === 1 && header?.names.length === 1);
  for (const row of rows) {
    if (header && column !== undefined) yield keyInColumn(row, column, header);
    else yield* keysInRow(row, isList);
  }
}
