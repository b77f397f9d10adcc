import { parquetReadObjects } from 'hyparquet';
import { unpackMultiple } from 'msgpackr';
import { parseLines } from './rows.js';

function csvRows(bytes) {
  const cellsOf = (line) =>
    Array.from(
      `${line},`.matchAll(/"((?:[^"]|"")*)",|([^,]*),/g),
      ([, quoted, bare]) => quoted?.replaceAll('""', '"') ?? bare,
    );
  const [names, ...lines] = `${bytes}`.split('\n').slice(0, -1).map(cellsOf);
  return lines.map((cells) => Object.fromEntries(names.map((name, at) => [name, cells[at] === '' ? null : cells[at]])));
}

/** For each format with a row for each item, a reader that is not ours. */
export const TABLE_READERS = {
  ndjson: parseLines,
  csv: csvRows,
  msgpack: (bytes) => (bytes.length > 0 ? unpackMultiple(bytes) : []),
  parquet: (bytes) => parquetReadObjects({ file: new Uint8Array(bytes).buffer }),
};

/** The rows with each value but null as text, so that formats with different types can be compared. */
export function asText(rows) {
  return rows.map((row) => Object.entries(row).map(([name, value]) => [name, value === null ? null : `${value}`]));
}

/** Calls an export function, and returns what it writes with its report. */
export async function written(exportTo, input, options) {
  const chunks = [];
  const report = await exportTo(input, { ...options, out: (bytes) => chunks.push(Buffer.from(bytes)) });
  return { bytes: Buffer.concat(chunks), report };
}

/** Calls a function that yields rows, and returns them with its report. */
export async function listed(list, input, options) {
  const result = { rows: [] };
  for await (const row of list(input, { ...options, onReport: (report) => (result.report = report) }))
    result.rows.push(row);
  return result;
}
