import { createHash } from 'node:crypto';
import { accounts } from '../../dist/index.js';

/** What `verify` reports of the keys in an `expected.json`. */
export const READER_KEYS = [
  'version',
  'snapshotHash',
  'slot',
  'epoch',
  'bankHash',
  'capitalization',
  'liveAccounts',
  'liveDataBytes',
];

export function pick(object, keys) {
  return Object.fromEntries(keys.map((key) => [key, object[key]]));
}

/** The `stateDigest` of the accounts that our reader finds. */
export async function digestOf(files) {
  const live = [];
  for await (const account of accounts(files, { threads: 1 })) live.push(account);
  const hash = createHash('sha256');
  const u64 = (value) => new Uint8Array(BigUint64Array.of(BigInt(value)).buffer);
  for (const { pubkey, lamports, owner, executable, rentEpoch, data } of live.sort((a, b) =>
    Buffer.compare(a.pubkey, b.pubkey),
  )) {
    hash.update(
      Buffer.concat([pubkey, u64(lamports), owner, Buffer.of(executable), u64(rentEpoch), u64(data.length), data]),
    );
  }
  return hash.digest('hex');
}

/** Every check of a report that has that status, with the name of its result. */
export function checksOf({ results }, status) {
  return results
    .flatMap(({ name, checks }) => checks.map((check) => ({ ...check, of: name })))
    .filter((check) => check.status === status);
}
