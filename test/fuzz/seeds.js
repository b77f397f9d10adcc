// The parts of the fixtures that the Solana targets start from.
import { Readable } from 'node:stream';
import { openArchive } from '../../dist/archive/open.js';
import { packArchive } from '../../dist/archive/write.js';
import { getCodec } from '../../dist/index.js';
import { withContext } from '../../dist/runtime/context.js';
import { readWhole } from '../../dist/snapshot/open/metadata.js';
import { StorageList } from '../../dist/snapshot/open/storage-list.js';
import { mutateBytes, mutateValue } from './mutate.js';

/** Low limits keep a small input from asking for minutes of honest work, which the watchdog would take for a hang. */
export const OPTIONS = {
  threads: 1,
  limits: { manifestSize: 2 ** 26, statusCacheSize: 2 ** 26, entrySize: 2 ** 26 },
};

export const PARTS = {
  manifest: /^snapshots\/\d+\/\d+$/,
  'status cache': /^snapshots\/status_cache$/,
  storage: /^accounts\/\d/,
};

export function streamOf(bytes) {
  return Readable.from([bytes]);
}

function readFiles(path) {
  return withContext(OPTIONS, async (context) => {
    const files = [];
    const archive = await openArchive(context, path);
    for await (const entry of archive.entries()) {
      if (entry.type === 'file') files.push({ path: entry.path, bytes: await readWhole(context, archive, entry) });
    }
    return files;
  });
}

/** An archive's codec and files, each AppendVec cut to its length in use. */
export async function unpacked(path) {
  const files = await readFiles(path);
  const codec = getCodec(Buffer.from(files.find((file) => file.path === 'version').bytes).toString());
  const of = (part) => files.filter((file) => PARTS[part].test(file.path));
  const list = new StorageList(codec.decodeManifest(of('manifest')[0].bytes));
  for (const file of codec.accountFile.name === 'AppendVec' ? of('storage') : []) {
    file.bytes = file.bytes.subarray(0, list.lengthOf(...file.path.match(/\d+/g).map(BigInt)));
  }
  return { codec, files, of };
}

export function pack(files, compression = 'none') {
  return withContext(OPTIONS, async (context) => {
    const entries = files.map(({ path, bytes }) => ({ path, type: 'file', size: bytes.length, chunks: [bytes] }));
    const chunks = [];
    for await (const chunk of packArchive(context, entries, { compression })) chunks.push(Buffer.from(chunk));
    return Buffer.concat(chunks);
  });
}

export function joined(encoded) {
  return Buffer.concat([...encoded.chunks()]);
}

/** Changes fields of a manifest, two times in three, and otherwise its bytes. */
export function mutateManifest(codec, bytes, random) {
  if (random.oneIn(3)) return mutateBytes(bytes, random);
  let manifest = codec.decodeManifest(bytes);
  try {
    for (let left = random.pick([1, 1, 2, 5]); left > 0; left--) manifest = mutateValue(manifest, random);
    return joined(codec.encodeManifest(manifest));
  } catch {
    // The new value does not fit its field.
    return mutateBytes(bytes, random);
  }
}
