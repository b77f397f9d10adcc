import { z } from 'zod';
import { type HttpResponse, networkError, request } from '../../archive/sources/http.js';
import { Retries } from '../../archive/sources/retry.js';
import { scrub, withoutSecrets } from '../../archive/sources/url.js';
import { SnapcodecError } from '../../errors.js';
import { base58Key, count } from '../../schema/options.js';
import { type Session, withDeadline } from './session.js';

/** Mainnet's list of nodes is about a tenth of this. */
const LARGEST_ANSWER = 32 * 2 ** 20;
const LARGEST_PEER_ANSWER = 2 ** 16;
const TRUSTED_CALL_MS = 60_000;

const envelope = z.object({ result: z.unknown().optional(), error: z.object({ message: z.string() }).nullish() });

const RESULTS = {
  getGenesisHash: base58Key,
  getSlot: count,
  getIdentity: z.object({ identity: z.string() }),
  getAccountInfo: z.object({ value: z.object({ data: z.tuple([z.string(), z.literal('base64')]) }) }),
  getClusterNodes: z.array(
    z.object({ pubkey: z.string(), rpc: z.string().nullish(), shredVersion: z.number().nullish() }),
  ),
};
type Method = keyof typeof RESULTS;
export type ResultOf<M extends Method> = z.output<(typeof RESULTS)[M]>;

/** Reads a body into memory, and closes the response. */
export async function readBody(response: HttpResponse, most: number): Promise<Buffer> {
  const chunks: Uint8Array[] = [];
  let size = 0;
  try {
    for await (const chunk of response.chunks()) {
      size += chunk.length;
      if (size > most) throw networkError(`the answer is longer than ${most} bytes`);
      chunks.push(chunk);
    }
    return Buffer.concat(chunks);
  } finally {
    response.close();
  }
}

function parseJson(bytes: Buffer): unknown {
  try {
    return JSON.parse(bytes.toString());
  } catch {
    return undefined;
  }
}

async function call<M extends Method>(url: URL, method: M, params: unknown[], most: number, signal: AbortSignal) {
  const response = await request(url, {
    method: 'POST',
    headers: () => ({ 'content-type': 'application/json' }),
    body: JSON.stringify({ jsonrpc: '2.0', id: 1, method, ...(params.length > 0 && { params }) }),
    silenceMs: TRUSTED_CALL_MS,
    signal,
    admit({ origin }) {
      if (origin !== url.origin) throw networkError('it redirects to another server');
    },
  });
  const answer = envelope.safeParse(parseJson(await readBody(response, most))).data;
  if (answer?.error) throw networkError(`it answered "${scrub(answer.error.message, [url]).slice(0, 200)}"`);
  const result = RESULTS[method].safeParse(answer?.result);
  if (!result.success) throw networkError('its answer is not what a Solana node gives');
  return result.data as ResultOf<M>;
}

/** The genesis hash that a peer claims. A mirror has no RPC, and claims none. */
export async function claimedGenesisHash(session: Session, url: URL): Promise<string | undefined> {
  const ask = (signal: AbortSignal) => call(url, 'getGenesisHash', [], LARGEST_PEER_ANSWER, signal);
  return withDeadline(session, session.tuning.probeMs, ask).catch((error) => void session.drops.peersFault(error));
}

/** The RPC node that the user trusts. */
export class TrustedNode {
  readonly url: URL;
  readonly label: string;
  readonly #session: Session;

  constructor(session: Session, url: URL) {
    this.#session = session;
    this.url = url;
    this.label = withoutSecrets(url.href).replace(/\/$/, '');
  }

  async call<M extends Method>(method: M, ...params: unknown[]): Promise<ResultOf<M>> {
    try {
      return await withDeadline(this.#session, TRUSTED_CALL_MS, async (signal) => {
        const retries = new Retries(this.#session.tuning.patience, signal);
        for (;;) {
          try {
            return await call(this.url, method, params, LARGEST_ANSWER, signal);
          } catch (error) {
            await retries.backOff(error, 0);
          }
        }
      });
    } catch (error) {
      const { code, reason } = this.#session.drops.peersFault(error);
      throw new SnapcodecError(code, `${method} failed at the --rpc node: ${reason}`, { file: this.label });
    }
  }
}
