// This runs on the workers: it finds the superseded records among the index entries of one bucket.
import { compareWords, copyWords, viewOf } from '../../binary/bytes.js';
import { KEY_SIZE } from '../../records/layout.js';
import { BUCKETS, type Bucket, type Tray } from '../../sort/buckets.js';
import { type DealTarget, type Dealt, dealShared } from '../../sort/shared-buckets.js';
import { sortBucket } from '../../sort/sort-bucket.js';
import { dropUnique } from './drop-unique.js';
import { CONTINUATION, copyPlace, type EntryLayout, FLAGS, storageAt } from './index-entry.js';
import { type Candidate, DuplicateResolver, type DuplicateRules, type SupersessionListener } from './latest-record.js';

export interface ResolveJob {
  bucket: Bucket;
  layout: EntryLayout;
  rules: DuplicateRules;
  /** The tag entries go here. Each bucket takes an equal range of the storages. */
  tags: DealTarget;
}

export interface Resolved {
  tags: Dealt;
  repeatsInFile: number;
  ties: number;
}

/** Pubkeys come in ascending order. */
export interface EntryVisitor {
  /** The entry's continuation follows it, and is zeros if it has none. */
  superseded(entry: DataView, tag: number): void;
  /** Without this, most entries need not be sorted. */
  latest?(entries: DataView, at: number): void;
}

interface CopiedEntry extends Candidate {
  view: DataView;
  nextSpare: CopiedEntry | undefined;
}

function blankCopy(width: number): CopiedEntry {
  // The spare word keeps the stores away from the end of the view. See `copyWords`.
  return { storage: 0, writeVersion: 0n, view: viewOf(new Uint8Array(2 * width + 8)), nextSpare: undefined };
}

/** Takes sorted entries, and passes each run with the same pubkey to the resolver. */
class EntryReader implements SupersessionListener<CopiedEntry> {
  readonly resolver: DuplicateResolver<CopiedEntry>;
  readonly #layout: EntryLayout;
  readonly #tags: Tray;
  readonly #storages: number;
  readonly #visitor: EntryVisitor | undefined;
  /** The unused copies are a chain, because V8 compiles this class again when a fresh array gets its first object. */
  #spare: CopiedEntry | undefined;
  /** The entry that was read last. It waits here, because its continuation may lie in the next chunk. */
  #last: CopiedEntry | undefined;
  #isAlone = true;

  constructor({ layout, rules }: ResolveJob, tags: Tray, visitor: EntryVisitor | undefined) {
    this.#layout = layout;
    this.#visitor = visitor;
    this.#tags = tags;
    this.#storages = rules.slots.length;
    this.resolver = new DuplicateResolver(rules, this);
  }

  superseded(entry: CopiedEntry, tag: number): void {
    const tags = this.#tags;
    const at = tags.next(Math.floor((entry.storage * BUCKETS) / this.#storages));
    copyPlace(entry.view, tags.view, at);
    tags.view.setUint32(at + 8, tag);
    this.#visitor?.superseded(entry.view, tag);
    this.#release(entry);
  }

  read(chunk: Uint8Array): void {
    const { width } = this.#layout;
    const entries = viewOf(chunk);
    for (let at = 0; at < chunk.length; at += width) {
      const last = this.#last;
      if (!last || compareWords(last.view, 0, entries, at, KEY_SIZE) !== 0) this.endPubkey();
      else if (chunk[at + FLAGS] & CONTINUATION) {
        copyWords(entries, at, last.view, width, width);
        continue;
      } else this.#addToResolver(last);
      const hasNoOther =
        this.#isAlone && at + width < chunk.length && compareWords(entries, at, entries, at + width, KEY_SIZE) !== 0;
      if (hasNoOther) this.#visitor?.latest?.(entries, at);
      else this.#last = this.#copy(entries, at);
    }
  }

  endPubkey(): void {
    let latest = this.#last;
    if (!latest) return;
    if (!this.#isAlone) {
      this.#addToResolver(latest);
      latest = this.resolver.finish() as CopiedEntry;
    }
    this.#visitor?.latest?.(latest.view, 0);
    this.#release(latest);
    this.#last = undefined;
    this.#isAlone = true;
  }

  #release(entry: CopiedEntry): void {
    entry.nextSpare = this.#spare;
    this.#spare = entry;
  }

  #copy(entries: DataView, at: number): CopiedEntry {
    const { width } = this.#layout;
    const entry = this.#spare ?? blankCopy(width);
    this.#spare = entry.nextSpare;
    copyWords(entries, at, entry.view, 0, width);
    if (entry.view.getUint8(width + FLAGS) !== 0)
      for (let word = width; word < 2 * width; word += 4) entry.view.setInt32(word, 0);
    return entry;
  }

  #addToResolver(entry: CopiedEntry): void {
    entry.storage = storageAt(entry.view, 0);
    entry.writeVersion = entry.view.getBigUint64(this.#layout.writeVersion, true);
    this.#isAlone = false;
    this.resolver.add(entry);
  }
}

export function findSuperseded(job: ResolveJob, visitor?: EntryVisitor): Resolved {
  const { bucket } = job;
  const thin = visitor?.latest
    ? undefined
    : (entries: Uint8Array, depth: number) => dropUnique(entries, depth, bucket.width);
  let resolver!: DuplicateResolver<CopiedEntry>;
  const tags = dealShared(job.tags, (tray) => {
    const reader = new EntryReader(job, tray, visitor);
    for (const chunk of sortBucket(bucket, { thin })) reader.read(chunk);
    reader.endPubkey();
    resolver = reader.resolver;
  });
  return { tags, repeatsInFile: resolver.repeatsInFile, ties: resolver.ties };
}
