import { SnapcodecError } from '../../errors.js';
import { accountColumns } from '../../export/account-columns.js';
import { encodeAccounts } from '../../export/encode-accounts.js';
import { type Adjustments, noAdjustments } from '../../export/encode-batch.js';
import { FORMATS } from '../../export/formats.js';
import { formatOf, Output } from '../../export/output.js';
import { Query } from '../../query/query.js';
import { withContext } from '../../runtime/context.js';
import { parseOptions } from '../../schema/options.js';
import { guardInputs, type SnapshotInput } from '../../snapshot/open/input.js';
import { type AccountsReport, type ExportOptions, exportOptions } from './schema.js';

function adjustmentWarnings({ voteAccounts, stakeAccounts, resetSlots }: Adjustments): string[] {
  const warnings: string[] = [];
  if (voteAccounts + stakeAccounts > 0) {
    warnings.push(
      `left out ${voteAccounts} vote and ${stakeAccounts} stake accounts, which would stop the validator; fork keeps them`,
    );
  }
  if (resetSlots > 0) {
    warnings.push(
      `reset the slot of ${resetSlots} program data and lookup table accounts to 0, so that they work on a new ledger`,
    );
  }
  return warnings;
}

/**
 * Writes the accounts that pass the filters, without making an object for each. A file or a directory appears whole or
 * not at all.
 *
 * @example
 * const report = await exportAccounts('ledger/', { out: 'accounts.parquet', parsed: true });
 * console.log(`${report.count} accounts at slot ${report.slot}`);
 */
export async function exportAccounts(input: SnapshotInput, given: ExportOptions): Promise<AccountsReport> {
  const options = parseOptions(exportOptions, given);
  const name = formatOf(options);
  const format = FORMATS[name];
  const optional = { data: !options.noData, parsed: options.parsed ?? false, winner: options.allVersions ?? false };
  if (format.holds === 'state' && (!optional.data || optional.parsed || optional.winner)) {
    const reason = `--format ${name} holds whole live accounts: leave out --no-data, --parsed and --all-versions`;
    throw new SnapcodecError('USAGE', reason);
  }
  return withContext(options, async (context) => {
    const output = await Output.open(context, options, await guardInputs(input, options.pubkeysFrom));
    const query = await Query.open(context, input, options);
    const adjustments = noAdjustments();
    await output.write(accountColumns(optional), encodeAccounts(query, name, optional, adjustments));
    const report = query.report();
    const { resetSlots, ...leftOut } = adjustments;
    return {
      ...report,
      notFound: query.notFound(),
      warnings: [...report.warnings, ...adjustmentWarnings(adjustments)],
      ...output.written,
      ...(format.holds === 'state' && { ...(format.leavesOutStake && { leftOut }), resetSlots }),
    };
  });
}
