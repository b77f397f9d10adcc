import { EventEmitter } from 'node:events';
import { existsSync, readdirSync, statSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { Readable } from 'node:stream';
import type { Archive, ArchiveInput } from '../../archive/archive.js';
import { type Choice, chooseBeside, chooseInLedger, chooseInTwo } from '../../archive/ledger/choose.js';
import { GENESIS_FILES, isUnpackedArchive, listLedger, pathsIn } from '../../archive/ledger/listing.js';
import { parseArchiveName } from '../../archive/names.js';
import { labelOf, openArchive } from '../../archive/open.js';
import { SnapcodecError } from '../../errors.js';
import type { Context } from '../../runtime/context.js';
import type { InputGuard } from '../../runtime/output.js';
import { BASE_LAYER, isStore, MARKER_FILE, slotOfLayer } from '../../store/names.js';

/**
 * What an operation reads: an archive, a ledger directory, an unpacked archive, a store, a URL or a stream. A list of
 * two gives a full snapshot and an incremental on it, in either order. Each may be the directory that holds it.
 */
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

async function isLedger(input: ArchiveInput): Promise<boolean> {
  return isDirectory(input) && !isStore(input) && !(await isUnpackedArchive(input));
}

/** Replaces each ledger directory with the archives that it stands for. */
async function resolveLedgers(
  context: Context,
  inputs: ArchiveInput[],
): Promise<{ path: ArchiveInput; ledger?: string }[]> {
  const ledgers: string[] = [];
  for (const input of inputs) if (await isLedger(input)) ledgers.push(input as string);
  const named = inputs.filter((input) => !ledgers.includes(input as string)).map((path) => ({ path }));
  if (ledgers.length === 0) return named;
  const [first, second] = await Promise.all(ledgers.map(listLedger));
  let choice: Choice;
  if (second) choice = await chooseInTwo(first, second);
  else if (named.length === 0) choice = await chooseInLedger(first);
  else choice = await chooseBeside(first, parseArchiveName(basename(labelOf(named[0].path))));
  for (const warning of choice.warnings) context.warn(warning);
  return ledgers[0] === inputs[0] ? [...choice.archives, ...named] : [...named, ...choice.archives];
}

/** Opens what the input stands for: a ledger directory means its newest matching pair. `once` promises a single pass. */
export async function openArchives(context: Context, input: SnapshotInput, once = false): Promise<Archive[]> {
  const inputs = inputsOf(input);
  // If the first input fails, the second is never read, and would stay open.
  for (const each of inputs) if (each instanceof Readable) context.defer(() => each.destroy());
  const archives: Archive[] = [];
  for (const { path, ledger } of await resolveLedgers(context, inputs)) {
    if (isStore(path)) {
      const { openStoreArchives } = await import('../../store/layer-archive.js');
      // Beside an incremental that is named outright, a store supplies only the full archive.
      archives.push(...openStoreArchives(context, path).slice(0, inputs.length === 1 ? 2 : 1));
    } else archives.push(Object.assign(await openArchive(context, path, { once }), ledger !== undefined && { ledger }));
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
  if (pathsIn(await listLedger(path)).length > 0) return undefined;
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
    } else inputs.push(...pathsIn(await listLedger(path)), ...within(path, GENESIS_FILES));
  }
  return { inputs, inputFolders };
}
