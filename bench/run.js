// npm run bench -- [--runs N] [--only PATTERN] [--scale]. docs/performance.md gives the method and the figures.
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, statSync } from 'node:fs';
import { availableParallelism, cpus, homedir } from 'node:os';
import { basename, dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { accounts, migrate, restore, toBase58 } from '../dist/index.js';
import { commonestMint } from './commonest-mint.js';
import { against, archiveIn, cached, compare, has, measure, OUT, ours, printHeader, printRow } from './measure.js';
import { runScale } from './scale.js';
import { measureGets } from './store-get.js';
import { writeSynthetic } from './synthetic.js';

const ACCOUNTS = 3_000_000;
/** There once `test/validators/loader 4.4 --build` has run. */
const AGAVE = join(
  process.env.SNAPCODEC_LOADER_CACHE ?? join(homedir(), '.cache', 'snapcodec-loaders'),
  '4.4',
  'loader',
);
const hasAgave = existsSync(AGAVE);

const { values: flags } = parseArgs({
  options: {
    runs: { type: 'string', default: '5' },
    only: { type: 'string', default: '' },
    scale: { type: 'boolean' },
  },
});
const runs = Number(flags.runs);

/** By Agave's own writer where that is built, and otherwise by ours, in the same shape. */
function mainnetShaped(count) {
  if (!hasAgave)
    return cached(`synthetic-${count}`, (folder) =>
      writeSynthetic(folder, { accounts: count, storages: Math.ceil(count / 2344) }),
    );
  return cached(`agave-${count}`, (folder) =>
    execFileSync(AGAVE, ['write', 'mainnet-shaped', folder, '--accounts', `${count}`]),
  );
}

const archive = await mainnetShaped(ACCOUNTS);
const variant = (name, options) =>
  cached(`${basename(dirname(archive))}-${name}`, (out) => migrate(archive, { out, ...options }));
const agave = (file, ...more) =>
  hasAgave && [AGAVE, 'load', join(dirname(archive), 'genesis.bin'), file, '--no-digest', ...more];
const unpacker = (program, file) => has(program) && [program, '-dc', file];

async function somePubkey() {
  for await (const { pubkey } of accounts(archive, { size: 165 })) return toBase58(pubkey);
}

const compact = ours('migrate', archive, '--for', '4.4', '--compact', '--out', OUT);
const toHot = ours('migrate', archive, '--to', 'hot-v1', '--out', OUT);

/** Every archive from before Agave 4.3 is a single frame. */
function asOneFrame() {
  return cached(`${basename(dirname(archive))}-one-frame`, (folder) => {
    mkdirSync(folder);
    execFileSync('sh', ['-c', 'zstd -dc "$0" | zstd -q -3 -o "$1"', archive, join(folder, basename(archive))]);
  });
}

/** From Node 22 on, the command line can hash with vectors of 256 bits. */
const byNode = (wide, narrow) => (Number.parseInt(process.versions.node, 10) >= 22 ? wide : narrow);

/** The work, its peer, the highest ratio, the most memory, and a function that gives the two commands. */
const ROWS = [
  ['`verify`', 'Agave 4.4 load', byNode(0.6, 0.9), 400, () => [ours('verify', archive), agave(archive)]],
  [
    '`verify`, one zstd frame',
    'Agave 4.4 load',
    byNode(0.7, 1),
    400,
    async () => {
      const file = await asOneFrame();
      return [ours('verify', file), agave(file)];
    },
  ],
  [
    '`migrate --for 4.4 --compact`',
    'Agave load and write',
    byNode(0.75, 1),
    400,
    () => [compact, agave(archive, '--rewrite', OUT)],
  ],
  ['`restore`', 'Agave 4.4 load', byNode(1, 1.3), 400, () => [ours('restore', archive, '--out', OUT), agave(archive)]],
  [
    '`accounts --format csv --no-data`',
    '`zstd -dc`',
    byNode(3, 4),
    400,
    () => [ours('accounts', archive, '--format', 'csv', '--no-data'), unpacker('zstd', archive)],
  ],
  [
    '`accounts --pubkey K`',
    '`zstd -dc`',
    byNode(1.5, 2),
    400,
    async () => [ours('accounts', archive, '--pubkey', await somePubkey()), unpacker('zstd', archive)],
  ],
  [
    '`holders`, the commonest mint',
    'our CSV export',
    1.2,
    400,
    async () => [
      ours('holders', archive, '--mint', await commonestMint(archive), '--out', join(OUT, 'holders.csv')),
      ours('accounts', archive, '--no-data', '--out', join(OUT, 'accounts.csv')),
    ],
  ],
  [
    '`verify`, Merkle hashes',
    'our lattice `verify`',
    0.8,
    400,
    async () => [ours('verify', await variant('merkle', { for: '1.9', rehash: true })), ours('verify', archive)],
  ],
  [
    '`verify`, bzip2',
    '`bzip2 -dc`',
    1,
    400,
    async () => {
      const file = await variant('bzip2', { compression: 'bzip2' });
      return [ours('verify', file), unpacker('bzip2', file)];
    },
  ],
  ['`migrate --to hot-v1`', 'with `--no-checksum`', 1.15, 512, () => [toHot, [...toHot, '--no-checksum']]],
];

async function runTable() {
  printHeader('Work', 'Wall s', 'CPU s', 'Peak MiB', 'Peer', 'Its wall s', 'Ratio');
  for (const [work, peerName, ratio, memory, commands] of ROWS.filter(([name]) => new RegExp(flags.only).test(name))) {
    const [own, peer] = compare((await commands()).filter(Boolean), runs);
    const beside = peer ? [peer.wall.toFixed(2), against(own.wall / peer.wall, ratio, 'x')] : ['not present', ''];
    printRow(work, own.wall.toFixed(2), own.cpu.toFixed(1), against(own.peak, memory, '', 0), peerName, ...beside);
  }
}

function sizeWrittenBy(command) {
  measure(command);
  return statSync(archiveIn(OUT)).size;
}

async function runSmallFigures() {
  printHeader('Figure', 'Value');
  if (hasAgave)
    printRow(
      "Size of the compacted archive, against Agave's",
      against(sizeWrittenBy(compact) / sizeWrittenBy(agave(archive, '--rewrite', OUT)), 1.05, 'x'),
    );
  const small = fileURLToPath(new URL('../fixtures/solana/4.4-slot-zero', import.meta.url));
  const [empty, help, inspect] = compare(
    [[process.execPath, '-e', ''], ours('--help'), ours('inspect', archiveIn(small))],
    3 * runs,
  );
  printRow('`--help`, beyond an empty `node`', against(help.wall - empty.wall, 0.15, ' s', 3));
  printRow('`inspect` of a small archive, likewise', against(inspect.wall - empty.wall, 0.15, ' s', 3));
  await restore(archive, { out: OUT });
  printRow('`get` from an open store, mean', against((await measureGets(OUT)).present.mean, 0.1, ' ms', 4));
}

console.log(`${availableParallelism()} cores of ${cpus()[0].model}, Node ${process.versions.node}, ${archive}`);
if (flags.scale) await runScale(archive, await mainnetShaped(10 * ACCOUNTS), flags.only);
else await runTable();
if (!flags.scale && new RegExp(flags.only).test('small')) await runSmallFigures();
