import {
  accountInfoOf,
  accountOf,
  type SnapshotAccount,
  type SnapshotAccountInfo,
} from '../../records/found-record.js';
import { dataLengthAt, recordSize } from '../../records/layout.js';
import { streamWithContext } from '../../runtime/context.js';
import { parseOptions } from '../../schema/options.js';
import type { SnapshotInput } from '../../snapshot/open/input.js';
import { LATEST, listRecords } from '../../snapshot/scan/batch.js';
import { select } from './encode.js';
import { Query } from './query.js';
import { type AccountsOptions, accountsOptions } from './schema.js';

/** `winner` is there with `allVersions`. */
type Listed<A> = A & { winner?: boolean };

/** The live accounts of a snapshot that pass the filters. Each owns its memory. Breaking off the loop ends the work. */
export function accounts(
  input: SnapshotInput,
  options?: AccountsOptions & { noData?: false },
): AsyncGenerator<Listed<SnapshotAccount>>;
export function accounts(input: SnapshotInput, options: AccountsOptions): AsyncGenerator<Listed<SnapshotAccountInfo>>;
export function accounts(
  input: SnapshotInput,
  given: AccountsOptions = {},
): AsyncGenerator<Listed<SnapshotAccountInfo>> {
  const options = parseOptions(accountsOptions, given);
  const build = options.noData ? accountInfoOf : accountOf;
  return streamWithContext(options, async function* (context) {
    const query = await Query.open(context, input, options);
    // The objects must be made on this thread, and beside that the filter costs little.
    const batches = query.map(async (batch, plan) => {
      const list = listRecords(batch);
      return { list, ...select(list, plan) };
    });
    for await (const { list, indexes } of batches) {
      for (const index of indexes) {
        context.throwIfAborted();
        const at = list.offsets[index];
        const record = list.records.subarray(at, at + recordSize(dataLengthAt(list.view, at)));
        const account = build({ record, slot: list.segments[list.segmentOf[index]].slot });
        yield options.allVersions ? { ...account, winner: list.tags[index] === LATEST } : account;
      }
    }
    options.onReport?.(query.report());
  });
}
