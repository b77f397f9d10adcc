// Turns a history of writes into archives. A draft without hashes goes through the steps of `migrate`, which make it fit
// the release, and then gets its hashes.
import { Readable } from 'node:stream';
import { NATIVE_LOADER, NATIVE_MINT } from '../bank/addresses.js';
import { capitalizationBy } from '../bank/capitalization.js';
import { formAt, HASH_FORMS } from '../bank/hash-forms.js';
import { toBase58 } from '../binary/base58.js';
import { equal } from '../binary/bytes.js';
import { runChecks } from '../checks/run-checks.js';
import type { SnapshotCodec } from '../codecs/codec.js';
import { getCodec } from '../codecs/dispatcher.js';
import type { Genesis } from '../codecs/wire/genesis.js';
import { SnapcodecError } from '../errors.js';
import { hashRecords } from '../hashing/account-hash.js';
import { type Account, encodeRecord } from '../records/layout.js';
import type { Release } from '../releases/release.js';
import { DEFAULT_RELEASE } from '../releases/table.js';
import { MigrationPlan, releaseStep } from '../rewrite/migration-plan.js';
import { checkHolds } from '../rewrite/plan-archive.js';
import { recordsOf } from '../rewrite/plan-records.js';
import { recomputeHashes } from '../rewrite/recompute-hashes.js';
import { extrasFor, releaseSteps } from '../rewrite/release-steps.js';
import { addBuiltins } from '../rewrite/steps/programs.js';
import { type TargetHashes, targetHashesOf } from '../rewrite/target-hashes.js';
import type { Context } from '../runtime/context.js';
import { Snapshot } from '../snapshot/open/snapshot.js';
import { entriesOf, packEntries, type SmallArchive, type Storage, storageList } from './archive.js';
import { manifestOf, statusCacheOf } from './bank.js';
import { firstAccounts, GENESIS, slotHistory } from './cluster.js';

/** This slot lies in the second epoch, so that a reader must derive the epoch, and before the epoch accounts hash. */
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

function storedHashOf(account: Account, slot: bigint, target: TargetHashes | undefined): Uint8Array {
  if (!(target?.merkle || target?.delta) || account.lamports === 0n) return new Uint8Array(32);
  const form = HASH_FORMS[formAt(target.forms, slot)];
  return hashRecords(encodeRecord(account), Uint32Array.of(0), BigUint64Array.of(slot), form);
}

/** Lays the writes out as storages, whose ids and write versions go on from those of the base. */
function withStorages(
  archive: Omit<SmallArchive, 'storages'>,
  history: Writes[],
  base?: SmallArchive,
  target?: TargetHashes,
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
          storedHash: storedHashOf(account, slot, target),
        })),
      }),
    );
  const accountsDb = { ...manifest.accountsDb, storages: storageList(storages), writeVersion };
  return { ...archive, manifest: { ...manifest, accountsDb }, storages, baseSlot: base?.manifest.bank.slot };
}

/** Even where a loader demands no builtin's account, a transaction needs the account of its program. */
const programs = releaseStep('programs', (plan, { builtins }) => addBuiltins(plan, builtins));

async function planOf(context: Context, release: Release, archives: SmallArchive[]): Promise<MigrationPlan> {
  // The codec that was asked for may have no room for the draft's tail, or be the one under test.
  const codec = getCodec(DEFAULT_RELEASE.versions[0]);
  const tars = [];
  for (const archive of archives)
    tars.push(Readable.from([await packEntries(context, entriesOf({ ...archive, codec }), 'none')]));
  const snapshot = await Snapshot.open(context, tars);
  // The draft fails its checks, because it has no hashes yet.
  const checked = await runChecks(snapshot, extrasFor(snapshot, release, GENESIS));
  // A release that does not check the capitalization keeps the plan's rule, so that must be the one of its time.
  snapshot.manifest.bank.capitalization = capitalizationBy('withoutNative', checked.state.tally);
  return new MigrationPlan(checked, release, GENESIS).run([programs, ...releaseSteps()]);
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

  const unhashed = withStorages({ codec, manifest, statusCache: statusCacheOf(blocks) }, history, base);
  const plan = await planOf(context, release, [...ledger.archives, unhashed]);
  refuseTaken(
    given,
    plan.accounts.stored.filter(({ owner, pubkey }) => equal(owner, NATIVE_LOADER) || equal(pubkey, NATIVE_MINT)),
  );
  checkHolds(codec, plan.manifest);
  const target = targetHashesOf(plan);
  const records = recordsOf(plan, target, { compact: false, keepsWriteVersions: true, baseSlot: unhashed.baseSlot });
  await recomputeHashes(plan, target, records, base?.manifest);

  const hashed = { codec, manifest: plan.manifest, statusCache: plan.statusCache };
  ledger.archives.push(withStorages(hashed, records.additions.reduce(withAdded, history), base, target));
  ledger.genesis = plan.genesis as Genesis;
}

export async function buildLedger(context: Context, history: History): Promise<Ledger> {
  const ledger: Ledger = { genesis: GENESIS, archives: [] };
  while (ledger.archives.length < history.archives.length) await addArchive(context, history, ledger);
  return ledger;
}
