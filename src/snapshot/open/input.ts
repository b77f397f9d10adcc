import { statSync } from 'node:fs';
import type { Archive, ArchiveInput } from '../../archive/archive.js';
import { resolveDirectory } from '../../archive/ledger.js';
import { openArchive } from '../../archive/open.js';
import { SnapcodecError } from '../../errors.js';
import type { Context } from '../../runtime/context.js';
import { isStore } from '../../store/names.js';

/** One archive or directory, or a full archive and its incremental in either order. */
export type SnapshotInput = ArchiveInput | readonly ArchiveInput[];

function isArchiveInput(input: unknown): input is ArchiveInput {
  return typeof input === 'string' || (typeof input === 'object' && input !== null && Symbol.asyncIterator in input);
}

export function inputsOf(input: SnapshotInput): ArchiveInput[] {
  const inputs: unknown[] = [input].flat();
  if (inputs.length === 0 || inputs.length > 2 || !inputs.every(isArchiveInput)) {
    throw new SnapcodecError(
      'USAGE',
      'a snapshot is a path, a URL or a stream, or a list of two: full and incremental',
    );
  }
  if (inputs[0] === inputs[1]) throw new SnapcodecError('USAGE', 'the same input is given twice');
  return inputs;
}

export function isDirectory(input: ArchiveInput): input is string {
  try {
    return typeof input === 'string' && input !== '-' && statSync(input).isDirectory();
  } catch {
    // Opening it gives the better message.
    return false;
  }
}

/** Opens what the input stands for: a ledger directory means its newest matching pair. `once` promises a single pass. */
export async function openArchives(context: Context, input: SnapshotInput, once = false): Promise<Archive[]> {
  const inputs = inputsOf(input);
  // Beside an incremental that is named outright, a ledger directory or a store supplies only the full archive.
  const most = inputs.length === 1 ? 2 : 1;
  const archives: Archive[] = [];
  for (const each of inputs) {
    if (isStore(each)) {
      const { openStoreArchives } = await import('../../store/layer-archive.js');
      archives.push(...openStoreArchives(context, each).slice(0, most));
      continue;
    }
    const found = isDirectory(each) ? await resolveDirectory(each) : undefined;
    for (const source of found?.slice(0, most) ?? [each]) archives.push(await openArchive(context, source, { once }));
  }
  return archives;
}
