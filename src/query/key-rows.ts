// Splits the lines of a key file into rows and cells.
import { CsvError, parse } from 'csv-parse/sync';
import { ANY_SEPARATOR, badLine, hasKey, startsLikeComment } from './key-text.js';

export interface Row {
  /** The number of the row's first line. A quoted cell may run over further lines. */
  line: number;
  /** That line as it stands in the file. */
  text: string;
  cells: string[];
}

/** Removes what people put around a key: spaces, quotes, bullets, Excel's `="…"`, and Markdown's marks and links. */
export function bare(cell: string): string {
  const text = /^\s*\[([^\]]*)\]\([^)]*\)\s*$/.exec(cell)?.[1] ?? cell;
  return /[\p{L}\p{N}](.*[\p{L}\p{N}])?/su.exec(text)?.[0] ?? '';
}

export function wordsOf(text: string): string[] {
  return text.split(/\s+/).map(bare).filter(Boolean);
}

/** Whether the cell is a key and nothing else, unlike a note that mentions one. */
export function isKeyCell(cell: string): boolean {
  return hasKey(cell) && wordsOf(cell).length === 1;
}

/** Two stray quotes make valid CSV, in which every row between them is part of one cell. */
function hidesRows(cell: string, isInComment: boolean): boolean {
  const looksLikeRow = (text: string) =>
    (isInComment || ANY_SEPARATOR.test(text)) && text.split(ANY_SEPARATOR).some(isKeyCell);
  return cell.includes('\n') && cell.split('\n').some(looksLikeRow);
}

/** Parses `lines` from the index `start` on. A quote inside a cell, such as an inch mark, is an ordinary character. */
export function rowsOf(lines: string[], start: number, separators: string[]): Row[] {
  const rows: Row[] = [];
  let next = start;
  const addRow = (cells: string[]) => {
    const end = next + cells.join('').split('\n').length;
    if (cells.some((cell) => hidesRows(cell, startsLikeComment(lines[next])))) {
      throw badLine(next + 1, `a quote opens here and closes on line ${end}, which hides the keys between; remove it`);
    }
    rows.push({ line: next + 1, text: lines[next], cells: cells.map(bare) });
    next = end;
    return null;
  };
  try {
    parse(lines.slice(start).join('\n'), {
      delimiter: separators,
      record_delimiter: '\n',
      relax_quotes: true,
      relax_column_count: true,
      // Trimming lets a quoted cell follow ", ", but it would also swallow the tab before an empty cell.
      ltrim: !separators.includes('\t'),
      on_record: addRow,
    });
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    throw badLine(next + 1, error.code === 'CSV_QUOTE_NOT_CLOSED' ? 'a quote is not closed' : 'this is not valid CSV');
  }
  return rows;
}
