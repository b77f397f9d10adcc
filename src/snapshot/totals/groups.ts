import { LATEST, type RecordList, SUPERSEDED_BY_INCREMENTAL } from '../scan/batch.js';

/** A record that counts for some hash is in one of three groups, so that one pass serves both states of a pair. */
export const UNCHANGED = 0;
/** In the full archive's state only. */
export const REPLACED = 1;
/** The incremental's own. */
export const ADDED = 2;
export const GROUPS = 3;
export const NO_GROUP = -1;

export function groupOf({ tags, segments, segmentOf }: RecordList, index: number): number {
  if (tags[index] === LATEST) return segments[segmentOf[index]].part === 0 ? UNCHANGED : ADDED;
  return tags[index] === SUPERSEDED_BY_INCREMENTAL ? REPLACED : NO_GROUP;
}

/** The group that, with UNCHANGED, makes up the state as of a part. */
export function ownGroupOf(part: number): number {
  return part === 0 ? REPLACED : ADDED;
}
