import { findMints } from '../query/find-mints.js';
import type { Query } from '../query/query.js';
import { BatchBuffers } from '../runtime/batch-buffers.js';
import type { OptionalColumns } from './account-columns.js';
import { type Adjustments, encodeTask } from './encode-batch.js';
import type { Batches } from './format.js';
import type { FormatName } from './formats.js';

/** The rows of a batch are seldom more than this many times its size. Rows that are get memory of their own. */
const USUAL_GROWTH = { plain: 2.5, parsed: 4 };

/** Encodes the accounts of a query on the workers, and adds what was left out or changed to `adjustments`. */
export async function* encodeAccounts(
  query: Query,
  format: FormatName,
  optional: OptionalColumns,
  adjustments: Adjustments,
): Batches {
  if (!optional.data && !optional.parsed) query.forgoData();
  const mintsOf = optional.parsed ? await findMints(query) : undefined;
  const growth = optional.parsed ? USUAL_GROWTH.parsed : USUAL_GROWTH.plain;
  const rooms = new BatchBuffers();
  const results = query.map(async (batch, plan) => {
    const mints = await mintsOf?.(batch);
    const room = rooms.take(Math.ceil(growth * batch.records.length));
    return { room, ...(await query.context.workers.run(encodeTask, { batch, plan, format, optional, mints, room })) };
  });
  for await (const { room, overflow, size, count, adjustments: made } of results) {
    for (const name of Object.keys(made) as (keyof Adjustments)[]) adjustments[name] += made[name];
    if (count > 0) yield { bytes: (overflow ?? room).subarray(0, size), count };
    rooms.giveBack(room);
  }
}
