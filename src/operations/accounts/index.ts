import { findMints } from '../../query/find-mints.js';
import { MintReader } from '../../query/mint-table.js';
import { parseRecord } from '../../query/parse-records.js';
import { Query } from '../../query/query.js';
import { recordAt, select } from '../../query/select.js';
import {
  accountInfoOf,
  accountOf,
  type SnapshotAccount,
  type SnapshotAccountInfo,
} from '../../records/found-record.js';
import { streamWithContext } from '../../runtime/context.js';
import { parseOptions } from '../../schema/options.js';
import type { SnapshotInput } from '../../snapshot/open/input.js';
import { LATEST, listRecords } from '../../snapshot/scan/batch.js';
import type { JsonValue } from '../../text/json.js';
import { plainJson } from '../../text/parse-json.js';
import { type AccountsOptions, accountsOptions } from './schema.js';

/** An account's data as Agave 4.4 gives it under the encoding `jsonParsed`. */
export type ParsedData = {
  /** The owner's name, such as `spl-token` or `stake`. */
  program: string;
  /** The decoded state. */
  parsed: {
    /** The kind of account, such as `mint` or `delegated`. */
    type: string;
    /** The fields of that kind. A 64-bit integer that Agave gives as a JSON number is a bigint here. */
    info?: JsonValue;
  };
  /** The size of the data in bytes. */
  space: number;
};

/** An account with what the options add to it. */
type Listed<A> = A & {
  /** With the option `parsed`: the decoded data, or null if it does not parse. */
  parsed?: ParsedData | null;
  /** With the option `allVersions`: whether this is the account's latest record. */
  winner?: boolean;
};

/**
 * Yields the live accounts of a snapshot that pass the filters. Each owns its memory. Breaking off the loop ends the work.
 *
 * @example
 * for await (const account of accounts('ledger/', { owners: ['Stake11111111111111111111111111111111111111'] })) {
 *   console.log(toBase58(account.pubkey), account.lamports);
 * }
 */
export function accounts(
  input: SnapshotInput,
  options?: AccountsOptions & {
    /** Each account has its data unless this is true. */
    noData?: false;
  },
): AsyncGenerator<Listed<SnapshotAccount>>;
/** With `noData`, the accounts have no `data`. */
export function accounts(input: SnapshotInput, options: AccountsOptions): AsyncGenerator<Listed<SnapshotAccountInfo>>;
export function accounts(
  input: SnapshotInput,
  given: AccountsOptions = {},
): AsyncGenerator<Listed<SnapshotAccountInfo>> {
  const options = parseOptions(accountsOptions, given);
  const build = options.noData ? accountInfoOf : accountOf;
  return streamWithContext(options, async function* (context) {
    const query = await Query.open(context, input, options);
    const mintsOf = options.parsed ? await findMints(query) : undefined;
    // The objects must be made on this thread, and beside that the filter costs little.
    const batches = query.map(async (batch, plan) => {
      const list = listRecords(batch);
      return { list, table: await mintsOf?.(batch), ...select(list, plan) };
    });
    for await (const { list, table, indexes } of batches) {
      const mints = table && new MintReader(table);
      try {
        for (const index of indexes) {
          context.throwIfAborted();
          const at = list.offsets[index];
          const { slot } = list.segments[list.segmentOf[index]];
          const account: Listed<SnapshotAccountInfo> = build({ record: recordAt(list, at), slot });
          if (mints) account.parsed = plainJson(parseRecord(list, at, mints) ?? null) as ParsedData | null;
          if (options.allVersions) account.winner = list.tags[index] === LATEST;
          yield account;
        }
      } finally {
        mints?.close();
      }
    }
    if (options.onReport) context.callback(options.onReport)({ ...query.report(), notFound: query.notFound() });
  });
}
