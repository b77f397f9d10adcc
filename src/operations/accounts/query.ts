import { address, toBase58 } from '../../binary/base58.js';
import { requireIntact } from '../../checks/run-checks.js';
import { capitalizationWarnings } from '../../checks/unverified.js';
import { readKeyFile } from '../../query/key-file.js';
import type { FoundRecord } from '../../records/found-record.js';
import { KeyTable } from '../../records/key-table.js';
import { encodeRecord } from '../../records/layout.js';
import type { Context } from '../../runtime/context.js';
import { lookUp, type SlottedAccount } from '../../snapshot/dedupe/lookup.js';
import { structureWarnings, survey } from '../../snapshot/dedupe/survey.js';
import { tagUnwantedVersions } from '../../snapshot/dedupe/versions.js';
import { inputsOf, type SnapshotInput } from '../../snapshot/open/input.js';
import { Snapshot } from '../../snapshot/open/snapshot.js';
import type { Batch } from '../../snapshot/scan/batch.js';
import { type Filter, filtersByContent } from '../../snapshot/scan/filter.js';
import { scan } from '../../snapshot/scan/scan.js';
import { scanFound } from '../../snapshot/scan/scan-found.js';
import { addTallies, emptyTally } from '../../snapshot/totals/tally.js';
import type { Layers } from '../../store/layers.js';
import { isStore } from '../../store/names.js';
import type { Selected, SelectPlan } from './encode.js';
import { type AccountsReport, patternBytes, type QueryOptions } from './schema.js';

/** `lookUp` saves a pass but holds what it finds, and an account can have 10 MiB. */
const MOST_KEYS_TO_LOOK_UP = 16;

type Work<Result> = (batch: Batch, plan: SelectPlan) => Promise<Result>;

async function wantedPubkeys({ pubkeys, pubkeysFrom }: QueryOptions): Promise<KeyTable | undefined> {
  if (!pubkeys && !pubkeysFrom) return undefined;
  const table = KeyTable.of((pubkeys ?? []).map(address));
  if (pubkeysFrom) await readKeyFile(pubkeysFrom, table);
  return table;
}

function* keysIn(table = new KeyTable()): Generator<Uint8Array> {
  for (let number = 0; number < table.size; number++) yield table.key(number);
}

function* recordsOf(accounts: SlottedAccount[]): Generator<FoundRecord> {
  for (const account of accounts) yield { record: encodeRecord(account), slot: account.slot };
}

async function openIndexes(context: Context, store: string): Promise<Layers> {
  return (await import('../../store/layer-archive.js')).openLayers(context, store);
}

/** The records that some options choose from a snapshot, found in the quickest way, and the report on them. */
export class Query {
  readonly context: Context;
  /** A store's layers, where its indexes give the answer. That spares decoding its manifest. */
  readonly #source: Snapshot | Layers;
  readonly #verify: boolean;
  readonly #pubkeys: KeyTable | undefined;
  readonly #owners: KeyTable | undefined;
  readonly #filter: Filter;
  readonly #found: Uint8Array;
  readonly #warnings: string[] = [];
  #count = 0;

  private constructor(context: Context, source: Snapshot | Layers, options: QueryOptions, pubkeys?: KeyTable) {
    this.context = context;
    this.#source = source;
    this.#verify = options.verify ?? false;
    this.#pubkeys = pubkeys;
    this.#owners = options.owners && KeyTable.of(options.owners.map(address));
    this.#found = new Uint8Array(pubkeys?.size ?? 0);
    this.#filter = {
      pubkeys: pubkeys?.share(),
      owners: this.#owners?.share(),
      size: options.size,
      memcmp: (options.memcmp ?? []).map(({ offset, bytes }) => ({ offset, bytes: patternBytes(bytes) as Uint8Array })),
      allVersions: options.allVersions ?? false,
    };
  }

  static async open(context: Context, input: SnapshotInput, options: QueryOptions): Promise<Query> {
    const pubkeys = await wantedPubkeys(options);
    const [first, second] = inputsOf(input);
    const isIndexed = (pubkeys || options.owners) && !options.verify && !options.allVersions;
    const source =
      isIndexed && !second && isStore(first) ? await openIndexes(context, first) : await Snapshot.open(context, input);
    return new Query(context, source, options, pubkeys);
  }

  /** The archives that are being read. */
  get files(): string[] {
    return this.#source instanceof Snapshot ? this.#source.parts.map(({ archive }) => archive.label) : [];
  }

  /** As `scan`. `work` must `select` from each batch by the plan that it is given. */
  async *map<Result extends Selected>(work: Work<Result>): AsyncGenerator<Result> {
    for await (const result of await this.#results(work)) {
      this.#count += result.count;
      for (const key of result.found) this.#found[key] = 1;
      yield result;
    }
  }

  /** Complete once `map` has ended. */
  report(): AccountsReport {
    const notFound: string[] = [];
    for (const [key, isFound] of this.#found.entries()) {
      if (!isFound && this.#pubkeys) notFound.push(toBase58(this.#pubkeys.key(key)));
    }
    const source = this.#source;
    const slot = `${source instanceof Snapshot ? source.manifest.bank.slot : source.newest.slot}`;
    return { ok: true, slot, verified: this.#verify, count: this.#count, notFound, warnings: this.#warnings };
  }

  async #results<Result extends Selected>(work: Work<Result>): Promise<AsyncGenerator<Result>> {
    const [source, pubkeys, filter] = [this.#source, this.#pubkeys, this.#filter];
    const from = (found: Iterable<FoundRecord>) => scanFound(this.context, found, (batch) => work(batch, { filter }));
    if (!(source instanceof Snapshot)) return from(this.#searchIndexes(source));
    const areFew = pubkeys && pubkeys.size <= MOST_KEYS_TO_LOOK_UP;
    if (!areFew || this.#verify || filter.allVersions) return this.#scanAll(source, work);
    const { accounts, warnings } = await lookUp(source, pubkeys);
    this.#warnings.push(...warnings);
    return from(recordsOf(accounts));
  }

  *#searchIndexes(layers: Layers): Generator<FoundRecord> {
    for (const pubkey of keysIn(this.#pubkeys)) {
      const found = layers.find(pubkey);
      if (found) yield found;
    }
    if (!this.#pubkeys) for (const owner of keysIn(this.#owners)) yield* layers.ownedBy(owner);
  }

  async *#scanAll<Result extends Selected>(snapshot: Snapshot, work: Work<Result>): AsyncGenerator<Result> {
    const filter = this.#filter;
    let surveyed = this.#verify ? (await requireIntact(snapshot)).survey : await survey(snapshot);
    this.#warnings.push(...structureWarnings(surveyed, snapshot));
    if (filter.allVersions && filtersByContent(filter)) surveyed = await tagUnwantedVersions(surveyed, filter);
    const plan = { filter, tally: !this.#verify };
    let tally = emptyTally();
    for await (const result of scan(surveyed, 'reading accounts', (batch) => work(batch, plan))) {
      if (result.tally) tally = addTallies(tally, result.tally);
      yield result;
    }
    if (plan.tally) this.#warnings.push(...capitalizationWarnings(snapshot, tally));
  }
}
