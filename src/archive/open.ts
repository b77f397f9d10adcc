import { existsSync, statSync } from 'node:fs';
import { basename } from 'node:path';
import { locate, SnapcodecError } from '../errors.js';
import type { Context } from '../runtime/context.js';
import { checkExists, isBareAddress, withUrlAdvice } from './advice.js';
import type { Archive, ArchiveInput } from './archive.js';
import { type Origin, PackedArchive } from './packed.js';
import { compressionByMagic, looksLikeGenesis, sniffCompression } from './sniff.js';
import { DirectoryArchive } from './sources/directory.js';
import { openPath, openStandardInput } from './sources/local.js';
import type { Patience } from './sources/retry.js';
import { SourceReader } from './sources/source.js';
import { Spool } from './sources/spool.js';
import { isUrl, withoutSecrets } from './sources/url.js';
import { BLOCK } from './tar/header.js';

export interface OpenOptions {
  /** Promises a single pass, so that a stream is not kept and nothing is decoded ahead. */
  once?: boolean;
  /** How long to wait for a URL, and how often to try it. */
  patience?: Partial<Patience>;
}

export { isUrl };

/** Reads just enough to tell the compression, and throws if the input is no archive. The context closes what is opened. */
export async function openArchive(context: Context, input: ArchiveInput, options: OpenOptions = {}): Promise<Archive> {
  const label = labelOf(input);
  try {
    context.throwIfAborted();
    if (isPath(input) && existsSync(input) && statSync(input).isDirectory())
      return new DirectoryArchive(context, input);
    const origin = { label, ...(await openSource(context, input, options)) };
    const head = await new SourceReader(origin.source, BLOCK).peek(BLOCK);
    if (looksLikeGenesis(head) && (label.endsWith('.bin') || !compressionByMagic(head))) {
      throw new SnapcodecError(
        'NOT_A_SNAPSHOT',
        'this is a genesis file, not a snapshot; pass it with --genesis beside one, or give its directory to `snapcodec accounts`',
      );
    }
    if (options.once) origin.source.stopKeeping();
    return new PackedArchive(context, origin, sniffCompression(head), options.once ?? false);
  } catch (thrown) {
    const error = context.explain(thrown);
    throw locate(isUrl(label) ? withUrlAdvice(error, label) : error, { file: label });
  }
}

function isStandardInput(input: string): boolean {
  return input === '-' || input === '/dev/stdin';
}

function withoutExtension(fileName = ''): string {
  return fileName.split('.')[0];
}

function isPath(input: ArchiveInput): input is string {
  return typeof input === 'string' && !isStandardInput(input) && !isUrl(input);
}

/** The name of an input in messages. It never holds a secret. */
export function labelOf(input: ArchiveInput): string {
  if (typeof input !== 'string') return 'stream';
  if (isBareAddress(input)) return withoutSecrets(`http://${input}`).slice('http://'.length);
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
    const download = await Download.start(context, input, options);
    const { fileName, servedName } = download;
    if (servedName && withoutExtension(servedName) !== withoutExtension(fileName))
      context.warn(`${labelOf(input)} redirects to ${servedName}, which is not the snapshot that was asked for`);
    const source = new Spool(context, download.chunks(), download.size);
    if (!options.once) source.fillAhead();
    return { fileName, source };
  }
  checkExists(input);
  const { source, named } = await openPath(context, input);
  return { fileName: named ? basename(input) : undefined, source };
}
