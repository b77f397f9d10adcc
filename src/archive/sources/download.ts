import { createHash } from 'node:crypto';
import type { IncomingMessage } from 'node:http';
import { unescape as decodePercents } from 'node:querystring';
import { setTimeout as sleep } from 'node:timers/promises';
import { SnapcodecError } from '../../errors.js';
import type { Context } from '../../runtime/context.js';
import { fetchBody, httpUrl, networkError, Setback, unlessSilent } from './http.js';

export const DEFAULT_PATIENCE = {
  silenceMs: 30_000,
  /** Doubles with each try that brings nothing new. */
  firstWaitMs: 250,
  /** A server that asks for a longer wait is given up on. */
  longestWaitMs: 120_000,
  triesWithoutProgress: 6,
  tries: 200,
};

export type Patience = typeof DEFAULT_PATIENCE;

function fileChanged(): SnapcodecError {
  return networkError('the file on the server changed during the download; start again');
}

/** What tells this file from another at the same URL. A weak ETag does not. */
function validatorOf({ headers }: IncomingMessage): string | undefined {
  if (headers.etag) return headers.etag.startsWith('W/') ? undefined : headers.etag;
  return headers['last-modified'];
}

function lengthOf({ headers }: IncomingMessage): number | undefined {
  return headers['content-length'] === undefined ? undefined : Number(headers['content-length']);
}

/** One file from a server, over as many connections as it takes. */
export class Download {
  size: number | undefined;
  readonly #patience: Patience;
  readonly #stop = new AbortController();
  /** Of all that was handed out, to recognise the file if it must be read from its start again. */
  readonly #digest = createHash('sha256');
  /** After the first answer, where its redirects led: the first URL may lead to a newer snapshot by now. */
  #url: URL;
  #response: IncomingMessage | undefined;
  #validator: string | undefined;
  #received = 0;
  #tries = 0;
  #triesWithoutProgress = 0;

  private constructor(context: Context, url: URL, patience: Patience) {
    this.#url = url;
    this.#patience = patience;
    const stop = () => this.#stop.abort();
    context.signal?.addEventListener('abort', stop);
    context.defer(() => {
      context.signal?.removeEventListener('abort', stop);
      stop();
    });
  }

  /** Returns once the server has begun to send the file. */
  static async start(context: Context, address: string, patience?: Partial<Patience>): Promise<Download> {
    const url = httpUrl(address);
    if (!url) throw new SnapcodecError('USAGE', 'not a valid URL');
    const download = new Download(context, url, { ...DEFAULT_PATIENCE, ...patience });
    const first = await download.#connect();
    download.#url = first.url;
    download.#response = first.response;
    download.#validator = validatorOf(first.response);
    download.size = lengthOf(first.response);
    return download;
  }

  get fileName(): string | undefined {
    return decodePercents(this.#url.pathname).split('/').at(-1) || undefined;
  }

  async *chunks(): AsyncGenerator<Uint8Array> {
    for (let response = this.#response as IncomingMessage; ; { response } = await this.#connect()) {
      try {
        for await (const chunk of this.#newBytes(response)) {
          this.#digest.update(chunk);
          this.#received += chunk.length;
          this.#triesWithoutProgress = 0;
          yield chunk;
        }
        if (this.#received >= (this.size ?? 0)) return;
        throw new Setback('the server sent only a part');
      } catch (error) {
        if (this.#received === this.size && error instanceof Setback) return;
        await this.#backOff(error);
      } finally {
        response.destroy();
      }
    }
  }

  async #connect(): ReturnType<typeof fetchBody> {
    const resumable = this.#received > 0 && this.#validator;
    const headers: Record<string, string> = resumable
      ? { range: `bytes=${this.#received}-`, 'if-range': resumable }
      : {};
    const { silenceMs } = this.#patience;
    for (;;) {
      try {
        return await fetchBody(this.#url, { headers, silenceMs, signal: this.#stop.signal, known: !!this.#response });
      } catch (error) {
        await this.#backOff(error);
      }
    }
  }

  /** Waits before the next try, or throws if there is to be none. */
  async #backOff(error: unknown): Promise<void> {
    if (!(error instanceof Setback)) throw error;
    const { firstWaitMs, longestWaitMs, tries, triesWithoutProgress } = this.#patience;
    const waitMs = Math.max(error.waitMs, firstWaitMs * 2 ** this.#triesWithoutProgress);
    if (++this.#tries >= tries || ++this.#triesWithoutProgress >= triesWithoutProgress) {
      throw networkError(
        `the download failed after ${this.#tries} tries and ${this.#received} bytes: ${error.message}`,
      );
    }
    if (waitMs > longestWaitMs) throw networkError(`${error.message} and asks to wait ${Math.ceil(waitMs / 1000)} s`);
    await sleep(waitMs, undefined, { signal: this.#stop.signal });
  }

  /** The bytes of a response that follow those we have, once it is sure that they are of the same file. */
  async *#newBytes(response: IncomingMessage): AsyncGenerator<Uint8Array> {
    const partial = response.statusCode === 206;
    if (partial) this.#checkRange(response);
    else if (this.size !== undefined && (lengthOf(response) ?? this.size) !== this.size) throw fileChanged();
    else if (this.#validator && validatorOf(response) !== this.#validator) throw fileChanged();
    const again = createHash('sha256');
    let known = partial ? 0 : this.#received;
    for await (const chunk of this.#body(response)) {
      const old = chunk.subarray(0, known);
      known -= old.length;
      again.update(old);
      if (old.length > 0 && known === 0 && !again.copy().digest().equals(this.#digest.copy().digest()))
        throw fileChanged();
      if (old.length < chunk.length) yield chunk.subarray(old.length);
    }
    if (known > 0) throw new Setback('the server sent less than before');
  }

  /** A server may heed Range and ignore If-Range, so the validator is compared here too. */
  #checkRange(response: IncomingMessage): void {
    const [, start, total] = /^bytes (\d+)-\d+\/(\d+|\*)$/.exec(response.headers['content-range'] ?? '') ?? [];
    const sameSize = this.size === undefined || total === '*' || Number(total) === this.size;
    if (Number(start) !== this.#received) throw networkError('the server sent another range than was asked for');
    if (validatorOf(response) === undefined) {
      this.#validator = undefined;
      throw new Setback('the server did not say which file its range is from');
    }
    if (!sameSize || validatorOf(response) !== this.#validator) throw fileChanged();
  }

  async *#body(response: IncomingMessage): AsyncGenerator<Uint8Array> {
    const chunks: AsyncIterator<Uint8Array> = response[Symbol.asyncIterator]();
    for (;;) {
      const next = await unlessSilent(chunks.next(), this.#patience.silenceMs).catch((error) => {
        throw error instanceof Setback ? error : new Setback('the connection broke');
      });
      if (next.done) return;
      yield next.value;
    }
  }
}
