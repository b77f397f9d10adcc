/**
 * Every error code with the exit code that it leads to: 1 when the input is at fault, 2 for usage, I/O or a limit.
 * Programs match on these names, so they are only ever added to. docs/errors.md gives the cure for each.
 */
export const ERROR_CODES = {
  NOT_A_SNAPSHOT: 1,
  TRUNCATED: 1,
  BAD_COMPRESSION: 1,
  BAD_TAR: 1,
  UNEXPECTED_ENTRY: 1,
  MISSING_ENTRY: 1,
  UNKNOWN_VERSION: 1,
  BAD_ENCODING: 1,
  BAD_STORAGE: 1,
  CHECKSUM_MISMATCH: 1,
  WRONG_BASE: 1,
  VERIFICATION_FAILED: 1,
  CANNOT_CONVERT: 1,
  REHASH_REQUIRED: 1,
  BAD_STORE: 1,
  UNSUPPORTED_PROTOCOL: 1,
  DELTA_MISMATCH: 1,
  USAGE: 2,
  IO: 2,
  NETWORK: 2,
  SCRATCH: 2,
  OUTPUT_EXISTS: 2,
  INPUT_CHANGED: 2,
  LIMIT_EXCEEDED: 2,
  ABORTED: 2,
  WORKER_FAILED: 2,
  INTERNAL: 2,
} as const;

export type ErrorCode = keyof typeof ERROR_CODES;

/** Where a fault lies and what was there. Each part is present only if it is known. */
export interface ErrorPlace {
  /** The file or URL. */
  file?: string;
  /** The entry of the archive. */
  entry?: string;
  /** Bytes from the start of the entry, or of the file if there is no entry. */
  offset?: number;
  /** The field, such as `bank.stakes.voteAccounts[3]`. */
  path?: string;
  expected?: string;
  found?: string;
}

export interface ErrorJson extends ErrorPlace {
  code: ErrorCode;
  /** The reason and the place in one line. */
  message: string;
  /** The cause alone. */
  reason: string;
}

/** The only error that snapcodec throws. */
export class SnapcodecError extends Error implements ErrorPlace {
  override readonly name = 'SnapcodecError';
  readonly code: ErrorCode;
  readonly reason: string;
  declare file?: string;
  declare entry?: string;
  declare offset?: number;
  declare path?: string;
  declare expected?: string;
  declare found?: string;

  constructor(code: ErrorCode, reason: string, place: ErrorPlace = {}, options?: ErrorOptions) {
    super(describe(reason, place), options);
    this.code = code;
    this.reason = reason;
    Object.assign(this, placeOf(place));
  }

  toJSON(): ErrorJson {
    return { code: this.code, message: this.message, reason: this.reason, ...placeOf(this) };
  }
}

const PLACE_KEYS = ['file', 'entry', 'offset', 'path', 'expected', 'found'] as const;

function placeOf(source: ErrorPlace): ErrorPlace {
  return Object.fromEntries(PLACE_KEYS.filter((key) => source[key] !== undefined).map((key) => [key, source[key]]));
}

function describe(reason: string, { file, entry, offset, path, expected, found }: ErrorPlace): string {
  const list = (...parts: [string, string | number | undefined][]): string =>
    parts.flatMap(([label, value]) => (value === undefined ? [] : [`${label}${value}`])).join(', ');
  const values = list(['expected ', expected], ['found ', found]);
  const where = list(['', file], ['entry ', entry], ['byte ', offset], ['field ', path]);
  return reason + (values && `: ${values}`) + (where && ` (${where})`);
}

/** Fills in the parts of the place that the thrower did not know. Returns the error, to be thrown again. */
export function locate(error: unknown, place: ErrorPlace): unknown {
  if (error instanceof SnapcodecError) {
    Object.assign(error, placeOf(place), placeOf(error));
    error.message = describe(error.reason, error);
  }
  return error;
}

/** Puts a field name or an index in front of the error's path. Returns the error, to be thrown again. */
export function within(error: unknown, step: string | number): unknown {
  if (error instanceof SnapcodecError) {
    const head = typeof step === 'number' ? `[${step}]` : step;
    const rest = error.path ?? '';
    error.path = rest === '' || rest.startsWith('[') ? head + rest : `${head}.${rest}`;
    error.message = describe(error.reason, error);
  }
  return error;
}

/** Gives an error from Node or from a dependency a code of ours. */
export function toSnapcodecError(error: unknown): SnapcodecError {
  if (error instanceof SnapcodecError) return error;
  const message = error instanceof Error ? error.message : String(error);
  const wrap = (code: ErrorCode, reason: string) => new SnapcodecError(code, reason, {}, { cause: error });
  if (error instanceof Error && error.name === 'AbortError') return wrap('ABORTED', 'the operation was aborted');
  if (error instanceof Error && 'syscall' in error) return wrap('IO', message);
  if (error instanceof RangeError && /allocat/i.test(message))
    return wrap('LIMIT_EXCEEDED', `out of memory: ${message}`);
  return wrap('INTERNAL', `unexpected failure: ${message}`);
}
