import { compareWords, viewOf } from '../binary/bytes.js';
import { isTokenProgram, TOKEN_MINT, TOKEN_OWNER } from '../decoders/token.js';
import type { FoundRecord } from '../records/found-record.js';
import { KEY_SIZE, OWNER } from '../records/layout.js';
import type { RecordTest } from '../store/layer.js';
import type { Layers } from '../store/layers.js';
import type { TokenIndex } from '../store/names.js';
import { type Client, LARGEST_LOOKUP } from './client.js';
import { type Filter, patternsAt, testOf } from './filters.js';

/** A wallet usually has far fewer accounts than a mint, so its index is preferred. */
const TOKEN_KEYS = [
  ['wallets', TOKEN_OWNER],
  ['mints', TOKEN_MINT],
] as const;

function chooseIndex(layers: Layers, program: Uint8Array, filters: Filter[]): ['owners' | TokenIndex, Uint8Array] {
  for (const [index, offset] of layers.hasTokenIndexes && isTokenProgram(program) ? TOKEN_KEYS : []) {
    const key = patternsAt(filters, offset).find(({ length }) => length === KEY_SIZE);
    if (key) return [index, key];
  }
  return ['owners', program];
}

/** A search finds the accounts of a program that pass some filters, through the best index that the store has. */
export class AccountSearch {
  /** A search is a scan if it reads too much to count as a lookup. */
  readonly isScan: boolean;
  readonly #found: Iterable<FoundRecord[]>;

  constructor(layers: Layers, program: Uint8Array, filters: Filter[]) {
    const [index, key] = chooseIndex(layers, program, filters);
    const [owner, passesFilters] = [viewOf(program), testOf(filters)];
    // A token index holds the accounts of both token programs.
    const test: RecordTest = (records, view, at) =>
      passesFilters(records, view, at) && compareWords(view, at + OWNER, owner, 0, KEY_SIZE) === 0;
    this.isScan = layers.exceeds(index, key, LARGEST_LOOKUP);
    this.#found = layers.search(index, key, test);
  }

  /** Yields what `convert` makes of each borrowed record, in one list for each time slice. It can be used once. */
  async *map<Item>(client: Client, convert: (record: Uint8Array) => Item | undefined): AsyncGenerator<Item[]> {
    let items: Item[] = [];
    for (const found of this.#found) {
      for (const { record } of found) {
        const item = convert(record);
        if (item !== undefined) items.push(item);
      }
      if (!client.mustPause) continue;
      yield items;
      items = [];
      await client.pause();
    }
    yield items;
  }
}
