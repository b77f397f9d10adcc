import { EventEmitter } from 'node:events';
import { existsSync, readdirSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { Readable } from 'node:stream';
import type { Archive, ArchiveInput } from '../../archive/archive.js';
import { archivesOfLedger, GENESIS_FILES, isUnpackedArchive, resolveDirectory } from '../../archive/ledger.js';
import { openArchive } from '../../archive/open.js';
import { SnapcodecError } from '../../errors.js';
import type { Context } from '../../runtime/context.js';
import type { InputGuard } from '../../runtime/output.js';
import { BASE_LAYER, isStore, MARKER_FILE, slotOfLayer } from '../../store/names.js';

/** One archive or directory, or a full archive and its incremental in either order. */
export type SnapshotInput = ArchiveInput | readonly ArchiveInput[];

function isArchiveInput(input: unknown): input is ArchiveInput {
  return typeof input === 'string' || (typeof input === 'object' && input !== null && Symbol.asyncIterator in input);
}

function ignore(): void {}

/**
 * Checks the shape of an input and lists its parts. An operation calls it before its first `await`: a Node stream that
 * fails while nobody listens would end the process. With our listener, the failure surfaces when the stream is read.
 */
export function inputsOf(input: SnapshotInput): ArchiveInput[] {
  const inputs: unknown[] = [input].flat();
  for (const each of inputs) if (each instanceof EventEmitter) each.off('error', ignore).on('error', ignore);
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
  // If the first input fails, the second is never read, and would stay open.
  for (const each of inputs) if (each instanceof Readable) context.defer(() => each.destroy());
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
    for (const source of found?.slice(0, most) ?? [each]) {
      const archive = await openArchive(context, source, { once });
      if (found) archive.ledger = each as string;
      archives.push(archive);
    }
  }
  return archives;
}

/**
 * The path of the genesis file, if the input is a ledger directory that has one but no snapshot archive. A test
 * validator leaves such a ledger when it stops before its first snapshot.
 */
export async function genesisOnlyLedger(input: SnapshotInput): Promise<string | undefined> {
  const [path, second] = inputsOf(input);
  if (second !== undefined || !isDirectory(path) || isStore(path) || (await isUnpackedArchive(path))) return undefined;
  if ((await archivesOfLedger(path)).length > 0) return undefined;
  return GENESIS_FILES.map((name) => join(path, name)).find((file) => existsSync(file));
}

/** What an operation on `input` must not write to. `others` are further files that it reads, such as a key file. */
export async function guardInputs(
  input: SnapshotInput,
  ...others: (string | undefined)[]
): Promise<Required<InputGuard>> {
  const inputs: string[] = [];
  const inputFolders: string[] = [];
  const within = (folder: string, names: string[]) => names.map((name) => join(folder, name));
  for (const path of [...inputsOf(input), ...others]) {
    if (typeof path !== 'string' || !existsSync(path)) continue;
    if (!statSync(path).isDirectory()) inputs.push(path, ...within(dirname(path), GENESIS_FILES));
    else if (isStore(path)) {
      inputs.push(join(path, MARKER_FILE));
      inputFolders.push(
        ...within(
          path,
          readdirSync(path).filter((name) => name === BASE_LAYER || slotOfLayer(name)),
        ),
      );
    } else if (await isUnpackedArchive(path)) {
      inputs.push(...within(path, ['version', ...GENESIS_FILES]));
      inputFolders.push(...within(path, ['snapshots', 'accounts']));
    } else
      inputs.push(...(await archivesOfLedger(path)).map((archive) => archive.path), ...within(path, GENESIS_FILES));
  }
  return { inputs, inputFolders };
}
