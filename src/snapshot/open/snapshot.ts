import { dirname } from 'node:path';
import type { Archive } from '../../archive/archive.js';
import type { Manifest } from '../../codecs/manifest.js';
import { SnapcodecError } from '../../errors.js';
import { BatchBuffers } from '../../runtime/batch-buffers.js';
import type { Context } from '../../runtime/context.js';
import { isStore } from '../../store/names.js';
import { openArchives, type SnapshotInput } from './input.js';
import { type Metadata, readWholeMetadata, type WholeMetadata } from './metadata.js';
import { StorageList } from './storage-list.js';

/** One archive of a snapshot. */
export interface Part extends WholeMetadata {
  archive: Archive;
}

/** A state of the ledger: a full archive, and perhaps an incremental on top of it. Opening it reads no storage. */
export class Snapshot {
  readonly context: Context;
  /** The full archive comes first. */
  readonly parts: readonly Part[];
  readonly buffers: BatchBuffers;
  readonly #storageLists: StorageList[] = [];

  constructor(context: Context, parts: readonly Part[]) {
    this.context = context;
    this.parts = parts;
    this.buffers = BatchBuffers.of(context);
  }

  static async open(context: Context, input: SnapshotInput): Promise<Snapshot> {
    const parts: Part[] = [];
    context.phase = 'opening';
    for (const archive of await openArchives(context, input))
      parts.push({ archive, ...(await readWholeMetadata(context, archive)) });
    return new Snapshot(context, pairUp(parts));
  }

  /** The bank and the status cache come from this part alone. */
  get newest(): Part {
    return this.parts[this.parts.length - 1];
  }

  get manifest(): Manifest {
    return this.newest.manifest;
  }

  get isPair(): boolean {
    return this.parts.length === 2;
  }

  /** Whether only the hashes can show that the incremental builds on this full archive. `restore` has checked those of a store. */
  get hasUnknownBase(): boolean {
    return this.isPair && baseSlotOf(this.newest) === undefined && !isStore(dirname(this.newest.archive.label));
  }

  /** Returns the list of storages in a part's manifest. It is sorted once, for all passes. */
  storageList(part: number): StorageList {
    this.#storageLists[part] ??= new StorageList(this.parts[part].manifest, this.slotUnder(part));
    return this.#storageLists[part];
  }

  /** The slot that a part's storages must lie above. */
  slotUnder(part: number): bigint {
    return part === 0 ? -1n : this.parts[0].manifest.bank.slot;
  }

  /** Returns the snapshot of the full archive alone. */
  base(): Snapshot {
    return new Snapshot(this.context, this.parts.slice(0, 1));
  }
}

type Opened = Metadata & { archive: Archive };

/** The slot that an incremental builds on. Before 1.16 and from 3.0, only the file name states it. */
export function baseSlotOf({ archive, manifest }: Opened): bigint | undefined {
  return archive.name?.baseSlot ?? manifest.tail.incrementalPersistence?.fullSlot;
}

/** Puts the full archive first, and refuses a lone incremental and two archives that do not belong together. */
export function pairUp<P extends Opened>(parts: P[]): P[] {
  const slotOf = (part: P) => part.manifest.bank.slot;
  const [full, incremental] = parts.toSorted((a, b) => Number(slotOf(a) - slotOf(b)));
  const wrongBase = (reason: string, part: P) => new SnapcodecError('WRONG_BASE', reason, { file: part.archive.label });
  const needed = baseSlotOf(full);
  if (needed !== undefined) {
    throw wrongBase(`this is an incremental archive; give the full archive of slot ${needed} with it`, full);
  }
  if (!incremental) return [full];
  const base = baseSlotOf(incremental);
  if (slotOf(incremental) === slotOf(full) || (base === undefined && incremental.archive.name)) {
    throw wrongBase('two full archives were given, where the second must be an incremental', incremental);
  }
  if (base !== undefined && base !== slotOf(full)) {
    throw wrongBase(
      `the incremental builds on slot ${base}, but the full archive is of slot ${slotOf(full)}`,
      incremental,
    );
  }
  if (full.manifest.bank.genesisCreationTime !== incremental.manifest.bank.genesisCreationTime) {
    throw wrongBase(
      'the incremental is of another ledger than the full archive: their creation times differ',
      incremental,
    );
  }
  return [full, incremental];
}
