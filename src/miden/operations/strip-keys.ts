import type { MidenObject } from '../model.js';
import { wrongKind } from '../parts.js';
import { examineAccount, requirePassed } from './verify.js';

/**
 * Returns an account file without its secret keys. The account must pass its checks, because damage can shift the bytes
 * of a key into it.
 *
 * @example
 * writeFileSync('public.mac', encode(stripKeys(decode(readFileSync('wallet.mac')))));
 */
export function stripKeys(object: MidenObject): MidenObject {
  if (object.kind !== 'account-file') throw wrongKind(object, 'account-file, the only kind that holds keys');
  requirePassed('account', examineAccount(object).checks);
  return { ...object, value: { account: object.value.account, keys: [] } };
}
