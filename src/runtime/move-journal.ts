// Several files cannot enter a directory in one step. The journal lets this run, or the next one after a kill, undo a
// move that stopped halfway.
import { existsSync, linkSync, lstatSync, mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';

const JOURNAL = '.moving';
const REPLACED = '.replaced';

/** Tells our file from another of the same name. Neither a rename nor a link changes it. */
function identityOf(path: string): string | undefined {
  const stats = lstatSync(path, { bigint: true, throwIfNoEntry: false });
  return stats && `${stats.ino}-${stats.mtimeNs}`;
}

export function hasJournal(stage: string): boolean {
  return existsSync(join(stage, JOURNAL));
}

/** Records that `names` are about to leave `stage`. */
export function beginMove(stage: string, names: readonly string[]): void {
  const lines = names.map((name) => `${identityOf(join(stage, name))} ${name}\n`);
  writeFileSync(join(stage, `${JOURNAL}.new`), lines.join(''), { flush: true });
  renameSync(join(stage, `${JOURNAL}.new`), join(stage, JOURNAL));
}

/** Keeps the file that is about to be replaced, so that `undoUnfinishedMove` can put it back. */
export function keepReplaced(stage: string, path: string): void {
  const kept = join(stage, REPLACED, basename(path));
  if (!existsSync(join(stage, REPLACED))) mkdirSync(join(stage, REPLACED));
  try {
    linkSync(path, kept);
  } catch {
    // Without hard links, the name is vacant until the new file takes it.
    renameSync(path, kept);
  }
}

export function endMove(stage: string): void {
  rmSync(join(stage, JOURNAL), { force: true });
}

/** Returns `directory` to its state before the move, unless every file arrived: then the output is whole, and stays. */
export function undoUnfinishedMove(stage: string, directory: string): void {
  if (!hasJournal(stage)) return;
  const lines = readFileSync(join(stage, JOURNAL), 'utf8').matchAll(/^(\S+) (.+)$/gm);
  const moves = [...lines].map(([, identity, name]) => ({
    name: basename(name),
    arrived: identityOf(join(directory, basename(name))) === identity,
  }));
  const isWhole = moves.at(-1)?.arrived;
  for (const { name, arrived } of isWhole ? [] : moves) {
    const [path, kept] = [join(directory, name), join(stage, REPLACED, name)];
    if (identityOf(kept) && (arrived || !identityOf(path))) renameSync(kept, path);
    else if (arrived) rmSync(path, { recursive: true });
  }
  endMove(stage);
}
