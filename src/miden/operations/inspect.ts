import { SnapcodecError } from '../../errors.js';
import { failureWarnings, hasFailed } from '../checks/check.js';
import { checkForm } from '../checks/form.js';
import { slotKey } from '../commitments/account.js';
import type { MidenObject } from '../model.js';
import { requireAccount, wrongKind } from '../parts.js';
import { protocolOf } from '../protocols/index.js';
import type { InspectReport } from '../reports.js';
import { matchTemplate } from '../template/match.js';
import type { Template } from '../template/model.js';
import { accountFields, entriesJson, otherReport, warningsOf } from './summary.js';
import { examineAccount } from './verify.js';

/** The options of `inspect`. */
export interface InspectOptions {
  /** The result of `parseTemplate`. The report then gives the account's slots the template's names and types. */
  template?: Template;
  /** Before 0.13, the account's slot that is the template's slot 0. By default it is worked out. */
  firstSlot?: number;
}

/**
 * Says what an object is and what it holds. `ok` is false if it fails a check of `verify`, or does not match the template.
 *
 * @example
 * const report = inspect(decode(readFileSync('faucet.mac')));
 * if (report.kind === 'account-file') console.log(report.id, report.standard?.faucet?.symbol);
 */
export function inspect(object: MidenObject, { template, firstSlot }: InspectOptions = {}): InspectReport {
  const protocol = protocolOf(object.protocol);
  if (firstSlot !== undefined && !template) throw new SnapcodecError('USAGE', '--first-slot needs a --template');
  if (object.kind !== 'account' && object.kind !== 'account-file') {
    if (template) throw wrongKind(object, 'account or account-file, to which a template applies');
    const report = otherReport(object);
    const failures = failureWarnings(checkForm(protocol, object));
    return { ok: failures.length === 0, ...report, warnings: [...report.warnings, ...failures] };
  }
  const account = requireAccount(object);
  const matched = template && matchTemplate(protocol, account, template, firstSlot);
  const { commitments, checks } = examineAccount(object);
  return {
    ok: !checks.some(hasFailed) && !matched?.mismatches.length,
    kind: object.kind,
    protocol: object.protocol,
    protocols: object.protocols,
    warnings: [...warningsOf(object), ...failureWarnings(checks)],
    ...accountFields(object, commitments),
    maps: account.storage.flatMap((slot, index) =>
      slot.content.type === 'map' ? [{ slot: slotKey(slot, index), entries: entriesJson(slot.content.value) }] : [],
    ),
    ...(matched && { template: matched }),
  };
}
