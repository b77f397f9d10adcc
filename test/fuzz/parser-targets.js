// Each Solana parser on its own. A decoder also fails if bytes that it accepts are not the bytes that it writes.
import { ok } from 'node:assert';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { openArchive } from '../../dist/archive/open.js';
import { jsonPieces } from '../../dist/binary/to-json.js';
import { decode, encodeInChunks } from '../../dist/binary/wire.js';
import { genesis } from '../../dist/codecs/wire/genesis.js';
import { appendVec, getCodec, hot } from '../../dist/index.js';
import { withContext } from '../../dist/runtime/context.js';
import { header } from '../archive/support.js';
import { fixture, ROOT } from '../support/fixtures.js';
import { outcomeOf } from './inputs.js';
import { mutateBytes } from './mutate.js';
import { joined, mutateManifest, OPTIONS, pack, streamOf, unpacked } from './seeds.js';

const BLOCK = 512;
const archiveOf = (folder, index) => fixture(folder, index).paths.at(-1);
const expectSame = (encoded, bytes) => ok(joined(encoded).equals(bytes), 'encoding gives other bytes');

function readEntries(bytes) {
  return withContext(OPTIONS, async (context) => {
    for await (const entry of (await openArchive(context, streamOf(bytes), { once: true })).entries()) {
      let size = 0;
      for await (const chunk of entry.chunks()) size += chunk.length;
      ok(entry.type !== 'file' || size === entry.size, 'an entry is not of its stated size');
    }
  });
}

/** The entries of a real archive, each cut short, so that most bytes are headers. */
async function shortFiles() {
  const { files } = await unpacked(archiveOf('1.1-plain'));
  return files.map(({ path, bytes }) => ({ path, bytes: bytes.subarray(0, 700) }));
}

/** Long names, sparse files and PAX records, which no fixture has. */
function rareHeaders() {
  const octal = (value) => `${value.toString(8).padStart(11, '0')}\0`;
  const entry = (name, flag, text, fields) => [
    header(name, text.length, flag, fields),
    Buffer.from(text.padEnd(Math.ceil(text.length / BLOCK) * BLOCK, '\0')),
  ];
  const pax = (...records) => records.map((record) => `${record.length + 4} ${record}\n`).join('');
  const run = (offset, length) => octal(offset) + octal(length);
  const [gnuSparse, body] = entry('accounts/1.1', 'S', 'x'.repeat(1024), {
    386: run(0, 512),
    482: [1],
    483: octal(8192),
  });
  const sparse = pax(
    'GNU.sparse.major=1',
    'GNU.sparse.minor=0',
    'GNU.sparse.name=accounts/2.2',
    'GNU.sparse.realsize=4096',
  );
  return [
    [gnuSparse, Buffer.from((run(4096, 512) + run(8192, 0)).padEnd(BLOCK, '\0')), body],
    [...entry('pax', 'x', sparse), ...entry('sparse', '0', `${'1\n1024\n4\n'.padEnd(BLOCK, '\0')}data`)],
    [
      ...entry('global', 'g', pax('comment=hello')),
      ...entry('pax', 'x', pax('path=version', 'size=00005')),
      ...entry('v', '0', '1.2.0'),
    ],
    [...entry('././@LongLink', 'L', 'snapshots/status_cache\0'), ...entry('short', '0', 'text')],
  ].map((blocks) => Buffer.concat([...blocks, Buffer.alloc(2 * BLOCK)]));
}

/** Mends the headers' checksums, which would otherwise stop nearly every change at the door. */
function mutateTar(original, random) {
  const bytes = mutateBytes(original, random);
  for (let at = 0; at + BLOCK <= bytes.length && !random.oneIn(50); at += BLOCK) {
    const block = bytes.subarray(at, at + BLOCK);
    if (!block.includes('ustar', 257)) continue;
    const sum = block.fill(' ', 148, 156).reduce((total, byte) => total + byte);
    block.write(`${sum.toString(8).padStart(7, '0')}\0`, 148);
  }
  return bytes;
}

function compressionTarget(compression, folder, extension) {
  return {
    name: compression,
    async seeds() {
      const directory = join(archiveOf(folder), '..');
      const real = readdirSync(directory).filter((name) => name.endsWith(extension));
      const ours = await pack(await shortFiles(), compression);
      const skippable = Buffer.from('502a4d1803000000010203', 'hex');
      const twice = Buffer.concat(['zstd', 'lz4'].includes(compression) ? [ours, skippable, ours] : [ours, ours]);
      return [ours, ours, twice, readFileSync(join(directory, real[0]))];
    },
    run: readEntries,
  };
}

/** Lists are decoded only when they are gone through. */
function visit(value) {
  for (const _ of jsonPieces(value));
}

async function partsOf(part, folders) {
  const archives = await Promise.all(folders.map((folder) => unpacked(archiveOf(folder))));
  return archives.map(({ of }) => of(part)[0].bytes);
}

function manifestTarget(version, folders) {
  const codec = getCodec(version);
  return {
    name: `manifest ${version}`,
    seeds: () => partsOf('manifest', folders),
    mutate: (bytes, random) => mutateManifest(codec, bytes, random),
    run(bytes) {
      const manifest = codec.decodeManifest(bytes);
      visit(manifest);
      expectSame(codec.encodeManifest(manifest), bytes);
    },
  };
}

function accountFileTarget(format, extension) {
  const folders = ['hot-a', 'hot-b'].map((folder) => join(ROOT, 'fixtures', folder));
  return {
    name: format.name,
    seeds: () =>
      folders
        .flatMap((folder) => readdirSync(folder).map((name) => join(folder, name)))
        .filter((path) => path.endsWith(extension))
        .map((path) => readFileSync(path))
        .filter(({ length }) => length < 8192),
    async run(bytes) {
      const file = format.open(bytes, bytes.length % 16 === 0 ? bytes.length : undefined);
      const uses = [
        () => [...file.scanPubkeys()],
        () => [...(file.scanRecords?.() ?? [])],
        () => Array.from(file.scanAccounts(), ({ offset, owner }) => file.matchOwners(offset, [owner])),
        () => Array.from(file.scanAccountsWithoutData(), ({ offset }) => file.get(offset)),
        ...[8, 13, 136, bytes.length].map((offset) => () => file.get(offset)),
      ];
      for (const use of uses) await outcomeOf(use);
      file.sanitize();
    },
  };
}

export const targets = [
  {
    name: 'tar',
    seeds: async () => [await pack(await shortFiles()), ...rareHeaders()],
    mutate: mutateTar,
    run: readEntries,
  },
  compressionTarget('bzip2', '1.2-compressions', '.bz2'),
  compressionTarget('gzip', '1.2-compressions', '.gz'),
  compressionTarget('zstd', '1.2-compressions', '.zst'),
  compressionTarget('lz4', '1.18-formats', '.lz4'),
  manifestTarget('1.0.0', ['1.0-plain']),
  manifestTarget('1.1.0', ['1.1-plain', '1.1-storage-program']),
  manifestTarget('1.2.0', ['1.9-pair', '1.18-hard-fork', '1.18-rewards-partitioned', '4.4-slot-zero']),
  {
    name: 'status cache',
    seeds: () => partsOf('status cache', ['1.1-plain', '1.2-error-tags', '1.18-errors', '4.4-every-error']),
    run(bytes) {
      const codec = getCodec('1.2.0');
      const cache = codec.decodeStatusCache(bytes);
      visit(cache);
      expectSame(codec.encodeStatusCache([...cache]), bytes);
    },
  },
  {
    name: 'genesis',
    seeds: () => ['1.1-plain', '1.9-pair', '4.4-slot-zero'].map((folder) => readFileSync(fixture(folder).genesis)),
    run(bytes) {
      const config = decode(genesis, bytes);
      visit(config);
      expectSame(encodeInChunks(genesis, config), bytes);
    },
  },
  accountFileTarget(appendVec, '.appendvec'),
  accountFileTarget(hot, '.hot'),
];
