// Sound snapshots that some releases load and others refuse. The ordinary tests ask `verify --for` about each, and
// `npm run test:validators` asks the real loaders too.
import { readdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { FEATURE_OWNER, UPGRADEABLE_LOADER } from '../../dist/bank/addresses.js';
import { address } from '../../dist/binary/base58.js';
import { u64Bytes } from '../../dist/binary/bytes.js';
import { Float64 } from '../../dist/binary/scalars.js';
import { packEntries } from '../../dist/builder/archive.js';
import { buildSnapshot } from '../../dist/index.js';
import { withContext } from '../../dist/runtime/context.js';
import { fixture, ROOT } from './fixtures.js';
import { migrated } from './matrix.js';
import { tempDir } from './run.js';
import { account, Unpacked } from './snapshots.js';

const STAKE = 'Stake11111111111111111111111111111111111111';
const CONFIG = 'Config1111111111111111111111111111111111111';
const LOOKUP_TABLE = 'AddressLookupTab1e1111111111111111111111111';
const LOADER_V4 = 'LoaderV411111111111111111111111111111111111';
const SLOTS_OF_300_MS = 'iBRLL3k18HST852F1Mf3Lv83waTNQmmqvKDxvYGwQFL';
const SLOTS_OF_350_MS = 'iBRL5RuWhw4yqaAZu96RUULHckHTZAoe2b77qaV38JZ';
const ALPENGLOW = 'A1pengvuM6JEcyNuTnMqepBKhwHE3N6PmUrdATGawhJS';

export function feature(pubkey, slot = 0n) {
  return account(0, { pubkey: address(pubkey), owner: FEATURE_OWNER, data: Uint8Array.of(1, ...u64Bytes(slot)) });
}

/** The builder's snapshot is of slot 9000, in the second epoch of 8192 slots. */
export async function built(release, accounts = []) {
  const { files, genesis } = await buildSnapshot({ out: tempDir(), for: release, accounts, threads: 1 });
  return { paths: files, genesis };
}

export async function rewritten(pending, options) {
  const source = await pending;
  const { archives, genesis } = await migrated(source, { genesis: source.genesis, threads: 1, ...options });
  return { paths: archives, genesis };
}

/** `edit` changes an `Unpacked` archive in a way that no hash covers. The result is packed as a validator would. */
export async function edited(source, edit) {
  const { paths, genesis } = await source;
  const archive = edit(await Unpacked.of(paths[0]));
  const folders = ['snapshots', dirname(archive.manifestPath), 'accounts'].map((path) => ({ path }));
  const entries = [...folders, ...Object.entries(archive.files).map(([path, bytes]) => ({ path, bytes }))];
  const bytes = await withContext({ threads: 1 }, (context) => packEntries(context, entries, 'zstd'));
  return { paths: [archive.save(`${archive.name}.zst`, bytes)], genesis };
}

const withStorageList = (source, edit) =>
  edited(source, (archive) =>
    archive.editManifest(({ accountsDb }) => {
      accountsDb.storages = edit([...accountsDb.storages]);
    }),
  );

export const withBank = (source, fields) =>
  edited(source, (archive) => archive.editManifest(({ bank }) => Object.assign(bank, fields)));

function ledgerIn(folder) {
  const archive = readdirSync(folder).find((name) => name.startsWith('snapshot-'));
  return { paths: [join(folder, archive)], genesis: join(folder, 'genesis.bin') };
}

const without = (release, remove, accounts) => rewritten(built(release, accounts), { remove });

const deployed = (pubkey) => account(0, { pubkey: address(pubkey), owner: UPGRADEABLE_LOADER, executable: true });

/** Each case has the step that objects, the releases in which it does, and those in which it does not. */
export const DEMANDS = [
  {
    title: 'a pair whose full archive was taken during a reward payout of 1.18',
    make: () => fixture('1.18-rewards-partitioned', 1),
    step: 'base-manifest',
    refusedBy: ['2.0', '2.2'],
    takenBy: ['1.18'],
  },
  {
    title: 'a pair whose full archive is older than the lattice hash',
    make: async () => {
      const { paths, genesis } = fixture('2.2-lattice-activation', 2);
      const older = (archive) => archive.editManifest(({ tail }) => Object.assign(tail, { accountsLtHash: null }));
      return { paths: [...(await edited({ paths }, older)).paths, paths[1]], genesis };
    },
    step: 'base-manifest',
    refusedBy: ['3.0', '4.3'],
    takenBy: ['2.2'],
  },
  {
    title: 'a storage that holds a pubkey twice',
    make: () => fixture('1.18-duplicates'),
    step: 'container',
    refusedBy: ['2.2'],
    takenBy: ['1.18', '2.0'],
  },
  {
    title: "an incremental whose hash covers its base's accounts too",
    make: () => fixture('1.18-incremental-whole-hash', 1),
    step: 'hashes',
    refusedBy: ['2.0'],
    takenBy: ['1.18', '2.2'],
  },
  {
    title: 'a ledger of 1.9 that lacks a listed storage without live records',
    make: () => withStorageList(built('1.9'), (list) => [...list, { key: 5n, value: [{ id: 77n, length: 136n }] }]),
    step: 'container',
    refusedBy: ['1.9', '1.14'],
    takenBy: ['1.2', '1.18', '2.0'],
  },
  {
    title: 'a storage that is shorter than its listed length',
    make: () =>
      withStorageList(rewritten(built('3.0'), { for: '4.1' }), (list) =>
        list.map(({ key, value: [{ id, length }] }) => ({ key, value: [{ id, length: length + 4096n }] })),
      ),
    step: 'container',
    refusedBy: ['3.0', '4.1'],
    takenBy: ['4.2', '4.3', '4.4'],
  },
  {
    title: 'a slot time that features have shortened',
    make: () => rewritten(fixture('4.4-alpenglow'), { for: '4.3' }),
    step: 'timing',
    refusedBy: ['4.1'],
    takenBy: ['4.2', '4.3', '4.4', 'firedancer'],
  },
  {
    title: "the genesis file's slot time, although features have shortened it",
    make: () => rewritten(fixture('4.4-alpenglow'), { for: '4.1' }),
    step: 'timing',
    refusedBy: ['4.2', '4.3', '4.4', 'firedancer'],
    takenBy: ['4.1'],
  },
  {
    title: 'the longer of two slot times in effect',
    make: () =>
      withBank(built('4.3', [feature(SLOTS_OF_350_MS), feature(SLOTS_OF_300_MS, 1n)]), {
        nsPerSlot: 350_000_000n,
        slotsPerYear: Float64.of(90_162_645.696),
      }),
    step: 'timing',
    refusedBy: ['4.3', '4.4'],
  },
  {
    title: 'the old slot time in the epoch in which a shorter one was activated',
    make: () => rewritten(built('4.1'), { add: [feature(SLOTS_OF_300_MS, 8192n)] }),
    step: 'timing',
    takenBy: ['4.1', '4.3', '4.4'],
  },
  {
    title: 'slots per year that do not go with the slot time',
    make: () => withBank(built('4.3', [feature(SLOTS_OF_300_MS)]), { slotsPerYear: Float64.of(1e8) }),
    step: 'timing',
    refusedBy: ['4.3', '4.4'],
  },
  {
    title: 'hashes per tick that do not go with the slot time',
    make: () => withBank(built('4.3', [feature(SLOTS_OF_300_MS)]), { hashesPerTick: 62_500n }),
    step: 'timing',
    refusedBy: ['4.2', '4.3', '4.4'],
  },
  {
    title: 'any hashes per tick under Alpenglow',
    make: () => withBank(built('4.3', [feature(SLOTS_OF_300_MS), feature(ALPENGLOW)]), { hashesPerTick: 62_500n }),
    step: 'timing',
    refusedBy: ['4.2'],
    takenBy: ['4.3', '4.4'],
  },
  {
    title: "other hashes per tick than the genesis file's",
    make: () => withBank(built('1.14'), { hashesPerTick: 62_500n }),
    step: 'timing',
    refusedBy: ['1.13', '1.14'],
    takenBy: ['1.16'],
  },
  {
    title: 'a ledger of 1.18 whose hashes per tick a feature has raised',
    make: () => ledgerIn(join(ROOT, 'fixtures', 'clusters', '1.18-hashes-per-tick')),
    step: 'timing',
    refusedBy: ['1.14'],
    takenBy: ['1.18'],
  },
  ...[STAKE, 'ComputeBudget111111111111111111111111111111', 'Ed25519SigVerify111111111111111111111111111'].map(
    (program) => ({
      title: `a ledger of 3.0 without the account of ${program}`,
      make: () => without('3.0', [program]),
      step: 'builtins',
      refusedBy: ['2.3', '3.0'],
      takenBy: ['3.1', '4.3'],
    }),
  ),
  ...[
    'BPFLoader1111111111111111111111111111111111',
    'BPFLoader2111111111111111111111111111111111',
    'BPFLoaderUpgradeab1e11111111111111111111111',
  ].map((program, index) => ({
    title: `a ledger of 1.14 without the account of ${program}`,
    make: () => without('1.14', [program]),
    step: 'builtins',
    refusedBy: ['1.9', '1.14', ...(index < 2 ? ['1.4', '1.8'] : [])],
    takenBy: index < 2 ? ['1.2'] : ['1.8'],
  })),
  {
    title: 'a ledger of 1.14 without a precompile whose feature is active',
    make: () =>
      without(
        '1.14',
        ['Ed25519SigVerify111111111111111111111111111'],
        [feature('4ApgRX3ud6p7LNMJmsuaAcZY5HWctGPr5obAsjB3A54d')],
      ),
    step: 'builtins',
    refusedBy: ['1.9', '1.14'],
  },
  {
    title: 'deployed programs in the place of Config, Lookup Table and Stake',
    make: () => rewritten(built('2.0'), { add: [CONFIG, LOOKUP_TABLE, STAKE].map(deployed) }),
    step: 'builtins',
    refusedBy: ['1.18'],
    takenBy: ['2.0', '2.2'],
  },
  {
    title: 'a program of another loader in the place of Config',
    make: () => rewritten(built('2.0'), { add: [{ ...deployed(CONFIG), owner: address(LOADER_V4) }] }),
    step: 'builtins',
    refusedBy: ['2.0', '2.2'],
  },
  {
    title: 'a ledger without Config and Lookup Table',
    make: () => without('2.0', [CONFIG, LOOKUP_TABLE]),
    step: 'builtins',
    refusedBy: ['2.0', '2.2'],
    takenBy: ['2.3'],
  },
  ...[
    ['the first gate of loader v4', '8oBxsYqnCvUTGzgEpxPcnVf7MLbWWPYddE33PftFeBBd', ['1.18', '2.0'], ['1.16', '2.2']],
    ['the second gate of loader v4', '2aQJYqER2aKyb3cZw22v4SL2xMX7vwXBRWfvS4pTrtED', ['2.2', '3.0'], ['2.0']],
    ['the gate of ZK ElGamal', 'zkhiy5oLowR7HY4zogXjCjeMXyruLqBwSWH21qcFtnv', ['2.0', '2.2', '3.0'], ['1.18']],
    ['the first gate of secp256r1', 'sr11RdZWgbHTHxSroPALe6zgaT5A1K9LcE4nfsZS4gi', ['2.1'], ['2.0', '2.2']],
    ['the second gate of secp256r1', 'srremy31J5Y25FrAApwVb9kZcfXbusYMMsvTK9aWv5q', ['2.2', '3.0'], ['2.0']],
  ].map(([gate, pubkey, refusedBy, takenBy]) => ({
    title: `${gate} without the program's account`,
    make: () => rewritten(built('2.0'), { add: [feature(pubkey)] }),
    step: 'builtins',
    refusedBy,
    takenBy,
  })),
  {
    title: 'a gate whose activation lies ahead',
    make: () => rewritten(built('2.0'), { add: [feature('zkhiy5oLowR7HY4zogXjCjeMXyruLqBwSWH21qcFtnv', 10n ** 6n)] }),
    step: 'builtins',
    takenBy: ['2.0'],
  },
  {
    title: 'a stakes cache that has outlived its accounts',
    make: () => fixture('1.4-stale-caches'),
    step: 'stakes-cache',
    refusedBy: ['1.11', '1.14'],
    takenBy: ['1.10', '1.13'],
  },
  {
    title: 'vote accounts in layout 2',
    make: () => built('1.16'),
    step: 'vote-accounts',
    refusedBy: ['1.14'],
    takenBy: ['1.9', '1.16'],
  },
  {
    title: 'a ledger without the native mint',
    make: () => built('1.18'),
    step: 'native-mint',
    refusedBy: ['1.16'],
    takenBy: ['1.17', '1.18'],
  },
  {
    title: 'the empty epoch, ancestors and rent collector of 4.1',
    make: () => rewritten(fixture('4.4-hard-fork'), { for: '4.3' }),
    step: 'old-bank-fields',
    refusedBy: ['3.0', '3.1'],
    takenBy: ['4.0', '4.3'],
  },
];
