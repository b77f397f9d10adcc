import { SnapcodecError } from '../../errors.js';
import { accountColumns } from '../../export/account-columns.js';
import { type Adjustments, encodeAccounts, noAdjustments } from '../../export/encode-accounts.js';
import { FORMATS } from '../../export/formats.js';
import { Output } from '../../export/output.js';
import { Query } from '../../query/query.js';
import { withContext } from '../../runtime/context.js';
import { parseOptions } from '../../schema/options.js';
import type { SnapshotInput } from '../../snapshot/open/input.js';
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
  const output = new Output(options, [input, options.pubkeysFrom]);
  const format = FORMATS[output.format];
  const optional = { data: !options.noData, parsed: options.parsed ?? false, winner: options.allVersions ?? false };
  if (format.holds === 'state' && (!optional.data || optional.parsed || optional.winner)) {
    const reason = `--format ${output.format} holds whole live accounts: leave out --no-data, --parsed and --all-versions`;
    throw new SnapcodecError('USAGE', reason);
  }
  return withContext(options, async (context) => {
    await output.check();
    const query = await Query.open(context, input, options);
    const adjustments = noAdjustments();
    await output.write(query, accountColumns(optional), encodeAccounts(query, output.format, optional, adjustments));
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
