import { existsSync, statSync } from 'node:fs';
import { link, rename } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import { inputChanged, stampOf } from '../../archive/sources/file.js';
import { locate } from '../../errors.js';
import { publishFiles } from '../../runtime/output.js';
import type { Arrived } from './arrival.js';
import { archivesOnDisk, identityOf, type LocalOffer, type Offer } from './offers.js';
import type { FetchRequest } from './schema.js';
import type { Session } from './session.js';

function directoryFor({ out, incrementalOut = out }: FetchRequest, { name }: Offer): string {
  return name.baseSlot === undefined ? out : incrementalOut;
}

export function finalPathOf(request: FetchRequest, offer: Offer): string {
  return offer.peer ? join(directoryFor(request, offer), offer.fileName) : offer.path;
}

/** A file that we did not write is never deleted, so it gets a name that no validator reads. */
async function moveAside({ context, request }: Session, offer: Offer): Promise<void> {
  const path = finalPathOf(request, offer);
  const nameOf = (copy: number) => join(directoryFor(request, offer), `rejected-${copy}-${offer.fileName}.bad`);
  let copy = 1;
  while (existsSync(nameOf(copy))) copy++;
  await rename(path, nameOf(copy));
  context.warn(`the ${path} that was there failed its checks, and is now ${nameOf(copy)}`);
}

/** Gives a verified download its own name. `rejected` are the paths of archives on disk that failed their checks. */
export async function place(
  session: Session,
  { offer, staged }: Arrived,
  rejected: ReadonlySet<string>,
): Promise<void> {
  if (!staged) return;
  await publishFiles(directoryFor(session.request, offer), {}, async (stage) => {
    const path = join(stage, offer.fileName);
    // With a link, the download survives a kill in the middle of this. Some file systems have none.
    await link(staged.path, path).catch(() => rename(staged.path, path));
    if (stampOf(statSync(path)) !== staged.stamp) throw locate(inputChanged(), { file: staged.path });
    if (rejected.has(resolve(finalPathOf(session.request, offer)))) await moveAside(session, offer);
    return [offer.fileName];
  });
}

/** Returns a warning for each archive on disk that a validator would, or might, take in place of `offers`. */
export async function strayWarnings(
  request: FetchRequest,
  offers: readonly Offer[],
  rejected: ReadonlySet<string>,
): Promise<string[]> {
  const [full, newest] = [offers[0], offers[offers.length - 1]];
  const ours = offers.map((offer) => resolve(finalPathOf(request, offer)));
  const onDisk = await archivesOnDisk(request.out, request.incrementalOut ?? request.out);
  const hasFull = (slot: bigint) => onDisk.some(({ name }) => name.baseSlot === undefined && name.slot === slot);
  const hides = (stray: LocalOffer): boolean => {
    const { slot, baseSlot } = stray.name;
    const isCopy =
      offers.some((offer) => identityOf(offer) === identityOf(stray)) && !rejected.has(resolve(stray.path));
    if (isCopy || ours.includes(resolve(stray.path))) return false;
    // Agave takes the highest full archive. Firedancer takes the highest incremental whose base is there.
    return baseSlot === undefined ? slot >= full.name.slot : slot >= newest.name.slot && hasFull(baseSlot);
  };
  return onDisk
    .filter(hides)
    .map(({ path }) => `the stray archive ${path} would hide the verified snapshot from a validator; move it away`);
}

/** Returns a warning for each archive that one of the validators of today would not see. */
export function visibilityWarnings(request: FetchRequest, offers: readonly Offer[]): string[] {
  return offers.flatMap((offer) => {
    const { compression } = offer.name;
    const path = finalPathOf(request, offer);
    const isInRemote = resolve(path) !== resolve(directoryFor(request, offer), offer.fileName);
    const blind = [
      !['zstd', 'lz4'].includes(compression) && 'Agave 4',
      (isInRemote || !['zstd', 'none'].includes(compression)) && 'Firedancer',
    ].filter(Boolean);
    const cause = isInRemote ? 'in that place' : 'with that extension';
    return blind.length === 0 ? [] : [`${blind.join(' and ')} would not look for ${path} ${cause}`];
  });
}
