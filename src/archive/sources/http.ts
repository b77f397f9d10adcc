import { get as getPlain, type IncomingMessage } from 'node:http';
import { get as getSecure } from 'node:https';
import { SnapcodecError } from '../../errors.js';

const MOST_REDIRECTS = 10;
const REDIRECTS = [301, 302, 303, 307, 308];
/** Any other failure of a first connection, such as an unknown host or a bad certificate, will not go away. */
const PASSING_FAULTS = ['ECONNRESET', 'EPIPE', 'ETIMEDOUT', 'EAI_AGAIN'];

/** A failure after which another try may work. */
export class Setback extends Error {
  /** How long the server asked us to wait. */
  readonly waitMs: number;

  constructor(message: string, waitMs = 0) {
    super(message);
    this.waitMs = waitMs;
  }
}

export function networkError(reason: string): SnapcodecError {
  return new SnapcodecError('NETWORK', reason);
}

export interface RequestOptions {
  headers: Record<string, string>;
  silenceMs: number;
  signal: AbortSignal;
  /** The server has answered before, so it is worth waiting for whatever is wrong now. */
  known: boolean;
}

/** The clock runs only while we wait: a download that we leave standing between two passes is not silent. */
export async function unlessSilent<T>(answer: Promise<T>, silenceMs: number): Promise<T> {
  let timer: NodeJS.Timeout | undefined;
  const silence = new Promise<never>((_, reject) => {
    timer = setTimeout(() => reject(new Setback(`the server was silent for ${silenceMs / 1000} s`)), silenceMs);
  });
  try {
    return await Promise.race([answer, silence]);
  } finally {
    clearTimeout(timer);
  }
}

async function send(url: URL, { headers, silenceMs, signal, known }: RequestOptions): Promise<IncomingMessage> {
  const get = url.protocol === 'https:' ? getSecure : getPlain;
  const common = { 'user-agent': 'snapcodec', 'accept-encoding': 'identity' };
  const request = get(url, { headers: { ...common, ...headers }, signal, agent: false });
  try {
    const answer = new Promise<IncomingMessage>((resolve, reject) =>
      request.on('response', resolve).on('error', reject),
    );
    return await unlessSilent(answer, silenceMs);
  } catch (error) {
    request.destroy();
    if (error instanceof Setback) throw error;
    const { code = '', message } = error as NodeJS.ErrnoException;
    const reason = `cannot reach the server: ${message || code}`;
    throw known || PASSING_FAULTS.includes(code) ? new Setback(reason) : networkError(reason);
  }
}

/** Parses an http(s) URL; a relative one against `base`. */
export function httpUrl(text: string, base?: URL): URL | undefined {
  const url = URL.canParse(text, base?.href) ? new URL(text, base) : undefined;
  if (!url || !['http:', 'https:'].includes(url.protocol)) return undefined;
  // Credentials follow a redirect only within one server.
  if (url.origin === base?.origin && !url.username)
    Object.assign(url, { username: base.username, password: base.password });
  return url;
}

function retryAfterMs(value = ''): number {
  return (/^\d+$/.test(value) ? Number(value) * 1000 : Date.parse(value) - Date.now()) || 0;
}

/** Follows redirects to a response with a body, 200 or 206, and says where that was. */
export async function fetchBody(first: URL, options: RequestOptions): Promise<{ url: URL; response: IncomingMessage }> {
  let url = first;
  for (let redirects = 0; redirects <= MOST_REDIRECTS; redirects++) {
    const response = await send(url, options);
    const { statusCode: status = 0, headers } = response;
    if (status === 200 || (status === 206 && options.headers.range)) return { url, response };
    response.destroy();
    const answer = `the server answered with status ${status}`;
    if (status === 408 || status === 429 || status >= 500)
      throw new Setback(answer, retryAfterMs(headers['retry-after']));
    if (!REDIRECTS.includes(status) || !headers.location) throw networkError(answer);
    const next = httpUrl(headers.location, url);
    if (!next) throw networkError('the server redirected to something that is not an http(s) URL');
    url = next;
  }
  throw networkError(`the server redirected more than ${MOST_REDIRECTS} times`);
}
