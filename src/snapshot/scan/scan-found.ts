import { copyInto } from '../../binary/copy.js';
import type { FoundRecord } from '../../records/found-record.js';
import { BatchBuffers } from '../../runtime/batch-buffers.js';
import type { Context } from '../../runtime/context.js';
import { mapOrdered } from '../../runtime/ordered.js';
import type { Batch, Segment } from './batch.js';
import { segmentOfRecords } from './batch.js';

export function* batchesOf(found: Iterable<FoundRecord>, buffers: BatchBuffers): Generator<Batch> {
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
    if (segments.at(-1)?.slot !== slot)
      segments.push(segmentOfRecords({ storage: 0, slot, part: 0, start: size, end: size }));
    size += record.length;
    segments[segments.length - 1].end = size;
  }
  if (room) yield { records: room.subarray(0, size), segments };
}

/** Works like `scan`, for latest records that were found through an index, a lookup or the first pass. */
export async function* scanFound<Result>(
  context: Context,
  batches: (buffers: BatchBuffers) => Iterable<Batch>,
  work: (batch: Batch) => Promise<Result>,
): AsyncGenerator<Result> {
  const buffers = new BatchBuffers();
  const run = async (batch: Batch) => ({ batch, result: await work(batch) });
  for await (const { batch, result } of mapOrdered(batches(buffers), 2 * context.workers.size, run)) {
    yield result;
    buffers.giveBack(batch.records);
    await context.yieldToEventLoop();
  }
}
