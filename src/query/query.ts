import { address, toBase58 } from '../binary/base58.js';
import { copyOf, viewOf } from '../binary/bytes.js';
import { capitalizationWarnings } from '../checks/unverified.js';
import type { Manifest } from '../codecs/manifest.js';
import { isTokenAccountAt } from '../decoders/token.js';
import { SnapcodecError } from '../errors.js';
import type { FoundRecord } from '../records/found-record.js';
import { KeyTable, keysIn, type SharedKeys } from '../records/key-table.js';
import { type Account, borrowAccount, encodeRecord, PUBKEY, type Pubkey } from '../records/layout.js';
import type { Context } from '../runtime/context.js';
import { lookUp } from '../snapshot/dedupe/lookup.js';
import { tagUnwantedVersions } from '../snapshot/dedupe/versions.js';
import { readGenesis } from '../snapshot/open/genesis-file.js';
import { genesisOnlyLedger, inputsOf, type SnapshotInput } from '../snapshot/open/input.js';
import { Snapshot } from '../snapshot/open/snapshot.js';
import type { Batch } from '../snapshot/scan/batch.js';
import { type Filter, filtersByContent } from '../snapshot/scan/filter.js';
import { scan } from '../snapshot/scan/scan.js';
import { batchesOf, scanFound } from '../snapshot/scan/scan-found.js';
import { addTallies, emptyTally } from '../snapshot/totals/tally.js';
import { structureWarnings } from '../snapshot/warnings.js';
import { isStore } from '../store/names.js';
import { type AccountIndex, genesisIndex, storeIndex } from './account-index.js';
import { type FirstPass, firstPassFor } from './first-pass.js';
import { patternBytes, type QueryOptions, type QueryReport } from './options.js';
import type { Selected, SelectPlan } from './select.js';

/** `lookUp` saves a pass but holds what it finds, and an account can have 10 MiB. */
const MOST_KEYS_TO_LOOK_UP = 16;

type Work<Result> = (batch: Batch, plan: SelectPlan) => Promise<Result>;

export function keyTableOf(keys: readonly Pubkey[]): KeyTable {
  return KeyTable.of(keys.map((key) => (typeof key === 'string' ? address(key) : key)));
}

async function wantedPubkeys(context: Context, { pubkeys, pubkeysFrom }: QueryOptions): Promise<KeyTable | undefined> {
  if (!pubkeys && !pubkeysFrom) return undefined;
  const table = keyTableOf(pubkeys ?? []);
  if (pubkeysFrom) await (await import('./key-file.js')).readKeyFile(pubkeysFrom, table, context);
  return table;
}

function isAccountOfMints(record: Uint8Array, mints: SharedKeys): boolean {
  const { data } = borrowAccount(record, 0);
  return isTokenAccountAt(data, 0, data.length) && new KeyTable(mints).has(data);
}

/** A query reads from an index, from a snapshot, or from both: a store is scanned if its indexes cannot answer. */
type Source = { index: AccountIndex; snapshot?: Snapshot } | { index?: undefined; snapshot: Snapshot };

async function openSource(context: Context, input: SnapshotInput, options: QueryOptions): Promise<Source> {
  const [first, second] = inputsOf(input);
  if (!second && isStore(first)) {
    const index = await storeIndex(context, first);
    // Most accounts are token accounts, so without an index of mints the workers find them faster in a scan.
    const isNarrow =
      options.pubkeys || options.pubkeysFrom || options.owners || (options.mints && index.tokenAccountsOf);
    const needsScan = !isNarrow || options.verify || options.allVersions;
    // Opening the snapshot decodes its manifest, which takes long on mainnet.
    const snapshot = needsScan ? await Snapshot.open(context, input) : undefined;
    return { index, snapshot };
  }
  const genesis = await genesisOnlyLedger(input);
  if (genesis === undefined) return { snapshot: await Snapshot.open(context, input) };
  if (options.verify) throw new SnapcodecError('USAGE', 'a genesis file has no hashes to verify', { file: genesis });
  context.warn('the ledger has no snapshot, so this is the state of its genesis file, before any transaction');
  return { index: genesisIndex(await readGenesis(context, genesis)) };
}

/** The records that some options choose from a snapshot, found in the quickest way, and the report on them. */
export class Query {
  readonly context: Context;
  readonly filter: Filter;
  readonly #input: SnapshotInput;
  readonly #source: Source;
  readonly #verify: boolean;
  /** This has a 1 for each of the filter's pubkeys that is a live account. */
  readonly #found: Uint8Array;
  #firstPass: Promise<FirstPass> | undefined;
  #watched = new KeyTable();
  readonly #watchedRecords: Uint8Array[] = [];
  #needsData = true;
  #count = 0;

  private constructor(context: Context, input: SnapshotInput, source: Source, options: QueryOptions, keys?: KeyTable) {
    this.context = context;
    this.#input = input;
    this.#source = source;
    this.#verify = options.verify ?? false;
    this.#found = new Uint8Array(keys?.size ?? 0);
    this.filter = {
      pubkeys: keys?.share(),
      owners: options.owners && keyTableOf(options.owners).share(),
      mints: options.mints && keyTableOf(options.mints).share(),
      size: options.size,
      memcmp: (options.memcmp ?? []).map(({ offset, bytes }) => ({ offset, bytes: patternBytes(bytes) as Uint8Array })),
      allVersions: options.allVersions ?? false,
    };
  }

  static async open(context: Context, input: SnapshotInput, options: QueryOptions): Promise<Query> {
    // This starts to listen for the errors of a stream, and so must come before the first wait.
    const inputs = inputsOf(input);
    if (options.pubkeysFrom === '-' && inputs.includes('-')) {
      throw new SnapcodecError('USAGE', 'the snapshot and the key file cannot both come from standard input');
    }
    const pubkeys = await wantedPubkeys(context, options);
    return new Query(context, input, await openSource(context, input, options), options, pubkeys);
  }

  /** Whether `find` is cheap enough to call for each batch. */
  get findsCheaply(): boolean {
    return this.#source.index !== undefined || this.#looksUp;
  }

  /** The manifest, or undefined if the source is a genesis file. */
  async manifest(): Promise<Manifest | undefined> {
    if (this.#source.index?.all) return undefined;
    return (this.#source.snapshot ?? (await Snapshot.open(this.context, this.#input))).manifest;
  }

  /** The live accounts among `keys`, whatever the filter says. Without an index this takes a pass. */
  async find(keys: KeyTable): Promise<Account[]> {
    const { index, snapshot } = this.#source;
    if (!index) return (await lookUp(snapshot, keys)).accounts;
    return [...keysIn(keys)].flatMap((key) => {
      const found = index.find(key);
      return found ? [borrowAccount(copyOf(found.record), 0)] : [];
    });
  }

  /** Has `map` also keep these few accounts, which saves a pass. Call it before anything is read. `watched` gives them at the end. */
  watch(keys: readonly Uint8Array[]): void {
    this.#watched = KeyTable.of(keys);
  }

  /** Promises that the work given to `map` reads neither data nor stored hashes. Call it before anything is read. */
  forgoData(): void {
    this.#needsData = false;
  }

  watched(key: Uint8Array): Account | undefined {
    const record = this.#watchedRecords[this.#watched.find(viewOf(key), 0)];
    return record && borrowAccount(record, 0);
  }

  /** Gives every batch of the snapshot to `work`, in a pass of its own. It is for a source without an index. */
  async *scanAll<Result>(phase: string, work: (batch: Batch) => Promise<Result>): AsyncGenerator<Result> {
    yield* scan((await this.#readOnce(this.#source.snapshot as Snapshot)).survey, phase, work);
  }

  /** Works like `scan`. `work` must `select` from each batch by the plan that it is given. */
  async *map<Result extends Selected>(work: Work<Result>): AsyncGenerator<Result> {
    for await (const result of await this.#results(work)) {
      this.#count += result.count;
      for (const key of result.found) this.#found[key] = 1;
      for (const record of result.watched) this.#keep(record);
      yield result;
    }
  }

  /** The report is complete once `map` has ended. */
  report(): QueryReport {
    const { index, snapshot } = this.#source;
    const slot = `${snapshot ? snapshot.manifest.bank.slot : index?.slot}`;
    return { ok: true, slot, verified: this.#verify, count: this.#count, warnings: this.context.warnings };
  }

  /** The filter's pubkeys that are no live account. */
  notFound(): string[] {
    const pubkeys = new KeyTable(this.filter.pubkeys);
    const missing: string[] = [];
    for (const [key, isFound] of this.#found.entries()) if (!isFound) missing.push(toBase58(pubkeys.key(key)));
    return missing;
  }

  get #looksUp(): boolean {
    const { pubkeys, allVersions } = this.filter;
    return pubkeys !== undefined && pubkeys.size <= MOST_KEYS_TO_LOOK_UP && !this.#verify && !allVersions;
  }

  #warn(warnings: string[]): void {
    for (const warning of warnings) this.context.warn(warning);
  }

  #keep(record: Uint8Array): void {
    this.#watchedRecords[this.#watched.find(viewOf(record), PUBKEY)] = record;
  }

  async #results<Result extends Selected>(work: Work<Result>): Promise<AsyncGenerator<Result>> {
    const { filter } = this;
    const { index, snapshot } = this.#source;
    if (snapshot && !this.#looksUp) return this.#scanFiltered(snapshot, work);
    if (this.#watched.size > 0) for (const account of await this.find(this.#watched)) this.#keep(encodeRecord(account));
    const from = (found: Iterable<FoundRecord>) =>
      scanFound(
        this.context,
        (buffers) => batchesOf(found, buffers),
        (batch) => work(batch, { filter }),
      );
    if (index) return from(this.#search(index));
    const { accounts, warnings } = await lookUp(snapshot, new KeyTable(filter.pubkeys));
    this.#warn(warnings);
    return from(accounts.map((account) => ({ record: encodeRecord(account), slot: account.slot })));
  }

  /** Yields each account that may pass the filter, once. */
  *#search(index: AccountIndex): Generator<FoundRecord> {
    const { pubkeys, owners, mints } = this.filter;
    if (pubkeys) {
      for (const pubkey of keysIn(new KeyTable(pubkeys))) {
        const found = index.find(pubkey);
        if (found) yield found;
      }
    } else if (mints && index.tokenAccountsOf) {
      for (const mint of keysIn(new KeyTable(mints))) {
        const found = index.find(mint);
        // A token account that is named as a mint would come again with the accounts of its own mint.
        if (found && !isAccountOfMints(found.record, mints)) yield found;
        yield* index.tokenAccountsOf(mint);
      }
    } else if (owners) {
      for (const owner of keysIn(new KeyTable(owners))) yield* index.ownedBy(owner);
    } else {
      yield* index.all?.() ?? [];
    }
  }

  #readOnce(snapshot: Snapshot): Promise<FirstPass> {
    this.#firstPass ??= firstPassFor(snapshot, {
      filter: this.filter,
      watched: this.#watched,
      verify: this.#verify,
      needsData: this.#needsData,
    });
    return this.#firstPass;
  }

  async *#scanFiltered<Result extends Selected>(snapshot: Snapshot, work: Work<Result>): AsyncGenerator<Result> {
    const { context, filter } = this;
    const { survey, totals } = await this.#readOnce(snapshot);
    this.#warn(structureWarnings(survey, snapshot));
    if (!totals?.matches) return yield* this.#scanAgain(survey, work);
    const state = totals.states[snapshot.parts.length - 1];
    for (const account of [...keysIn(this.#watched)].flatMap((key) => state.account(key) ?? []))
      this.#keep(encodeRecord(account));
    if (!this.#verify) this.#warn(capitalizationWarnings(snapshot, state.tally));
    yield* scanFound(context, totals.matches, (batch) => work(batch, { filter }));
  }

  async *#scanAgain<Result extends Selected>(survey: FirstPass['survey'], work: Work<Result>): AsyncGenerator<Result> {
    const { filter } = this;
    const surveyed =
      filter.allVersions && filtersByContent(filter) ? await tagUnwantedVersions(survey, filter) : survey;
    const plan = { filter, tally: !this.#verify, watched: this.#watched.size > 0 ? this.#watched.share() : undefined };
    let tally = emptyTally();
    const run = (batch: Batch) => work(batch, plan);
    const results = survey.matches
      ? scanFound(this.context, survey.matches, run)
      : scan(surveyed, 'reading accounts', run);
    for await (const result of results) {
      if (result.tally) tally = addTallies(tally, result.tally);
      yield result;
    }
    if (plan.tally) this.#warn(capitalizationWarnings(survey.snapshot, tally));
  }
}
