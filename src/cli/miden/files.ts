import { createReadStream } from 'node:fs';
import { locate, SnapcodecError, toSnapcodecError } from '../../errors.js';
import { decode, encode } from '../../miden/dispatch.js';
import type { MidenObject } from '../../miden/model.js';
import { keysIn } from '../../miden/parts.js';
import { publishFile } from '../../runtime/output.js';

/** A million map entries. It keeps a snapshot that is passed by mistake from being read whole. */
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

/** A file with secret keys is for its owner alone, from its first byte on. */
export function writeObject(object: MidenObject, { out, force }: WriteFlags, inputs: string[]): Promise<void> {
  return publishFile(out, encode(object), { force, inputs, mode: keysIn(object).length > 0 ? 0o600 : undefined });
}
