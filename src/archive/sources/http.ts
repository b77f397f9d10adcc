// Single HTTP requests. Retrying and resuming are the job of download.ts.
import type { Dispatcher } from 'undici';
import { SnapcodecError } from '../../errors.js';
import { basicCredentials, httpUrl, scrub } from './url.js';

const MOST_REDIRECTS = 10;
const REDIRECTS = [301, 302, 303, 307, 308];
/** Any other failure of a first connection, such as an unknown host or a bad certificate, will not go away. */
const PASSING_FAULTS = ['ECONNRESET', 'EPIPE', 'ETIMEDOUT', 'EAI_AGAIN', 'UND_ERR_SOCKET', 'UND_ERR_CONNECT_TIMEOUT'];
/** An error page is read only for its first words. */
const REASON = { bytes: 4096, characters: 200, waitMs: 2000 };

/** A failure of a request or of its body. The message holds no secret. */
export class HttpFailure extends SnapcodecError {
  /** Whether the same request may work a little later. */
  readonly isPassing: boolean;
  /** The server's status, if it answered. */
  readonly status: number | undefined;
  /** How long the server asked us to wait, if it did. */
  readonly retryAfterMs: number | undefined;

  constructor(reason: string, isPassing: boolean, status?: number, retryAfterMs?: number) {
    super('NETWORK', reason);
    this.isPassing = isPassing;
    this.status = status;
    this.retryAfterMs = retryAfterMs;
  }
}

export function networkError(reason: string): SnapcodecError {
  return new SnapcodecError('NETWORK', reason);
}

export interface RequestOptions {
  method?: 'GET' | 'HEAD' | 'POST';
  /** The headers for one request. It is called again for each redirect, which may lead to another server. */
  headers?(url: URL): Record<string, string>;
  body?: string;
  /** How long the server may keep us waiting for its answer, and then for each part of the body. */
  silenceMs: number;
  signal?: AbortSignal;
  /** Sees each URL before it is contacted, redirects included, and throws to refuse it. */
  admit?(url: URL): void;
}

export interface HttpResponse {
  /** The URL that gave this answer. */
  url: URL;
  status: number;
  /** The value of a header, whose name must be in lower case. */
  header(name: string): string | undefined;
  /** The body, which can be read once. It fails with an `HttpFailure` if the connection breaks or falls silent. */
  chunks(silenceMs?: number): AsyncGenerator<Uint8Array>;
  /** Hangs up. Every response must be closed. */
  close(): void;
}

/** The clock runs only while we wait, so a body that we are slow to read does not count as silent. */
async function unlessSilent<T>(answer: Promise<T>, silenceMs: number): Promise<T> {
  let timer: NodeJS.Timeout | undefined;
  const silence = new Promise<never>((_, reject) => {
    timer = setTimeout(
      () => reject(new HttpFailure(`the server was silent for ${silenceMs / 1000} s`, true)),
      silenceMs,
    );
  });
  try {
    return await Promise.race([answer, silence]);
  } finally {
    clearTimeout(timer);
  }
}

/** Reads a proxy variable as curl does: the lower-case name wins, and a bare `host:port` means HTTP. */
function proxyFrom(...names: string[]): string {
  const name = names.flatMap((each) => [each, each.toUpperCase()]).find((each) => process.env[each]);
  const value = name ? (process.env[name] as string).trim() : '';
  return value === '' || value.includes('://') ? value : `http://${value}`;
}

/** Each request has its own connection, so that hanging up is certain and nothing outlives the operation. */
async function createDispatcher(): Promise<Dispatcher> {
  // The client takes as long to load as all of our own code, and most programs never download.
  const { EnvHttpProxyAgent } = await import('undici');
  try {
    return new EnvHttpProxyAgent({
      httpProxy: proxyFrom('http_proxy', 'all_proxy'),
      httpsProxy: proxyFrom('https_proxy', 'all_proxy'),
      // Many proxies allow a tunnel only to port 443, so plain HTTP is forwarded.
      proxyTunnel: false,
      headersTimeout: 0,
      bodyTimeout: 0,
    });
  } catch {
    // The client's own error would repeat the proxy's password.
    throw new SnapcodecError(
      'USAGE',
      'http_proxy, https_proxy or all_proxy is set to something that is not a proxy URL',
    );
  }
}

async function* chunksOf(body: AsyncIterable<Uint8Array>, silenceMs: number): AsyncGenerator<Uint8Array> {
  const chunks = body[Symbol.asyncIterator]();
  for (;;) {
    const next = await unlessSilent(chunks.next(), silenceMs).catch((error) => {
      throw error instanceof HttpFailure ? error : new HttpFailure('the connection broke', true);
    });
    if (next.done) return;
    yield next.value;
  }
}

/** Sends one request, through the proxy that the environment names. It returns the answer whatever its status is. */
export async function send(url: URL, options: RequestOptions): Promise<HttpResponse> {
  const { method = 'GET', silenceMs, signal } = options;
  options.admit?.(url);
  const dispatcher = await createDispatcher();
  signal?.throwIfAborted();
  const headers = {
    'user-agent': 'snapcodec',
    'accept-encoding': 'identity',
    ...((url.username || url.password) && { authorization: `Basic ${basicCredentials(url.username, url.password)}` }),
    ...options.headers?.(url),
  };
  const close = () => {
    signal?.removeEventListener('abort', close);
    dispatcher.destroy().catch(() => {});
  };
  signal?.addEventListener('abort', close);
  try {
    const request = { origin: url.origin, path: url.pathname + url.search, method, headers, body: options.body };
    const answer = await unlessSilent(dispatcher.request(request), silenceMs);
    // The body may fail before anyone reads it. The failure is then thrown at the reader.
    answer.body.on('error', () => {});
    return {
      url,
      status: answer.statusCode,
      header: (name) => [answer.headers[name]].flat()[0],
      chunks: (limitMs = silenceMs) => chunksOf(answer.body, limitMs),
      close,
    };
  } catch (error) {
    close();
    signal?.throwIfAborted();
    if (error instanceof HttpFailure) throw error;
    const { code = '', message } = error as NodeJS.ErrnoException;
    throw new HttpFailure(`cannot reach the server: ${scrub(message || code, [url])}`, PASSING_FAULTS.includes(code));
  }
}

function retryAfterOf(response: HttpResponse): number | undefined {
  const value = response.header('retry-after') ?? '';
  const waitMs = /^\d+$/.test(value) ? Number(value) * 1000 : Date.parse(value) - Date.now();
  return Number.isNaN(waitMs) ? undefined : Math.max(0, waitMs);
}

/** The words of an error page, such as a storage bucket's reason for refusing. */
async function reasonIn(response: HttpResponse, visited: readonly URL[]): Promise<string> {
  let page = Buffer.alloc(0);
  const deadline = Date.now() + REASON.waitMs;
  try {
    for await (const chunk of response.chunks(REASON.waitMs)) {
      page = Buffer.concat([page, chunk]);
      if (page.length >= REASON.bytes || Date.now() > deadline) break;
    }
  } catch {
    // The status alone still tells the user something.
  }
  const text = page.toString('utf8', 0, REASON.bytes);
  if (/[\0\ufffd]/.test(text.slice(0, REASON.characters))) return '';
  const message =
    /<Message>([^<]*)/.exec(text)?.[1] ?? /<title>([^<]*)/i.exec(text)?.[1] ?? text.replace(/<[^>]*>/g, ' ');
  return scrub(message, visited).replace(/\s+/g, ' ').trim().slice(0, REASON.characters);
}

/** Follows redirects to a response with a status of 200 or 206. Any other status is thrown as an `HttpFailure`. */
export async function request(first: URL, options: RequestOptions): Promise<HttpResponse> {
  const visited = [first];
  for (let url = first; visited.length <= MOST_REDIRECTS + 1; visited.push(url)) {
    const response = await send(url, options);
    const { status } = response;
    if (status === 200 || status === 206) return response;
    const location = REDIRECTS.includes(status) ? response.header('location') : undefined;
    const reason = location ? '' : await reasonIn(response, visited);
    response.close();
    if (!location) {
      const isPassing = status === 408 || status === 429 || status >= 500;
      const answer = `the server answered with status ${status}${reason && `, "${reason}"`}`;
      throw new HttpFailure(answer, isPassing, status, retryAfterOf(response));
    }
    const next = httpUrl(location, url);
    if (!next) throw networkError('the server redirected to something that is not an http(s) URL');
    url = next;
  }
  throw networkError(`the server redirected more than ${MOST_REDIRECTS} times`);
}
