import { dataLengthAt, recordSize } from '../../records/layout.js';
import { streamWithContext } from '../../runtime/context.js';
import { listRecords, WINS } from '../../state/batch.js';
import { accountInfoOf, accountOf, type SnapshotAccount, type SnapshotAccountInfo } from '../../state/found-records.js';
import type { SnapshotInput } from '../../state/input.js';
import { parseOptions } from '../options.js';
import { select } from './encode.js';
import { type AccountsOptions, accountsOptions } from './schema.js';
import { Selection } from './selection.js';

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
    const selection = await Selection.open(context, input, options);
    // The objects must be made on this thread, and beside that the filter costs little.
    const batches = selection.map(async (batch, plan) => {
      const list = listRecords(batch);
      return { list, ...select(list, plan) };
    });
    for await (const { list, indexes } of batches) {
      for (const index of indexes) {
        context.throwIfAborted();
        const at = list.offsets[index];
        const record = list.records.subarray(at, at + recordSize(dataLengthAt(list.view, at)));
        const account = build({ record, slot: list.segments[list.segmentOf[index]].slot });
        yield options.allVersions ? { ...account, winner: list.fates[index] === WINS } : account;
      }
    }
    options.onReport?.(selection.report());
  });
}
