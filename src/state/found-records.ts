import { copyOf, viewOf } from '../binary/bytes.js';
import { copyInto } from '../binary/copy.js';
import { type Account, type AccountInfo, borrowAccount, dataLengthAt, HEADER_SIZE } from '../records/layout.js';
import type { Context } from '../runtime/context.js';
import { mapOrdered } from '../runtime/ordered.js';
import type { Batch, Segment } from './batch.js';
import { BatchBuffers } from './batch-buffers.js';

/** A record, perhaps borrowed, and the slot of its storage. */
export interface FoundRecord {
  record: Uint8Array;
  slot: bigint;
}

/** An account as a snapshot holds it, without its data. `slot` is that of the storage in which it lies. */
export interface SnapshotAccountInfo extends AccountInfo {
  slot: bigint;
}

export interface SnapshotAccount extends SnapshotAccountInfo, Account {}

/** The result owns its memory. Given only a header, it has no data. */
export function accountOf({ record, slot }: FoundRecord): SnapshotAccount {
  const own = copyOf(record);
  const { pubkey, lamports, owner, executable, rentEpoch, data } = borrowAccount(own, 0);
  return { pubkey, lamports, owner, executable, rentEpoch, slot, dataLength: dataLengthAt(viewOf(own), 0), data };
}

export function accountInfoOf({ record, slot }: FoundRecord): SnapshotAccountInfo {
  const { data: _, ...info } = accountOf({ record: record.subarray(0, HEADER_SIZE), slot });
  return info;
}

function* batchesOf(buffers: BatchBuffers, found: Iterable<FoundRecord>): Generator<Batch> {
  let room: Uint8Array | undefined;
  let segments: Segment[] = [];
  let size = 0;
  for (const { record, slot } of found) {
    if (room && size + record.length > room.length) {
      yield { records: room.subarray(0, size), segments };
      [room, segments, size] = [undefined, [], 0];
    }
    room ??= buffers.take(record.length);
    copyInto(room, size, record);
    if (segments.at(-1)?.slot !== slot) segments.push({ storage: 0, slot, part: 0, start: size, end: size, offset: 0 });
    size += record.length;
    segments[segments.length - 1].end = size;
  }
  if (room) yield { records: room.subarray(0, size), segments };
}

/** As `scan`, for winning records that were found in another way. */
export async function* scanFound<Result>(
  context: Context,
  found: Iterable<FoundRecord>,
  work: (batch: Batch) => Promise<Result>,
): AsyncGenerator<Result> {
  const buffers = new BatchBuffers();
  const run = async (batch: Batch) => ({ batch, result: await work(batch) });
  for await (const { batch, result } of mapOrdered(batchesOf(buffers, found), 2 * context.workers.size, run)) {
    yield result;
    buffers.giveBack(batch.records);
    await context.breathe();
  }
}
