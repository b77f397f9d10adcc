import { address, toBase58 } from '../../binary/base58.js';
import { KeyTable } from '../../records/key-table.js';
import { encodeRecord } from '../../records/layout.js';
import type { Context } from '../../runtime/context.js';
import type { Batch } from '../../state/batch.js';
import { addTallies, emptyTally } from '../../state/digest/tally.js';
import { type Filter, judgesContent } from '../../state/filter.js';
import { type FoundRecord, scanFound } from '../../state/found-records.js';
import type { SnapshotInput } from '../../state/input.js';
import { lookUp } from '../../state/lookup.js';
import { scan } from '../../state/scan.js';
import { Snapshot } from '../../state/snapshot.js';
import { structureWarnings, survey } from '../../state/survey.js';
import { judgeVersions } from '../../state/versions.js';
import { requireIntact } from '../verify/evidence.js';
import type { Selected, SelectPlan } from './encode.js';
import { readKeyFile } from './key-file.js';
import { type AccountsReport, patternBytes, type SelectionOptions } from './schema.js';
import { capitalizationWarnings, countsSpecial } from './unverified.js';

/** `lookUp` saves a pass but holds what it finds, and an account can have 10 MiB. */
const MOST_KEYS_TO_LOOK_UP = 16;

type Work<Result> = (batch: Batch, plan: SelectPlan) => Promise<Result>;

async function wantedPubkeys({ pubkeys, pubkeysFrom }: SelectionOptions): Promise<KeyTable | undefined> {
  if (!pubkeys && !pubkeysFrom) return undefined;
  const table = KeyTable.of((pubkeys ?? []).map(address));
  if (pubkeysFrom) await readKeyFile(pubkeysFrom, table);
  return table;
}

/** The records that some options choose from a snapshot, found in the quickest way, and the report on them. */
export class Selection {
  readonly snapshot: Snapshot;
  readonly #verify: boolean;
  readonly #pubkeys: KeyTable | undefined;
  readonly #owners: KeyTable | undefined;
  readonly #filter: Filter;
  readonly #found: Uint8Array;
  readonly #warnings: string[] = [];
  #count = 0;

  private constructor(snapshot: Snapshot, options: SelectionOptions, pubkeys: KeyTable | undefined) {
    this.snapshot = snapshot;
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

  static async open(context: Context, input: SnapshotInput, options: SelectionOptions): Promise<Selection> {
    const pubkeys = await wantedPubkeys(options);
    return new Selection(await Snapshot.open(context, input), options, pubkeys);
  }

  /** As `scan`. `work` must `select` from each batch by the plan that it is given. */
  async *map<Result extends Selected>(work: Work<Result>): AsyncGenerator<Result> {
    const found = await this.#findDirectly();
    const plan = { filter: this.#filter };
    const results = found ? scanFound(this.snapshot, found, (batch) => work(batch, plan)) : this.#scanAll(work);
    for await (const result of results) {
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
    const slot = `${this.snapshot.manifest.bank.slot}`;
    return { ok: true, slot, verified: this.#verify, count: this.#count, notFound, warnings: this.#warnings };
  }

  /** Undefined unless there is a quicker way than two passes. */
  async #findDirectly(): Promise<Iterable<FoundRecord> | undefined> {
    if (this.#verify || this.#filter.allVersions) return undefined;
    if (!this.#pubkeys || this.#pubkeys.size > MOST_KEYS_TO_LOOK_UP) return undefined;
    const { accounts, warnings } = await lookUp(this.snapshot, this.#pubkeys);
    this.#warnings.push(...warnings);
    return accounts.map((account) => ({ record: encodeRecord(account), slot: account.slot }));
  }

  async *#scanAll<Result extends Selected>(work: Work<Result>): AsyncGenerator<Result> {
    const { snapshot } = this;
    const filter = this.#filter;
    let surveyed = this.#verify ? (await requireIntact(snapshot)).survey : await survey(snapshot);
    this.#warnings.push(...structureWarnings(surveyed, snapshot));
    if (filter.allVersions && judgesContent(filter)) surveyed = await judgeVersions(surveyed, filter);
    const plan = { filter, tally: this.#verify ? undefined : { countSpecial: countsSpecial(snapshot) } };
    let tally = emptyTally();
    for await (const result of scan(surveyed, 'reading accounts', (batch) => work(batch, plan))) {
      if (result.tally) tally = addTallies(tally, result.tally);
      yield result;
    }
    if (plan.tally) this.#warnings.push(...capitalizationWarnings(snapshot, tally));
  }
}
