import { setMaxListeners } from 'node:events';
import { HttpFailure, type HttpResponse, networkError, request } from '../../archive/sources/http.js';
import { Retries } from '../../archive/sources/retry.js';
import { SnapcodecError } from '../../errors.js';
import { NoRoom } from './drops.js';
import { type RemoteOffer, statedLength } from './offers.js';
import type { PartialFile } from './partial-file.js';
import { admitFor } from './peers.js';
import type { Session } from './session.js';
import { digestOf, type Staging } from './staging.js';

/** A server without ranges sends everything again after a break. One with a deadline never gets any further. */
const MOST_FRUITLESS_REPLAYS = 3;
const RANGES_PER_CONNECTION = 4;
const RANGE_PAST_END = 416;

/** The server's bytes are not of the file that we have a part of, so that part is of no use. */
export class OtherFile extends SnapcodecError {
  constructor() {
    super('NETWORK', 'the file or the host behind its URL changed during the download');
  }
}

/** The bytes from `at` to `end` are still missing. */
interface Gap {
  at: number;
  end: number;
  isBusy: boolean;
}

/** Copies one archive from one host into a partial file, over several connections if the host serves ranges. */
export class Transfer {
  /** The new bytes that have been written, in any part of the file. */
  received = 0;
  readonly #session: Session;
  readonly #offer: RemoteOffer;
  readonly #file: PartialFile;
  readonly #staging: Staging;
  readonly #onBytes: () => void;
  readonly #stop = new AbortController();
  readonly #retries: Retries;
  readonly #rangeSize: number;
  /** The ranges that were begun and are not finished, in order. From `#unasked` on, nothing was begun. */
  #gaps: Gap[] = [];
  #unasked: number;
  /** Where the offer's redirects led. */
  #target: URL | undefined;
  #mostBytes = Infinity;
  #fruitlessReplays = 0;

  constructor(session: Session, staging: Staging, offer: RemoteOffer, file: PartialFile, onBytes = () => {}) {
    const { tuning, request } = session;
    this.#session = session;
    this.#staging = staging;
    this.#offer = offer;
    this.#file = file;
    this.#onBytes = onBytes;
    this.#retries = new Retries(tuning.patience, this.#stop.signal);
    // Each connection listens to this signal, and Node would warn of a leak beyond ten.
    setMaxListeners(0, this.#stop.signal);
    this.#unasked = file.record.have;
    const share = Math.ceil((offer.size ?? Infinity) / (RANGES_PER_CONNECTION * request.connections));
    const rangeSize = Math.min(Math.max(share, tuning.smallestRange), tuning.largestRange);
    this.#rangeSize = request.connections === 1 ? Infinity : rangeSize;
  }

  /** Hangs up, and makes `run` fail with `reason`. */
  stop(reason: unknown): void {
    this.#stop.abort(reason);
  }

  async run(): Promise<void> {
    const { signal } = this.#session.context;
    const abort = () => this.stop(signal?.reason);
    signal?.addEventListener('abort', abort);
    try {
      this.#session.context.throwIfAborted();
      while (!this.#file.isWhole) {
        await this.#round().catch((error) => this.#retries.backOff(error, this.#file.record.have));
      }
    } catch (error) {
      throw this.#stop.signal.aborted ? this.#stop.signal.reason : error;
    } finally {
      signal?.removeEventListener('abort', abort);
    }
  }

  /** The first answer shows whether the host serves ranges. A connection that fails leaves its range to the others. */
  async #round(): Promise<void> {
    const first = this.#takeGap() as Gap;
    const response = await this.#ask(first).catch((error) => {
      first.isBusy = false;
      throw error;
    });
    if (response.status === 200) return this.#readWhole(response);
    const lane = async (opened?: HttpResponse) => {
      try {
        if (opened) await this.#fill(first, opened);
        for (let gap = this.#takeGap(); gap; gap = this.#takeGap()) await this.#fill(gap);
      } catch (error) {
        if (!(error instanceof HttpFailure)) this.stop(error);
        throw error;
      }
    };
    const others = Array.from({ length: this.#session.request.connections - 1 }, () => undefined);
    const results = await Promise.allSettled([response, ...others].map(lane));
    const errors = results.flatMap((result) => (result.status === 'rejected' ? [result.reason] : []));
    this.#stop.signal.throwIfAborted();
    if (this.#file.isWhole) return;
    // A host may refuse the further connections and still serve one, so the next round decides whether it is gone.
    throw errors.find((error) => error.isPassing) ?? new HttpFailure(errors[0]?.reason ?? 'a range is missing', true);
  }

  #takeGap(): Gap | undefined {
    const { size = Infinity } = this.#file;
    let gap = this.#gaps.find(({ isBusy }) => !isBusy);
    if (!gap && this.#unasked < size) {
      gap = { at: this.#unasked, end: Math.min(this.#unasked + this.#rangeSize, size), isBusy: false };
      this.#gaps.push(gap);
      this.#unasked = gap.end;
    }
    if (gap) gap.isBusy = true;
    return gap;
  }

  async #ask(gap: Gap): Promise<HttpResponse> {
    const options = {
      headers: () => ({ range: `bytes=${gap.at}-${gap.end === Infinity ? '' : gap.end - 1}` }),
      admit: admitFor(this.#offer.peer),
      silenceMs: this.#session.tuning.patience.silenceMs,
      signal: this.#stop.signal,
    };
    const { url } = this.#offer;
    const target = this.#target ?? url;
    const response = await request(target, options).catch((error) => {
      if (error instanceof HttpFailure && error.status === RANGE_PAST_END && gap.at > 0) throw new OtherFile();
      // A signed link expires, and the offer's URL hands out a new one.
      const mayHaveExpired =
        error instanceof HttpFailure && error.status && !error.isPassing && target.href !== url.href;
      return mayHaveExpired ? request(url, options) : Promise.reject(error);
    });
    try {
      this.#accept(response, gap);
      return response;
    } catch (error) {
      response.close();
      throw error;
    }
  }

  /** Two hosts may pack one snapshot differently, so every answer must be from the host and the file of the first. */
  #accept(response: HttpResponse, gap: Gap): void {
    const { record } = this.#file;
    let size = statedLength(response);
    if (response.status === 206) {
      const [, start, total] = /^bytes (\d+)-\d+\/(\d+|\*)$/.exec(response.header('content-range') ?? '') ?? [];
      size = total === '*' ? (record.size ?? this.#offer.size) : Number(total);
      if (Number(start) !== gap.at || size === undefined)
        throw networkError('it sent another range than was asked for');
      record.hasRanges = true;
    }
    const { origin, pathname } = response.url;
    const version = response.header('etag')?.replace(/^W\//, '') ?? response.header('last-modified');
    const identity = digestOf(origin, pathname, version);
    record.origin ??= identity;
    if (record.origin !== identity || (size !== undefined && size !== (record.size ?? size))) throw new OtherFile();
    if (size !== undefined && size < record.have) throw new OtherFile();
    if (!this.#target) this.#checkRoom(size ?? record.size);
    this.#target = response.url;
    record.size ??= size;
    gap.end = Math.min(gap.end, record.size ?? Infinity);
    this.#unasked = Math.min(this.#unasked, record.size ?? Infinity);
  }

  #checkRoom(size: number | undefined): void {
    const needed = (size ?? 0) - this.#file.record.have;
    const free = this.#staging.roomFor(this.#file, needed);
    if (needed > free) throw new NoRoom(`no space left: it needs ${needed} more bytes, and the disk has ${free} free`);
    // A body that states no length may be endless, and must not fill the disk of a validator.
    this.#mostBytes = size ?? this.#file.record.have + free / 2;
  }

  #write(bytes: Uint8Array, position: number): void {
    this.#file.write(bytes, position);
    this.received += bytes.length;
    this.#retries.noteProgress();
    this.#onBytes();
  }

  async #fill(gap: Gap, opened?: HttpResponse): Promise<void> {
    let response = opened;
    const from = gap.at;
    try {
      response ??= await this.#ask(gap);
      if (response.status !== 206) throw new HttpFailure('the server ignored a range', true);
      for await (const chunk of response.chunks()) {
        const bytes = chunk.subarray(0, gap.end - gap.at);
        this.#write(bytes, gap.at);
        gap.at += bytes.length;
        const isFirst = gap === this.#gaps[0];
        if (gap.at === gap.end) this.#gaps.splice(this.#gaps.indexOf(gap), 1);
        if (isFirst) this.#file.advance(this.#gaps[0]?.at ?? this.#unasked);
        if (gap.at === gap.end) return;
      }
      if (gap.at === from) throw new HttpFailure('the server sent an empty range', true);
    } finally {
      gap.isBusy = false;
      response?.close();
    }
  }

  /** Reads a body that starts at byte 0. What we have of it already is compared, and not written again. */
  async #readWhole(response: HttpResponse): Promise<void> {
    const file = this.#file;
    const before = file.record.have;
    let at = 0;
    try {
      for await (const chunk of response.chunks()) {
        const old = chunk.subarray(0, Math.max(0, before - at));
        if (old.length > 0 && !file.holds(old, at)) throw new OtherFile();
        at += chunk.length;
        if (at > this.#mostBytes) throw networkError(`it states no length, and has sent ${at} bytes without an end`);
        if (at <= before) continue;
        this.#write(chunk.subarray(old.length), file.record.have);
        file.advance(at);
      }
      if (at < (file.size ?? Math.max(before, this.#offer.size ?? 0)))
        throw new HttpFailure('the server sent only a part', true);
      file.record.size = at;
      file.advance(at);
    } catch (error) {
      if (file.isWhole && error instanceof HttpFailure) return;
      const wasFruitless = error instanceof HttpFailure && at > 0 && at <= before;
      if (!wasFruitless || ++this.#fruitlessReplays < MOST_FRUITLESS_REPLAYS) throw error;
      throw networkError(`it cannot resume, and keeps stopping within the first ${before} bytes: ${error.reason}`);
    } finally {
      this.#gaps = [];
      this.#unasked = file.record.have;
      response.close();
    }
  }
}
