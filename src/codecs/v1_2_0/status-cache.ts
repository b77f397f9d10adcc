// A status cache does not say by which table its errors are numbered. The manifest narrows that down, and the bytes
// decide the rest: a table that gives a tag the wrong payload does not arrive at the end of the file.
import { decode, encodeInChunks } from '../../binary/wire.js';
import type { Encoded } from '../../binary/writer.js';
import type { Manifest } from '../manifest.js';
import type { ErrorNumbering } from '../wire/error-numbering.js';
import { type StatusCache, statusCaches } from '../wire/status-cache.js';

/** Returns the likeliest table first. Those of later releases follow, because a tool may have cut the manifest's tail. */
function numberingsFor(manifest: Manifest | undefined): ErrorNumbering[] {
  if (!manifest || manifest.tail.incrementalPersistence !== undefined) return ['current', '1.16'];
  // The tails of 1.13 and 1.14 end at the same field, but only 1.14 lists historical roots.
  return [manifest.tail.historicalRoots?.length ? '1.14' : '1.13', 'current', '1.16'];
}

export function decodeStatusCache(bytes: Uint8Array, manifest?: Manifest): StatusCache {
  let firstError: unknown;
  for (const numbering of numberingsFor(manifest)) {
    try {
      return decode(statusCaches[numbering], bytes);
    } catch (error) {
      firstError ??= error;
    }
  }
  throw firstError;
}

export function encodeStatusCache(cache: StatusCache): Encoded {
  return encodeInChunks(statusCaches.current, cache);
}
