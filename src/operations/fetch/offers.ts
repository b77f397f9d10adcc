import { statSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { type FoundArchive, listLedger } from '../../archive/ledger/listing.js';
import { type ArchiveName, formatArchiveName, parseArchiveName } from '../../archive/names.js';
import { HttpFailure, type HttpResponse, networkError, request } from '../../archive/sources/http.js';
import { fileNameOf } from '../../archive/sources/url.js';
import { toBase58 } from '../../binary/base58.js';
import { admitFor, type Peer } from './peers.js';
import type { Session } from './session.js';

/** A node redirects these two to its newest archives. */
export const NEWEST_FULL = 'snapshot.tar.bz2';
export const NEWEST_INCREMENTAL = 'incremental-snapshot.tar.bz2';
/** A signed link is often valid for GET alone, and some servers know no HEAD. */
const HEAD_REFUSED = [403, 405, 501];
/** Agave answers 405 for a name that it would never serve. */
const NOT_THERE = [404, 405, 410];

interface NamedArchive {
  /** The peer's label, or the directory. */
  source: string;
  fileName: string;
  name: ArchiveName;
  size: number | undefined;
}

export interface RemoteOffer extends NamedArchive {
  peer: Peer;
  url: URL;
}

export interface LocalOffer extends NamedArchive {
  peer?: undefined;
  path: string;
}

/** An archive that can be had. Until it is verified, its name and size are only claims. */
export type Offer = RemoteOffer | LocalOffer;

/** Two archives with the same identity hold the same accounts, whatever their compression is. */
export function identityOf({ name }: Offer): string {
  return `${name.baseSlot}-${name.slot}-${toBase58(name.hash)}`;
}

/** The name is written to disk, so it counts only if it is spelled exactly as a validator would spell it. */
function archiveAt(url: URL): { fileName: string; name: ArchiveName } | undefined {
  const fileName = fileNameOf(url) ?? '';
  const name = parseArchiveName(fileName);
  return name && formatArchiveName(name) === fileName ? { fileName, name } : undefined;
}

/** The archive that the user's URL names outright, if it does. */
export function pinnedArchive({ url }: Peer): string | undefined {
  return archiveAt(url)?.fileName;
}

/** The URL of a file at a peer, whose own URL may name a directory or another file in it. */
export function urlAt(peer: Peer, fileName: string): URL {
  const url = new URL(peer.url);
  const directory = url.pathname.replace(/\/((incremental-)?snapshot[^/]*\.tar[^/]*)?$/, '');
  url.pathname = `${directory}/${fileName}`;
  return url;
}

export function statedLength(response: HttpResponse): number | undefined {
  const length = response.header('content-length');
  return length === undefined ? undefined : Number(length);
}

/** Asks a peer what stands behind a file name. Returns undefined if it has no such file. */
export async function askFor(
  { tuning }: Session,
  peer: Peer,
  fileName: string,
  signal: AbortSignal,
): Promise<RemoteOffer | undefined> {
  const visited: URL[] = [];
  const admit = (url: URL) => {
    admitFor(peer)(url);
    visited.push(url);
  };
  const ask = (method: 'HEAD' | 'GET') => {
    visited.length = 0;
    return request(urlAt(peer, fileName), { method, admit, signal, silenceMs: tuning.patience.silenceMs });
  };
  const hasStatus = (error: unknown, list: number[]) =>
    error instanceof HttpFailure && list.includes(error.status ?? 0);
  const response = await ask('HEAD')
    .catch((error) => (hasStatus(error, HEAD_REFUSED) ? ask('GET') : Promise.reject(error)))
    .catch((error) => (hasStatus(error, NOT_THERE) ? undefined : Promise.reject(error)));
  if (!response) return undefined;
  response.close();
  // A mirror may redirect once more, from the archive's name to a link that has none or that expires.
  const url = visited.find(archiveAt);
  const archive = url && archiveAt(url);
  if (!url || !archive) throw networkError(`its ${fileName} does not redirect to the name of a snapshot archive`);
  if (visited.some((other) => (archiveAt(other)?.fileName ?? archive.fileName) !== archive.fileName))
    throw networkError(`it redirects ${archive.fileName} to another archive`);
  const { slot, baseSlot } = archive.name;
  if (fileName.startsWith('incremental') !== (baseSlot !== undefined) || slot <= (baseSlot ?? -1n))
    throw networkError(`its ${fileName} redirects to ${archive.fileName}, which cannot be such an archive`);
  return { source: peer.label, ...archive, size: statedLength(response), peer, url };
}

/** The archives that a validator would see in these directories. Agave also looks into `remote`. */
export async function archivesOnDisk(out: string, incrementalOut: string): Promise<LocalOffer[]> {
  const within = (directory: string, found: FoundArchive[]) =>
    found.filter(({ path }) =>
      [resolve(directory), resolve(join(directory, 'remote'))].includes(resolve(dirname(path))),
    );
  const found = [
    ...within(out, (await listLedger(out)).fulls),
    ...within(incrementalOut, (await listLedger(incrementalOut)).incrementals),
  ];
  return found.map(({ path, ...name }) => {
    const size = statSync(path, { throwIfNoEntry: false })?.size;
    return { source: dirname(path), fileName: basename(path), name, size, path };
  });
}
