import { compareWords, copyWords, viewOf } from '../../binary/bytes.js';
import { HEADER_SIZE, KEY_SIZE, PUBKEY, WRITE_VERSION } from '../../records/layout.js';
import { memoryOf, type Spill, type SpillHandle } from '../../runtime/spill.js';
import type { Task } from '../../runtime/task.js';
import type { Bucket } from '../../sort/buckets.js';
import { collectBeside, sortBucket } from '../../sort/sort-bucket.js';
import { EntryBlock } from '../entry-block.js';
import { type Batch, startsOf, TAG_ENTRY_SIZE } from '../scan/batch.js';
import { type Candidate, DuplicateResolver, type DuplicateRules } from './latest-record.js';

// An entry stands for one record. Its numbers are big-endian, so that sorting bytes gives the order that DuplicateResolver needs.
const SLOT = KEY_SIZE;
const STORAGE = 40;
const OFFSET = 44;
const VERSION = 48;
export const INDEX_ENTRY_SIZE = 56;

export function indexCapacity({ records }: Batch): number {
  return Math.floor(records.length / HEADER_SIZE) * INDEX_ENTRY_SIZE;
}

/** Writes an entry for each record to `room`, of at least `indexCapacity`, and returns the part used. */
export function indexBatch(batch: Batch, room: Uint8Array): Uint8Array {
  const view = viewOf(batch.records);
  const starts = startsOf(batch);
  const entries = viewOf(room);
  let size = 0;
  let index = 0;
  for (const { storage, slot, start, end, offset } of batch.segments) {
    const slotHigh = Number(slot >> 32n);
    const slotLow = Number(BigInt.asUintN(32, slot));
    for (; index < starts.length && starts[index] < end; index++) {
      const at = starts[index];
      copyWords(view, at + PUBKEY, entries, size, KEY_SIZE);
      entries.setUint32(size + SLOT, slotHigh);
      entries.setUint32(size + SLOT + 4, slotLow);
      entries.setUint32(size + STORAGE, storage);
      entries.setUint32(size + OFFSET, (offset + at - start) / 8);
      copyWords(view, at + WRITE_VERSION, entries, size + VERSION, 8);
      size += INDEX_ENTRY_SIZE;
    }
  }
  return room.subarray(0, size);
}

function candidateAt(entries: DataView, at: number): Candidate {
  return {
    slot: entries.getBigUint64(at + SLOT),
    storage: entries.getUint32(at + STORAGE),
    offset: 8 * entries.getUint32(at + OFFSET),
    writeVersion: entries.getBigUint64(at + VERSION, true),
  };
}

/** Drops most of the entries whose pubkey has no other, which are most entries, by counting hashes of the pubkeys. */
function dropUnique(entries: Uint8Array, depth: number): Uint8Array {
  // The entries of this one pubkey have been split up, and the others may lie in the next piece.
  if (depth > KEY_SIZE) return entries;
  const view = viewOf(entries);
  const hashes = new Uint32Array(entries.length / INDEX_ENTRY_SIZE);
  const bits = Math.ceil(Math.log2(8 * hashes.length));
  const counts = new Uint8Array(2 ** bits);
  for (let index = 0; index < hashes.length; index++) {
    const at = index * INDEX_ENTRY_SIZE;
    hashes[index] = Math.imul(view.getInt32(at + 4) ^ view.getInt32(at + KEY_SIZE - 4), 0x9e3779b1) >>> (32 - bits);
    if (counts[hashes[index]] < 2) counts[hashes[index]]++;
  }
  let size = 0;
  for (let index = 0; index < hashes.length; index++) {
    if (counts[hashes[index]] < 2) continue;
    copyWords(view, index * INDEX_ENTRY_SIZE, view, size, INDEX_ENTRY_SIZE);
    size += INDEX_ENTRY_SIZE;
  }
  return entries.subarray(0, size);
}

/** Passes each run of entries that share a pubkey to the resolver. */
function resolveDuplicates(bucket: Bucket, resolver: DuplicateResolver<Candidate>): void {
  const carried = viewOf(new Uint8Array(INDEX_ENTRY_SIZE));
  let previous: DataView | undefined;
  let previousAt = 0;
  let running = false;
  for (const chunk of sortBucket(bucket, { thin: dropUnique })) {
    const entries = viewOf(chunk);
    for (let at = 0; at < chunk.length; at += INDEX_ENTRY_SIZE) {
      if (previous && compareWords(previous, previousAt, entries, at, KEY_SIZE) === 0) {
        if (!running) resolver.add(candidateAt(previous, previousAt));
        resolver.add(candidateAt(entries, at));
        running = true;
      } else if (running) {
        resolver.finish();
        running = false;
      }
      previous = entries;
      previousAt = at;
    }
    copyWords(entries, previousAt, carried, 0, INDEX_ENTRY_SIZE);
    previous = carried;
    previousAt = 0;
  }
  resolver.finish();
}

function findSuperseded(bucket: Bucket, rules: DuplicateRules, output: Spill): DuplicateResolver<Candidate> {
  const block = new EntryBlock(TAG_ENTRY_SIZE, (entries) => output.append(entries));
  const resolver = new DuplicateResolver(rules, ({ storage, offset }, tag) => {
    const at = block.next();
    block.view.setUint32(at, storage);
    block.view.setUint32(at + 4, offset / 8);
    block.view.setUint32(at + 8, tag);
  });
  resolveDuplicates(bucket, resolver);
  block.flush();
  return resolver;
}

interface BucketResult {
  tagEntries: SpillHandle;
  repeatsInFile: number;
  ties: number;
}

export const findSupersededTask: Task<{ bucket: Bucket; rules: DuplicateRules }, BucketResult> = {
  module: import.meta.url,
  name: 'findSupersededTask',
  run({ bucket, rules }) {
    const counts = { repeatsInFile: 0, ties: 0 };
    const tagEntries = collectBeside(bucket, (output) => {
      const resolver = findSuperseded(bucket, rules, output);
      counts.repeatsInFile = resolver.repeatsInFile;
      counts.ties = resolver.ties;
    });
    return { tagEntries, ...counts };
  },
  transfers: ({ tagEntries }) => memoryOf(tagEntries),
};
