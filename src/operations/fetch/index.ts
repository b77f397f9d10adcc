import { runFetch } from './run.js';
import type { FetchOptions, FetchReport } from './schema.js';
import { DEFAULT_TUNING } from './session.js';

/**
 * Downloads the newest full archive and incremental for a validator, verifies them as they arrive, and gives them their
 * own names in `options.out` only if they pass. A source is the URL of a node or a mirror. With an empty list, the
 * sources are the nodes that `options.rpc` lists. If no source gives a snapshot that passes, it throws with the reasons.
 *
 * @example
 * const { files, trust } = await fetchSnapshot([], { rpc: 'https://trusted.example', out: '/mnt/snapshots' });
 * console.log(files, trust.authenticated);
 */
export function fetchSnapshot(sources: string | readonly string[], options: FetchOptions): Promise<FetchReport> {
  return runFetch(sources, options, DEFAULT_TUNING);
}
