export const FORMATS = ['ndjson', 'csv', 'parquet', 'msgpack', 'test-validator'] as const;
export type FormatName = (typeof FORMATS)[number];

/** Which of the two optional columns there are. */
export interface OptionalColumns {
  data: boolean;
  winner: boolean;
}

const FIXED_COLUMNS = ['pubkey', 'lamports', 'owner', 'executable', 'rentEpoch', 'slot', 'dataLength'] as const;
export type ColumnName = (typeof FIXED_COLUMNS)[number] | keyof OptionalColumns;

export function columnsOf(shape: OptionalColumns): ColumnName[] {
  return [...FIXED_COLUMNS, ...(['data', 'winner'] as const).filter((name) => shape[name])];
}
