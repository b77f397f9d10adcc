import { z } from 'zod';
import { callback, type FieldsOf } from '../schema/options.js';
import { FORMAT_NAMES, type FormatName } from './formats.js';

/** Where an export goes, and in which format. */
export interface OutputOptions {
  /** A path, or a function that is given each chunk. A chunk's memory is reused once the function's promise settles. */
  out: string | ((bytes: Uint8Array) => unknown);
  /** The default is the format that the extension of `out` names, and otherwise `ndjson`. */
  format?: FormatName;
  /** Replace the file `out` if it exists. */
  force?: boolean;
  /** For `parquet`: write a directory of files instead of one file. */
  parts?: boolean;
  /** About how many bytes each of those files holds. The default is 256 MiB. */
  partSize?: number;
}

export const outputOptions = {
  out: z.union([z.string().min(1), callback<(bytes: Uint8Array) => unknown>()], 'expected a path or a function'),
  format: z.enum(FORMAT_NAMES).optional(),
  force: z.boolean().optional(),
  parts: z.boolean().optional(),
  partSize: z.int().positive().optional(),
} satisfies FieldsOf<OutputOptions>;
