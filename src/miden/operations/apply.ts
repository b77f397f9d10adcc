import { SnapcodecError } from '../../errors.js';
import { checkForm } from '../checks/form.js';
import { WHY_NOT_MOVED } from '../dispatch.js';
import type { Account, MidenObject } from '../model.js';
import { changeIn, keysIn, requireAccount, wrongKind } from '../parts.js';
import { protocolOf } from '../protocols/index.js';
import { changedAccount, createdAccount, mismatch } from '../transition.js';
import { idToHex, sameId } from '../wire/account-id.js';
import { examineAccount, requirePassed } from './verify.js';

/** Returns the protocols that fit both objects, and the one of them to use. */
function sharedProtocols(target: MidenObject, change: MidenObject): Pick<MidenObject, 'protocol' | 'protocols'> {
  const protocols = target.protocols.filter((version) => change.protocols.includes(version));
  if (protocols.length > 0)
    return { protocol: protocols.includes(target.protocol) ? target.protocol : protocols[0], protocols };
  throw mismatch(
    `the account is of protocol ${target.protocols.join(', ')} and the ${change.kind} of ${change.protocols.join(', ')}; ${WHY_NOT_MOVED}`,
  );
}

/** Returns the account that `target` holds, or that its first transaction describes, once it has passed its checks. */
function startingAccount(target: MidenObject): Account {
  const [protocol, first] = [protocolOf(target.protocol), changeIn(target)];
  if (!first) {
    requirePassed('account', examineAccount(target).checks);
    return requireAccount(target);
  }
  if (!first.code)
    throw new SnapcodecError(
      'USAGE',
      `the ${target.kind} that stands for the account is not that of a first transaction`,
    );
  requirePassed(target.kind, checkForm(protocol, target));
  return createdAccount(protocol, first);
}

/**
 * Returns an account as it is after a delta or a patch. An account file keeps its keys, and neither argument is changed.
 * The delta of a first transaction describes the whole account, so it can also stand in place of `target`.
 *
 * @example
 * const deltas = ['first.delta', 'second.delta'].map((name) => decode(readFileSync(name)));
 * const account = deltas.reduce(applyDelta, decode(readFileSync('new.mac')));
 * writeFileSync('current.mac', encode(account), { mode: 0o600 });
 */
export function applyDelta(target: MidenObject, delta: MidenObject): MidenObject {
  const change = changeIn(delta);
  if (!change) throw wrongKind(delta, 'delta or patch');
  if (!changeIn(target)) requireAccount(target);
  const head = sharedProtocols(target, delta);
  const protocol = protocolOf(head.protocol);
  const before = startingAccount({ ...target, ...head });
  if (!sameId(before.id, change.id)) {
    const place = { expected: idToHex(before.id), found: idToHex(change.id) };
    throw mismatch(`the ${delta.kind} is for another account`, place);
  }
  requirePassed(delta.kind, checkForm(protocol, delta));
  const account = changedAccount(protocol, before, change);
  const result: MidenObject =
    target.kind === 'account-file'
      ? { kind: 'account-file', ...head, value: { account, keys: keysIn(target) } }
      : { kind: 'account', ...head, value: account };
  requirePassed('resulting account', checkForm(protocol, result));
  return result;
}
