import { createHash } from 'node:crypto';
import { mkdirSync, readdirSync, realpathSync, rmdirSync, rmSync, statfsSync, statSync, utimesSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { SnapcodecError } from '../../errors.js';
import { isWorkDirectory, makeWorkDirectory, removeLeftovers } from '../../runtime/leftovers.js';
import type { Offer, RemoteOffer } from './offers.js';
import { PartialFile, readResumeRecord, removePartialFile } from './partial-file.js';
import type { Session } from './session.js';

/** It lies inside the output directory, so that it is on the same file system. No validator looks into it. */
export const STAGING_FOLDER = '.snapcodec-fetch';
const PARTIAL = '.part';
/** We cannot see the processes of another host or container, so a lock also shows by its time that its owner lives. */
const LOCK = { touchMs: 5000, staleMs: 60_000 };

export function digestOf(...parts: (string | undefined)[]): string {
  return createHash('sha256').update(JSON.stringify(parts)).digest('hex');
}

/** Keeps other runs out of `folder` until the context ends. Two would write to the same partial file. */
function lock({ context }: Session, folder: string): void {
  removeLeftovers(folder);
  const own = makeWorkDirectory(folder);
  const touch = () => {
    try {
      utimesSync(own, new Date(), new Date());
    } catch {
      // If the lock is lost, placing still refuses a file that has changed since it was verified.
    }
  };
  const timer = setInterval(touch, LOCK.touchMs).unref();
  context.defer(() => {
    clearInterval(timer);
    rmSync(own, { recursive: true, force: true });
    // This fails while a partial file is kept for the next run.
    rmdirSync(folder);
  });
  for (const name of readdirSync(folder).filter((each) => isWorkDirectory(each) && each !== basename(own))) {
    const touched = statSync(join(folder, name), { throwIfNoEntry: false })?.mtimeMs ?? 0;
    if (Date.now() - touched < LOCK.staleMs) {
      const reason = 'another fetch is writing to this directory; if it was killed, try again in a minute';
      throw new SnapcodecError('OUTPUT_EXISTS', reason, { file: dirname(folder) });
    }
    rmSync(join(folder, name), { recursive: true, force: true });
  }
}

/** The downloads that have no final name yet. They outlive a run that fails, so that the next one can go on. */
export class Staging {
  readonly #fulls: string;
  readonly #incrementals: string;
  /** The files that may still become part of the result. */
  readonly #inUse = new Set<string>();

  constructor(session: Session) {
    const { out, incrementalOut = out } = session.request;
    [this.#fulls, this.#incrementals] = [out, incrementalOut].map((directory) => {
      mkdirSync(join(directory, STAGING_FOLDER), { recursive: true });
      return realpathSync(join(directory, STAGING_FOLDER));
    });
    for (const folder of this.#folders) lock(session, folder);
  }

  get #folders(): string[] {
    return [...new Set([this.#fulls, this.#incrementals])];
  }

  pathOf({ name, fileName }: Offer): string {
    return join(name.baseSlot === undefined ? this.#fulls : this.#incrementals, fileName + PARTIAL);
  }

  /** The bytes of an offer that need not be downloaded, and whether that is all of them. */
  progressOf(offer: RemoteOffer): { have: number; isWhole: boolean } {
    const record = this.#usableRecord(offer);
    const isWhole = record !== undefined && record.have === record.size;
    return { have: record && (isWhole || record.hasRanges) ? record.have : 0, isWhole };
  }

  open(offer: RemoteOffer): PartialFile {
    this.#inUse.add(this.pathOf(offer));
    const fresh = { offer: digestOf(offer.url.origin, offer.url.pathname), have: 0, hasRanges: false };
    const record = this.#usableRecord(offer);
    return new PartialFile(this.pathOf(offer), record?.have ? record : fresh);
  }

  /** Lets the partial file of an offer be removed if its space is needed. */
  release(offer: Offer): void {
    this.#inUse.delete(this.pathOf(offer));
  }

  remove(offer: Offer): void {
    removePartialFile(this.pathOf(offer));
  }

  /** Removes every partial file but those of `offers`. */
  keepOnly(offers: readonly Offer[]): void {
    const kept = new Set(offers.map((offer) => this.pathOf(offer)));
    for (const path of this.#partialFiles()) if (!kept.has(path)) removePartialFile(path);
  }

  /** Returns the free bytes beside `file`. If they are fewer than `needed`, it first removes the files that are not in use. */
  roomFor(file: PartialFile, needed: number): number {
    const free = () => {
      const { bavail, bsize, blocks } = statfsSync(dirname(file.path));
      // Some network file systems report no size at all.
      return blocks === 0 ? Infinity : bavail * bsize;
    };
    if (free() < needed) for (const path of this.#partialFiles()) if (!this.#inUse.has(path)) removePartialFile(path);
    return free();
  }

  /** A part of a file can be continued only at the same URL. A whole one needs no peer, so any offer of its name will do. */
  #usableRecord(offer: RemoteOffer) {
    const record = readResumeRecord(this.pathOf(offer));
    const isUsable = record?.have === record?.size || record?.offer === digestOf(offer.url.origin, offer.url.pathname);
    return isUsable ? record : undefined;
  }

  #partialFiles(): string[] {
    const paths = this.#folders.flatMap((folder) => readdirSync(folder).map((name) => join(folder, name)));
    return paths.map((path) => path.replace(/\.json$/, '')).filter((path) => path.endsWith(PARTIAL));
  }
}
