import { createReadStream } from 'node:fs';
import { locate, SnapcodecError, toSnapcodecError } from '../../errors.js';
import { decode, encode } from '../../miden/dispatch.js';
import type { MidenObject } from '../../miden/model.js';
import { keysIn } from '../../miden/parts.js';
import { publishFile } from '../../runtime/output.js';
import { isStandardOutput } from '../flags.js';
import { printStream } from '../output.js';

/** This is room for a million map entries. It keeps a snapshot that is passed by mistake from being read whole. */
const MOST_BYTES = 64 * 2 ** 20;

export interface ReadFlags {
  json?: boolean;
  protocol?: string;
}

export interface WriteFlags extends ReadFlags {
  out: string;
  force?: boolean;
}

async function readAll(file: string): Promise<Uint8Array> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of file === '-' ? process.stdin : createReadStream(file)) {
    size += chunk.length;
    if (size > MOST_BYTES) {
      throw new SnapcodecError(
        'LIMIT_EXCEEDED',
        'over 64 MiB, the limit for a Miden file; for a Solana snapshot, leave out "miden"',
      );
    }
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

/** Passes the bytes of a file, or of stdin for `-`, to `use`. An error from either names the file. */
export async function withFile<T>(file: string, use: (bytes: Uint8Array) => T): Promise<T> {
  try {
    return use(await readAll(file));
  } catch (error) {
    throw locate(toSnapcodecError(error), { file });
  }
}

export function readObject(file: string, { protocol }: ReadFlags): Promise<MidenObject> {
  return withFile(file, (bytes) => decode(bytes, { protocol }));
}

function refuseStandardOutput(why: string): never {
  throw new SnapcodecError('USAGE', `${why}; give --out the path of a file`);
}

/** Writes to the file that `--out` names, or to stdout for `-`. It returns the paths written. */
export async function writeOutput(content: Uint8Array, flags: WriteFlags, inputs: string[], mode?: number) {
  if (!isStandardOutput(flags.out)) {
    await publishFile(flags.out, content, { force: flags.force, inputs, mode });
    return [flags.out];
  }
  if (flags.json) refuseStandardOutput('with --json, stdout is taken by the report');
  await printStream([content]);
  return [];
}

/** A file with secret keys is readable only by its owner from its first byte on. */
export function writeObject(object: MidenObject, flags: WriteFlags, inputs: string[]): Promise<string[]> {
  const hasKeys = keysIn(object).length > 0;
  if (isStandardOutput(flags.out) && hasKeys) refuseStandardOutput('secret keys are never written to stdout');
  if (isStandardOutput(flags.out) && process.stdout.isTTY)
    refuseStandardOutput('the output is binary, and stdout is a terminal');
  return writeOutput(encode(object), flags, inputs, hasKeys ? 0o600 : undefined);
}
