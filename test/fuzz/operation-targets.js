// These targets run whole operations. An archive's file is changed and packed again, so that no checksum stops the change.
import { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { accounts, inspect, listCodecs, migrate, SnapcodecError, toBase58, verify } from '../../dist/index.js';
import { readKeyFile } from '../../dist/query/key-file.js';
import { KeyTable } from '../../dist/records/key-table.js';
import { readAccounts } from '../../dist/rewrite/account-files.js';
import { fixture, ROOT } from '../support/fixtures.js';
import { tempDir } from '../support/run.js';
import { outcomeOf } from './inputs.js';
import { mutateBytes } from './mutate.js';
import { mutateManifest, OPTIONS, PARTS, pack, streamOf, unpacked } from './seeds.js';

const RELEASES = ['1.1', '1.2', '1.4', '1.9', '1.14', '1.18', '2.2', '3.0', '4.4', 'firedancer'];
const VERSIONS = listCodecs().map(({ version }) => version);
const SNAPSHOTS = [
  { folder: '1.1-plain' },
  { folder: '1.9-pair' },
  { folder: '1.18-hard-fork' },
  { folder: '4.4-hard-fork' },
  { folder: '1.2-plain', to: 'hot-v1', parts: ['storage'] },
];

function once(make) {
  let made;
  return () => {
    made ??= make();
    return made;
  };
}

/** The bytes choose the options, so that a saved input replays alike. */
function chooser(bytes) {
  const choice = bytes.reduce((sum, byte) => sum + byte, 0);
  return (items, step = 1) => items[Math.floor(choice / step) % items.length];
}

/** Returns the files of a fixture's newest archive, and the tar of its base if it has one. */
async function load({ folder, to }) {
  const { paths, genesis } = fixture(folder, -1);
  const archives = to ? (await migrate(paths, { ...OPTIONS, to, checksum: false, out: tempDir() })).files : paths;
  const base = await Promise.all(archives.slice(0, -1).map(async (path) => pack((await unpacked(path)).files)));
  return { ...(await unpacked(archives.at(-1))), base, genesis };
}

/** Runs every operation, and then throws if `verify` fails. */
async function operate(tars, genesis, bytes) {
  const choose = chooser(bytes);
  const input = () => tars.map(streamOf);
  const dryRun = { ...OPTIONS, dryRun: true, compact: choose([true, false], 7) };
  const operations = [
    () => inspect(input(), { ...OPTIONS, stats: choose([true, false], 3) }),
    () => verify(input(), { ...OPTIONS, genesis, for: choose(RELEASES) }),
    () => migrate(input(), { ...dryRun, to: choose(VERSIONS), keepIncremental: choose([true, false], 5) }),
    () => migrate(input(), { ...dryRun, genesis, for: choose(RELEASES, 11), rehash: true, convertVotes: true }),
    async () => {
      for await (const _ of accounts(input(), OPTIONS));
    },
  ];
  for (const operation of operations) await outcomeOf(operation);
  const { error } = await verify(input(), OPTIONS);
  if (error) throw new SnapcodecError(error.code, error.reason);
}

/** A manifest goes under the slot that it states. */
function pathFor(file, codec, bytes) {
  try {
    if (PARTS.manifest.test(file.path)) return file.path.replace(/\d+/g, codec.decodeManifest(bytes).bank.slot);
  } catch {
    // The operations will meet the same fault.
  }
  return file.path;
}

/** An input is one byte that says which file of that kind it replaces, and then the file. */
function partTarget(name, part, loaded) {
  return {
    name: `operations ${name} ${part}`,
    seeds: async () => (await loaded()).of(part).map(({ bytes }, index) => Buffer.concat([Buffer.of(index), bytes])),
    async mutate(seed, random) {
      const [{ codec }, bytes] = [await loaded(), seed.subarray(1)];
      const changed = part === 'manifest' ? mutateManifest(codec, bytes, random) : mutateBytes(bytes, random);
      return Buffer.concat([seed.subarray(0, 1), changed]);
    },
    async run(input) {
      const { codec, files, of, base, genesis } = await loaded();
      const [old, bytes] = [of(part)[input[0]], input.subarray(1)];
      const tar = await pack(files.map((file) => (file === old ? { path: pathFor(old, codec, bytes), bytes } : file)));
      await operate([...base, tar], genesis, bytes);
    },
  };
}

function genesisTarget(folder) {
  const loaded = once(() => load({ folder }));
  const file = once(() => join(tempDir(), 'genesis.bin'));
  return {
    name: `operations ${folder} genesis`,
    seeds: () => [readFileSync(fixture(folder).genesis)],
    // The settings follow the accounts, and are all that an operation looks at.
    mutate: (seed, random) => Buffer.concat([seed.subarray(0, -180), mutateBytes(seed.subarray(-180), random)]),
    async run(bytes) {
      writeFileSync(file(), bytes);
      await operate([await pack((await loaded()).files)], file(), bytes);
    },
  };
}

const MEANINGFUL_OWNERS = /^(Sysvar|Vote|Stake|Native|Config)/;

/** Hashes stop a changed storage early. Here an account that the steps read is changed, and the hashes are recomputed. */
function editTarget(folder) {
  const { paths } = fixture(folder, -1);
  const loaded = once(async () => {
    const found = [];
    for await (const account of accounts(paths, OPTIONS))
      if (MEANINGFUL_OWNERS.test(toBase58(account.owner))) found.push(account);
    return found;
  });
  return {
    name: `operations ${folder} edited account`,
    seeds: async () => (await loaded()).map(({ data }, index) => Buffer.concat([Buffer.of(index), data])),
    mutate: (seed, random) => Buffer.concat([seed.subarray(0, 1), mutateBytes(seed.subarray(1), random)]),
    async run(input) {
      const add = [{ ...(await loaded())[input[0]], data: input.subarray(1) }];
      const [release, out] = [chooser(input)(RELEASES), tempDir()];
      try {
        const { files } = await migrate(paths, {
          ...OPTIONS,
          add,
          for: release,
          rehash: true,
          convertVotes: true,
          out,
        });
        const { error } = await verify(files[0], { ...OPTIONS, for: release }).catch((error) => ({ error }));
        if (error) throw new Error(`migrate --for ${release} wrote what fails verify: ${error.message}`);
      } finally {
        rmSync(out, { recursive: true });
      }
    },
  };
}

/** Reads a changed copy of each sample in a folder of fixtures, as a user's own file is read. */
function userFileTarget(folder, read) {
  const samples = join(ROOT, 'fixtures', folder);
  const file = once(() => join(tempDir(), 'input'));
  return {
    name: `operations ${folder}`,
    seeds: () => readdirSync(samples).map((name) => readFileSync(join(samples, name))),
    mutate: mutateBytes,
    run(bytes) {
      writeFileSync(file(), bytes);
      return read(file());
    },
  };
}

/** These targets get more time, because they are the slowest and reach the most code. */
export const share = 4;

export const targets = [
  ...SNAPSHOTS.flatMap(({ folder, to, parts = Object.keys(PARTS) }) => {
    const loaded = once(() => load({ folder, to }));
    return parts.map((part) => partTarget(to ?? folder, part, loaded));
  }),
  genesisTarget('1.1-plain'),
  ...['1.2-plain', '4.4-slot-zero'].map(editTarget),
  userFileTarget('key-files', (file) => readKeyFile(file, new KeyTable())),
  userFileTarget('added-accounts', (file) => readAccounts([file])),
];
