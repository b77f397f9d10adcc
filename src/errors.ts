/**
 * Every error code with the exit code that it leads to: 1 when the input is at fault, 2 for usage, I/O or a limit.
 * Programs match on these names, so they are only ever added to. docs/errors.md says what to do about each.
 */
export const ERROR_CODES = {
  /** The input is something other than a snapshot. */
  NOT_A_SNAPSHOT: 1,
  /** The input ends too early. */
  TRUNCATED: 1,
  /** The compressed stream is damaged. */
  BAD_COMPRESSION: 1,
  /** A tar header or a sparse map is damaged. */
  BAD_TAR: 1,
  /** The archive holds a file that has no place in a snapshot. */
  UNEXPECTED_ENTRY: 1,
  /** The archive lacks a file that a snapshot needs. */
  MISSING_ENTRY: 1,
  /** No registered codec reads this version. */
  UNKNOWN_VERSION: 1,
  /** The bytes do not decode as their format says. */
  BAD_ENCODING: 1,
  /** A file of accounts is damaged, or does not fit the manifest. */
  BAD_STORAGE: 1,
  /** The data does not match the checksum that is stored with it. */
  CHECKSUM_MISMATCH: 1,
  /** An incremental snapshot lacks its full snapshot, or has the wrong one. */
  WRONG_BASE: 1,
  /** A check of the content failed. */
  VERIFICATION_FAILED: 1,
  /** The target cannot represent this input. */
  CANNOT_CONVERT: 1,
  /** The conversion would change the snapshot's hashes, and that was not allowed. */
  REHASH_REQUIRED: 1,
  /** A store is damaged, or of a format that this release does not know. */
  BAD_STORE: 1,
  /** A Miden file is of a protocol version that is not supported. */
  UNSUPPORTED_PROTOCOL: 1,
  /** A Miden delta does not apply to the account. */
  DELTA_MISMATCH: 1,
  /** An argument or an option is wrong. */
  USAGE: 2,
  /** A file or a stream could not be read or written. */
  IO: 2,
  /** A server could not be reached, or did not deliver. */
  NETWORK: 2,
  /** The directory for temporary files is full or unusable. */
  SCRATCH: 2,
  /** Something is in the way of the output. */
  OUTPUT_EXISTS: 2,
  /** The input was modified while it was being read. */
  INPUT_CHANGED: 2,
  /** The input is over one of the `Limits`, or memory ran out. */
  LIMIT_EXCEEDED: 2,
  /** The operation was stopped through its signal. */
  ABORTED: 2,
  /** A worker thread died. */
  WORKER_FAILED: 2,
  /** Something failed that should not have. This is a bug in snapcodec. */
  INTERNAL: 2,
} as const;

/** The kind of a failure. A code keeps its meaning from release to release, and a message may not. */
export type ErrorCode = keyof typeof ERROR_CODES;

/** Where a fault lies and what was there. Each part is present only if it is known. */
export interface ErrorPlace {
  /** The path of the file, or its URL without any password or key. */
  file?: string;
  /** The path of the file inside the archive, such as `accounts/100.7`. */
  entry?: string;
  /** The number of bytes from the start of the entry, or of the file if there is no entry. */
  offset?: number;
  /** The field, such as `bank.stakes.voteAccounts[3]`. */
  path?: string;
  /** What should have been there. */
  expected?: string;
  /** What was there instead. */
  found?: string;
}

/** A `SnapcodecError` as plain data, in the form that `--json` prints. */
export interface ErrorJson extends ErrorPlace {
  /** The kind of failure, for a program to match on. */
  code: ErrorCode;
  /** The reason and the place in one line. */
  message: string;
  /** The cause, without the place. */
  reason: string;
}

/**
 * The error that snapcodec throws. The one exception is an error from a callback of yours, which comes back unchanged.
 *
 * @example
 * try {
 *   await verify('snapshot.tar.zst');
 * } catch (error) {
 *   if (error instanceof SnapcodecError && error.code === 'TRUNCATED') console.log(`${error.file} is incomplete`);
 *   else throw error;
 * }
 */
export class SnapcodecError extends Error implements ErrorPlace {
  /** The name of the class, as stack traces show it. */
  override readonly name = 'SnapcodecError';
  /** The kind of failure, for a program to match on. */
  readonly code: ErrorCode;
  /** The cause, without the place. `message` holds both. */
  readonly reason: string;
  /** The path of the file, or its URL without any password or key. */
  declare file?: string;
  /** The path of the file inside the archive, such as `accounts/100.7`. */
  declare entry?: string;
  /** The number of bytes from the start of the entry, or of the file if there is no entry. */
  declare offset?: number;
  /** The field, such as `bank.stakes.voteAccounts[3]`. */
  declare path?: string;
  /** What should have been there. */
  declare expected?: string;
  /** What was there instead. */
  declare found?: string;

  /** Builds the message from `reason` and `place`. A custom codec throws one to report bad input. */
  constructor(code: ErrorCode, reason: string, place: ErrorPlace = {}, options?: ErrorOptions) {
    super(describe(reason, place), options);
    this.code = code;
    this.reason = reason;
    Object.assign(this, placeOf(place));
  }

  /** Returns the error as plain data. `JSON.stringify` calls it. */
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
