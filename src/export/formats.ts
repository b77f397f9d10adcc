import type { Format } from './format.js';

/** The name of an export format. */
export type FormatName = 'ndjson' | 'csv' | 'parquet' | 'msgpack' | 'test-validator' | 'surfpool';

/** The commands, their help and the library's options all follow from this table of the export formats. */
export const FORMATS: Record<FormatName, Format> = {
  ndjson: {
    holds: 'table',
    output: 'file',
    extensions: ['.ndjson', '.jsonl'],
    aliases: ['jsonl', 'jsonlines'],
    load: async () => (await import('./formats/text.js')).ndjson,
  },
  csv: {
    holds: 'table',
    output: 'file',
    extensions: ['.csv'],
    header: (names) => `${names.join(',')}\n`,
    load: async () => (await import('./formats/text.js')).csv,
  },
  parquet: {
    holds: 'table',
    output: 'parts',
    binary: true,
    extensions: ['.parquet', '.pq'],
    load: async () => (await import('./formats/parquet-file.js')).parquet,
  },
  msgpack: {
    holds: 'table',
    output: 'file',
    binary: true,
    extensions: ['.msgpack', '.mpk'],
    aliases: ['messagepack'],
    load: async () => (await import('./formats/msgpack.js')).msgpack,
  },
  'test-validator': {
    holds: 'state',
    output: 'directory',
    extensions: [],
    aliases: ['solana-test-validator'],
    leavesOutStake: true,
    load: async () => (await import('./formats/test-validator.js')).testValidator,
  },
  surfpool: {
    holds: 'state',
    output: 'file',
    extensions: [],
    load: async () => (await import('./formats/surfpool.js')).surfpool,
  },
};

export const FORMAT_NAMES = Object.keys(FORMATS) as FormatName[];
export const TABLE_FORMAT_NAMES = FORMAT_NAMES.filter((name) => FORMATS[name].holds === 'table');

/** The format that a name or an alias stands for, in any case. */
export function formatNamed(text: string): FormatName | undefined {
  const typed = text.trim().toLowerCase();
  return FORMAT_NAMES.find((name) => name === typed || FORMATS[name].aliases?.includes(typed));
}
