/**
 * Returns the first slot whose tombstones must survive compaction, or undefined if none must. An incremental archive
 * needs all of its tombstones to hide accounts of its base, and a delta hash counts those of the snapshot slot.
 */
export function firstSlotWithTombstones(
  snapshotSlot: bigint,
  { hasDeltaHash, baseSlot }: { hasDeltaHash: boolean; baseSlot?: bigint },
): bigint | undefined {
  if (baseSlot !== undefined) return baseSlot + 1n;
  return hasDeltaHash ? snapshotSlot : undefined;
}

/** `firstSlot` is what `firstSlotWithTombstones` returned. */
export function keepsTombstonesOf(slot: bigint, firstSlot: bigint | undefined): boolean {
  return firstSlot !== undefined && slot >= firstSlot;
}
