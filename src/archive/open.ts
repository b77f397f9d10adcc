import { statSync } from 'node:fs';
import { basename } from 'node:path';
import { locate, SnapcodecError } from '../errors.js';
import type { Context } from '../runtime/context.js';
import type { Archive, ArchiveInput } from './archive.js';
import { type Origin, PackedArchive } from './packed.js';
import { sniffCompression } from './sniff.js';
import { DirectoryArchive } from './sources/directory.js';
import type { Patience } from './sources/download.js';
import { openPath, openStandardInput } from './sources/local.js';
import { SourceReader } from './sources/source.js';
import { Spool } from './sources/spool.js';
import { isUrl, withoutSecrets } from './sources/url.js';
import { BLOCK } from './tar/header.js';

export interface OpenOptions {
  /** There will be a single pass: a stream is not spooled, and nothing is decoded ahead. */
  once?: boolean;
  /** For a URL: how long to wait, and how often to try. */
  patience?: Partial<Patience>;
}

export { isUrl };

/** Reads just enough to tell the compression; NOT_A_SNAPSHOT if it is no archive. The context closes what is opened. */
export async function openArchive(context: Context, input: ArchiveInput, options: OpenOptions = {}): Promise<Archive> {
  const label = labelOf(input);
  try {
    context.throwIfAborted();
    if (isPath(input) && statSync(input).isDirectory()) return new DirectoryArchive(context, input);
    const origin = { label, ...(await openSource(context, input, options)) };
    const head = await new SourceReader(origin.source, BLOCK).peek(BLOCK);
    if (options.once) origin.source.stopKeeping();
    return new PackedArchive(context, origin, sniffCompression(head), options.once ?? false);
  } catch (error) {
    throw locate(context.explain(error), { file: label });
  }
}

function isStandardInput(input: string): boolean {
  return input === '-' || input === '/dev/stdin';
}

function isPath(input: ArchiveInput): input is string {
  return typeof input === 'string' && !isStandardInput(input) && !isUrl(input);
}

/** The name of an input in messages. It never holds a secret. */
export function labelOf(input: ArchiveInput): string {
  if (typeof input !== 'string') return 'stream';
  return isStandardInput(input) ? 'standard input' : withoutSecrets(input);
}

/** Opens the bytes of a file, a pipe, a URL or a stream, whatever they hold. The context closes what is opened. */
export async function openSource(
  context: Context,
  input: ArchiveInput,
  options: OpenOptions = {},
): Promise<Omit<Origin, 'label'>> {
  if (typeof input !== 'string') {
    if (!input?.[Symbol.asyncIterator]) throw new SnapcodecError('USAGE', 'an input must be a path, a URL or a stream');
    return { fileName: undefined, source: new Spool(context, input) };
  }
  if (isStandardInput(input)) return { fileName: undefined, source: openStandardInput(context) };
  if (isUrl(input)) {
    const { Download } = await import('./sources/download.js');
    const download = await Download.start(context, input, options.patience);
    const source = new Spool(context, download.chunks(), download.size);
    if (!options.once) source.fillAhead();
    return { fileName: download.fileName, source };
  }
  const { source, named } = await openPath(context, input);
  return { fileName: named ? basename(input) : undefined, source };
}
