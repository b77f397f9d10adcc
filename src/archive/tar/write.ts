import { SnapcodecError } from '../../errors.js';

export interface OutputEntry {
  path: string;
  type: 'file' | 'directory';
  size: number;
  /** The chunks are borrowed until the next is pulled. Each costs some microseconds, so do not give one per record. */
  chunks?: Iterable<Uint8Array> | AsyncIterable<Uint8Array>;
}

const EPOCH = new Date(0);

function wrongSize({ path, size }: OutputEntry, found: number): SnapcodecError {
  const place = { entry: path, expected: `${size} bytes`, found: `${found}` };
  return new SnapcodecError('INTERNAL', 'an entry to be written is not of its stated size', place);
}

/** A ustar archive with fixed times, owners and modes. The entries' chunks come out as they are, without a copy. */
export async function* writeTar(
  entries: AsyncIterable<OutputEntry> | Iterable<OutputEntry>,
): AsyncGenerator<Uint8Array> {
  const pack = (await import('tar-stream')).pack();
  const output = (pack as AsyncIterable<Uint8Array>)[Symbol.asyncIterator]();
  const next = async () => (await output.next()).value as Uint8Array | undefined;
  try {
    for await (const entry of entries) {
      const { path, type, size } = entry;
      if (type === 'directory' && size !== 0) throw wrongSize(entry, 0);
      const sink = pack.entry({ name: path, type, size, mtime: EPOCH });
      // It fails only when we destroy the pack, with an error of our own already under way.
      sink.on('error', () => {});
      // Each entry adds at least its header. Taking one chunk keeps a long row of empty entries from piling up.
      yield (await next()) as Uint8Array;
      let written = 0;
      for await (const chunk of entry.chunks ?? []) {
        written += chunk.length;
        if (written > size) throw wrongSize(entry, written);
        if (chunk.length === 0) continue;
        sink.write(chunk);
        // tar-stream queues the chunk itself, which is ours only until the next pull: wait for it to come out.
        for (let out = await next(); out && out !== chunk; out = await next()) yield out;
        yield chunk;
      }
      if (written !== size) throw wrongSize(entry, written);
      sink.end(undefined);
    }
    pack.finalize();
    for (let out = await next(); out; out = await next()) yield out;
  } finally {
    pack.destroy();
  }
}
