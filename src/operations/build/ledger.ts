// From a history of writes to archives. A draft without hashes goes through the steps and the sealing of `migrate`.
import { Readable } from 'node:stream';
import { NATIVE_LOADER, NATIVE_MINT } from '../../bank/addresses.js';
import { capitalizationBy } from '../../bank/capitalization.js';
import { formAt, HASH_FORMS } from '../../bank/hash-forms.js';
import { toBase58 } from '../../binary/base58.js';
import { equal } from '../../binary/bytes.js';
import type { SnapshotCodec } from '../../codecs/codec.js';
import { getCodec } from '../../codecs/dispatcher.js';
import type { Genesis } from '../../codecs/wire/genesis.js';
import { SnapcodecError } from '../../errors.js';
import { hashRecords } from '../../hashing/account-hash.js';
import { type Account, encodeRecord } from '../../records/layout.js';
import type { Release } from '../../releases/release.js';
import { LASTING_BUILTINS, RELEASES } from '../../releases/table.js';
import type { Context } from '../../runtime/context.js';
import { Snapshot } from '../../state/snapshot.js';
import { Draft, releaseStep } from '../migrate/draft.js';
import { checkHolds } from '../migrate/finish.js';
import { type Hashing, hashingOf } from '../migrate/hashing.js';
import { extrasFor, loaderSteps } from '../migrate/plan.js';
import { seal } from '../migrate/seal.js';
import { recordsOf } from '../migrate/selection.js';
import { addBuiltins } from '../migrate/steps/programs.js';
import { examine } from '../verify/evidence.js';
import { entriesOf, packEntries, type SmallArchive, type Storage, storageList } from './archive.js';
import { manifestOf, statusCacheOf } from './bank.js';
import { firstAccounts, GENESIS, slotHistory } from './cluster.js';

export const NEWEST = RELEASES[RELEASES.length - 1];

/** In the second epoch, so that a reader must derive the epoch, and before the window of its accounts hash. */
export const USUAL_SLOT = 9000n;

/** What becomes one storage. An account without lamports is a deletion. */
export interface Writes {
  slot: bigint;
  accounts: Account[];
}

export interface History {
  release: Release;
  codec: SnapshotCodec;
  /** The writes of the full archive, then those of an incremental, each in ascending order. The last names the snapshot slot. */
  archives: Writes[][];
  hardForks?: { slot: bigint; count: bigint }[];
}

export interface Ledger {
  genesis: Genesis;
  archives: SmallArchive[];
}

/** Appends to the last storage of the slot, which is started if there is none. */
function withAdded(history: Writes[], { slot, accounts }: Writes): Writes[] {
  const at = history.findLastIndex((writes) => writes.slot <= slot);
  if (history[at]?.slot !== slot) return history.toSpliced(at + 1, 0, { slot, accounts });
  return history.with(at, { slot, accounts: [...history[at].accounts, ...accounts] });
}

function refuseTaken(history: Writes[], own: readonly Account[]): void {
  const taken = history
    .flatMap(({ accounts }) => accounts)
    .find(({ pubkey }) => own.some((each) => equal(each.pubkey, pubkey)));
  if (taken) throw new SnapcodecError('USAGE', `the builder writes the account ${toBase58(taken.pubkey)} itself`);
}

function storedHashOf(account: Account, slot: bigint, hashing: Hashing | undefined): Uint8Array {
  if (!(hashing?.merkle || hashing?.delta) || account.lamports === 0n) return new Uint8Array(32);
  const form = HASH_FORMS[formAt(hashing.forms, slot)];
  return hashRecords(encodeRecord(account), Uint32Array.of(0), BigUint64Array.of(slot), form);
}

/** Lays the writes out as storages, whose ids and write versions go on from those of the base. */
function withStorages(
  archive: Omit<SmallArchive, 'storages'>,
  history: Writes[],
  base?: SmallArchive,
  hashing?: Hashing,
): SmallArchive {
  const { manifest } = archive;
  let writeVersion = base?.manifest.accountsDb.writeVersion ?? 1n;
  const storages = history
    .filter(({ accounts }) => accounts.length > 0)
    .map(
      ({ slot, accounts }, index): Storage => ({
        slot,
        id: BigInt((base?.storages.length ?? 0) + index),
        accounts: accounts.map((account) => ({
          ...account,
          writeVersion: writeVersion++,
          storedHash: storedHashOf(account, slot, hashing),
        })),
      }),
    );
  const accountsDb = { ...manifest.accountsDb, storages: storageList(storages), writeVersion };
  return { ...archive, manifest: { ...manifest, accountsDb }, storages, baseSlot: base?.manifest.bank.slot };
}

/** From 3.0 a loader demands no builtin, but a transaction still needs the account of its program. */
const programs = releaseStep('programs', (draft, { builtins }) =>
  addBuiltins(draft, builtins.length > 0 ? [] : LASTING_BUILTINS),
);

async function draftOf(context: Context, release: Release, archives: SmallArchive[]): Promise<Draft> {
  // Not the codec that was asked for, which may have no room for the draft's tail, or be the one under test.
  const codec = getCodec(NEWEST.versions[0]);
  const tars = [];
  for (const archive of archives)
    tars.push(Readable.from([await packEntries(context, entriesOf({ ...archive, codec }), 'none')]));
  const snapshot = await Snapshot.open(context, tars);
  // Its checks fail, as it has no hashes yet.
  const evidence = await examine(snapshot, extrasFor(snapshot, release, GENESIS));
  // A release that does not check the capitalization keeps the draft's rule, so that must be the one of its time.
  snapshot.manifest.bank.capitalization = capitalizationBy('withoutNative', evidence.state.tally);
  return new Draft(evidence, release, GENESIS).run([programs, ...loaderSteps()]);
}

/** Every slot with writes had a block, and so had the parent of each snapshot slot. */
function blocksOf(archives: Writes[][]): bigint[] {
  const parents = archives.map((history) => history[history.length - 1].slot - 1n);
  return [...new Set([0n, ...parents, ...archives.flat().map(({ slot }) => slot)])].sort((a, b) => Number(a - b));
}

async function addArchive(
  context: Context,
  { release, codec, archives, hardForks = [] }: History,
  ledger: Ledger,
): Promise<void> {
  const base: SmallArchive | undefined = ledger.archives[0];
  const given = archives[ledger.archives.length];
  const blocks = blocksOf(archives.slice(0, ledger.archives.length + 1));
  const manifest = manifestOf(release, blocks);
  manifest.bank.hardForks = hardForks;
  const [first, sysvar] = [firstAccounts(release), slotHistory(release, blocks)];
  refuseTaken(given, [...first, sysvar]);
  const history = [
    { slot: 0n, accounts: base ? [] : first },
    { slot: manifest.bank.slot, accounts: [sysvar] },
  ].reduce(withAdded, given);

  const unsealed = withStorages({ codec, manifest, statusCache: statusCacheOf(blocks) }, history, base);
  const draft = await draftOf(context, release, [...ledger.archives, unsealed]);
  refuseTaken(
    given,
    draft.accounts.stored.filter(({ owner, pubkey }) => equal(owner, NATIVE_LOADER) || equal(pubkey, NATIVE_MINT)),
  );
  checkHolds(codec, draft.manifest);
  const hashing = hashingOf(draft);
  const records = recordsOf(draft, hashing, { compact: false, keepsWriteVersions: true, baseSlot: unsealed.baseSlot });
  await seal(draft, hashing, records, base?.manifest);

  const sealed = { codec, manifest: draft.manifest, statusCache: draft.statusCache };
  ledger.archives.push(withStorages(sealed, records.additions.reduce(withAdded, history), base, hashing));
  ledger.genesis = draft.genesis as Genesis;
}

export async function buildLedger(context: Context, history: History): Promise<Ledger> {
  const ledger: Ledger = { genesis: GENESIS, archives: [] };
  while (ledger.archives.length < history.archives.length) await addArchive(context, history, ledger);
  return ledger;
}
