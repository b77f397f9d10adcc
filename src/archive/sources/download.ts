import { createHash } from 'node:crypto';
import type { SnapcodecError } from '../../errors.js';
import type { Context } from '../../runtime/context.js';
import { parseArchiveName } from '../names.js';
import { HttpFailure, type HttpResponse, networkError, type RequestOptions, request } from './http.js';
import { DEFAULT_PATIENCE, type Patience, Retries } from './retry.js';
import { fileNameOf, parseAddress } from './url.js';

export interface DownloadOptions extends Pick<RequestOptions, 'admit'> {
  patience?: Partial<Patience>;
}

/** A range that no validator vouches for starts this many bytes early, and they must match what we have. */
const OVERLAP = 1024;
/** Each new start reads everything again, so a server that always stops at the same place is soon given up. */
const MOST_FRUITLESS_RESTARTS = 4;

function fileChanged(): SnapcodecError {
  return networkError('the file on the server changed during the download; start again');
}

/** What tells this file from another at the same URL. A weak ETag does not. */
function validatorOf(response: HttpResponse): string | undefined {
  const etag = response.header('etag');
  if (etag) return etag.startsWith('W/') ? undefined : etag;
  return response.header('last-modified');
}

function lengthOf(response: HttpResponse): number | undefined {
  const length = response.header('content-length');
  return length === undefined ? undefined : Number(length);
}

function archiveNameIn(url: URL): string | undefined {
  const name = fileNameOf(url);
  return name && parseArchiveName(name) ? name : undefined;
}

/** One file from a server, over as many connections as it takes. The bytes of two files are never joined. */
export class Download {
  /** The size that the server states, if it does. */
  size: number | undefined;
  /** The URL as it was given, and where its redirects led. */
  readonly #first: URL;
  #url: URL;
  readonly #patience: Patience;
  readonly #admit: DownloadOptions['admit'];
  readonly #retries: Retries;
  readonly #stop = new AbortController();
  /** The hash of all that was handed out, which recognises the file if it must be read from its start again. */
  readonly #digest = createHash('sha256');
  #tail: Uint8Array = new Uint8Array(0);
  #opened: HttpResponse | undefined;
  #validator: string | undefined;
  #trustsRanges = true;
  #received = 0;
  #fruitlessRestarts = 0;

  private constructor(context: Context, url: URL, { patience, admit }: DownloadOptions) {
    this.#first = url;
    this.#url = url;
    this.#patience = { ...DEFAULT_PATIENCE, ...patience };
    this.#admit = admit;
    this.#retries = new Retries(this.#patience, this.#stop.signal);
    const stop = () => this.close();
    context.signal?.addEventListener('abort', stop);
    context.defer(() => {
      context.signal?.removeEventListener('abort', stop);
      stop();
    });
  }

  /** Returns once the server has begun to send the file. The context closes the download at the latest. */
  static async start(context: Context, address: string, options: DownloadOptions = {}): Promise<Download> {
    const download = new Download(context, parseAddress(address), options);
    context.throwIfAborted();
    for (;;) {
      try {
        download.#opened = await download.#request(download.#first);
        download.#adopt(download.#opened);
        return download;
      } catch (error) {
        await download.#retries.backOff(error, 0);
      }
    }
  }

  /** The name that the user typed, if it states a slot and a hash, since that is what they asked for. */
  get fileName(): string | undefined {
    return archiveNameIn(this.#first) ?? fileNameOf(this.#url);
  }

  /** The archive name that the redirects led to, if they led to one. */
  get servedName(): string | undefined {
    return archiveNameIn(this.#url);
  }

  /** The bytes that have been handed out. */
  get received(): number {
    return this.#received;
  }

  /** Hangs up, and makes `chunks` fail. */
  close(): void {
    this.#stop.abort();
  }

  /** The file from its first byte to its last. It can be read once. */
  async *chunks(): AsyncGenerator<Uint8Array> {
    // A body that states no length ends when the connection does, whole or not. Only asking again can tell.
    let mayEndAt: number | undefined;
    for (;;) {
      let response: HttpResponse | undefined;
      try {
        response = this.#opened ?? (await this.#reconnect());
        this.#opened = undefined;
        for await (const chunk of this.#newBytes(response)) yield this.#keep(chunk);
        if (this.size !== undefined && this.#received < this.size)
          throw new HttpFailure('the server sent only a part', true);
        const isDelimited = this.size !== undefined || response.header('transfer-encoding') !== undefined;
        if (isDelimited || this.#received === mayEndAt) return;
        mayEndAt = this.#received;
      } catch (error) {
        response?.close();
        if (this.#received === this.size && error instanceof HttpFailure) return;
        if (this.#received !== mayEndAt) await this.#retries.backOff(error, this.#received);
        else if (!(await this.#mayAskAgain(error))) return;
      } finally {
        response?.close();
      }
    }
  }

  /** If the server cannot confirm the end, we take what we have. Should that be cut short, reading it will say so. */
  async #mayAskAgain(error: unknown): Promise<boolean> {
    const waited = this.#retries.backOff(error, this.#received, this.#patience.confirmMs);
    const may = await waited.then(() => true).catch(() => false);
    this.#stop.signal.throwIfAborted();
    return may;
  }

  #keep(chunk: Uint8Array): Uint8Array {
    this.#digest.update(chunk);
    this.#tail = Buffer.concat([this.#tail, chunk.subarray(-OVERLAP)]).subarray(-OVERLAP);
    this.#received += chunk.length;
    this.#fruitlessRestarts = 0;
    this.#retries.noteProgress();
    return chunk;
  }

  #adopt(response: HttpResponse): void {
    this.#url = response.url;
    this.#validator = validatorOf(response);
    if (response.status === 200) this.size ??= lengthOf(response);
  }

  /** Where a request to `url` may resume, or 0. Two hosts may pack one snapshot differently, so only ours qualifies. */
  #resumePoint(url: URL): number {
    if (!this.#trustsRanges || url.origin !== this.#url.origin || url.pathname !== this.#url.pathname) return 0;
    if (this.#validator) return this.#received;
    const namePinsContent = (this.servedName ?? archiveNameIn(this.#first)) !== undefined;
    return namePinsContent ? this.#received - Math.min(OVERLAP, Math.ceil(this.#received / 2)) : 0;
  }

  #request(url: URL): Promise<HttpResponse> {
    const headers = (target: URL): Record<string, string> => {
      const start = this.#resumePoint(target);
      return start === 0 ? {} : { range: `bytes=${start}-`, ...(this.#validator && { 'if-range': this.#validator }) };
    };
    return request(url, {
      headers,
      admit: this.#admit,
      silenceMs: this.#patience.silenceMs,
      signal: this.#stop.signal,
    });
  }

  /** Asks where the redirects led, since the first URL may lead to a newer snapshot by now. */
  async #reconnect(): Promise<HttpResponse> {
    try {
      return await this.#request(this.#url);
    } catch (error) {
      const isRefusal = error instanceof HttpFailure && !error.isPassing && error.status && error.status !== 416;
      if (!isRefusal || this.#url.href === this.#first.href) throw error;
      // A signed link expires, and the first URL hands out a new one.
      const response = await this.#request(this.#first);
      if (archiveNameIn(response.url) === this.servedName) return response;
      response.close();
      throw networkError(`the server no longer has ${this.servedName ?? 'the file'}, and offers another; start again`);
    }
  }

  /** The bytes of a response that follow those we have, once it is sure that they are of the same file. */
  async *#newBytes(response: HttpResponse): AsyncGenerator<Uint8Array> {
    const start = response.status === 206 ? this.#checkRange(response) : this.#checkWhole(response);
    let repeated = this.#received - start;
    const known =
      start === 0
        ? this.#digest.copy()
        : createHash('sha256').update(this.#tail.subarray(this.#tail.length - repeated));
    const again = createHash('sha256');
    const before = this.#received;
    if (repeated === 0) this.#adopt(response);
    try {
      for await (const chunk of response.chunks()) {
        const old = chunk.subarray(0, Math.min(repeated, chunk.length));
        again.update(old);
        repeated -= old.length;
        if (old.length > 0 && repeated === 0) {
          if (!again.copy().digest().equals(known.digest())) throw fileChanged();
          this.#adopt(response);
        }
        if (old.length < chunk.length) yield chunk.subarray(old.length);
      }
      if (repeated > 0) throw new HttpFailure('the server sent less than before', true);
    } catch (error) {
      const wasFruitless =
        error instanceof HttpFailure && start === 0 && repeated < before && this.#received === before;
      if (!wasFruitless || ++this.#fruitlessRestarts < MOST_FRUITLESS_RESTARTS) throw error;
      throw networkError(
        `the server cannot resume, and keeps stopping within the first ${before} bytes: ${error.reason}`,
      );
    }
  }

  #checkWhole(response: HttpResponse): number {
    const isSameServer = response.url.origin === this.#url.origin;
    if (this.size !== undefined && (lengthOf(response) ?? this.size) !== this.size) throw fileChanged();
    if (isSameServer && this.#validator && validatorOf(response) !== this.#validator) throw fileChanged();
    return 0;
  }

  /** Returns where the range starts. A server may heed Range and ignore If-Range, so the validator is compared here. */
  #checkRange(response: HttpResponse): number {
    const [, start, total] = /^bytes (\d+)-\d+\/(\d+|\*)$/.exec(response.header('content-range') ?? '') ?? [];
    if (Number(start) !== this.#resumePoint(response.url)) {
      throw networkError('the server sent another range than was asked for');
    }
    if (this.#validator && validatorOf(response) === undefined) {
      this.#trustsRanges = false;
      this.#validator = undefined;
      throw new HttpFailure('the server did not say which file its range is from', true);
    }
    if (total !== '*' && Number(total) !== (this.size ?? Number(total))) throw fileChanged();
    if (this.#validator && validatorOf(response) !== this.#validator) throw fileChanged();
    if (total !== '*') this.size = Number(total);
    return Number(start);
  }
}
