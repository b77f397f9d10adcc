import type { MidenObject } from '../model.js';
import { wrongKind } from '../parts.js';
import { examineAccount, requirePassed } from './verify.js';

/** The account file without its secret keys. It must pass its checks: damage can put a key's bytes into the account. */
export function stripKeys(object: MidenObject): MidenObject {
  if (object.kind !== 'account-file') throw wrongKind(object, 'account-file, the only kind that holds keys');
  requirePassed('account', examineAccount(object).checks);
  return { ...object, value: { account: object.value.account, keys: [] } };
}
