import { createHash } from 'node:crypto';
import { z } from 'zod';
import { currentEpoch } from '../bank/epochs.js';
import { snapshotHashOf } from '../bank/identity.js';
import { toBase58 } from '../binary/base58.js';
import { concat, toHex, u64Bytes } from '../binary/bytes.js';
import type { Account } from '../records/layout.js';
import { base58Key, count, decimal, type FieldsOf } from '../schema/options.js';
import type { SmallArchive } from './archive.js';

/** What any reader must find in a snapshot. */
export interface ExpectedState {
  /** The text of the archive's `version` entry. */
  version: string;
  /** The hash in the archive's file name, in base58. */
  snapshotHash: string;
  /** The snapshot's slot, as a decimal string. */
  slot: string;
  /** The epoch of that slot, as a decimal string. */
  epoch: string;
  /** The bank hash, in base58. */
  bankHash: string;
  /** The total of lamports that the bank states, as a decimal string. */
  capitalization: string;
  /** How many accounts exist at the snapshot's slot. */
  liveAccounts: number;
  /** The size of those accounts' data. */
  liveDataBytes: number;
  /** The SHA-256 of the live accounts, in hex. docs/conformance.md gives its input. */
  stateDigest: string;
}

export const expectedState = z.object({
  version: z.string(),
  snapshotHash: base58Key,
  slot: decimal,
  epoch: decimal,
  bankHash: base58Key,
  capitalization: decimal,
  liveAccounts: count,
  liveDataBytes: count,
  stateDigest: z.string().regex(/^[0-9a-f]{64}$/),
} satisfies FieldsOf<ExpectedState>);

/** Replays the writes. No reader of ours takes part, so the result can be used to test them. */
function liveAccounts(archives: SmallArchive[]): Account[] {
  const writes = archives.flatMap(({ storages }) => storages).flatMap(({ accounts }) => accounts);
  const latest = new Map(writes.map((account) => [toHex(account.pubkey), account]));
  return [...latest.values()]
    .filter(({ lamports }) => lamports > 0n)
    .sort((a, b) => Buffer.compare(a.pubkey, b.pubkey));
}

function stateDigest(accounts: Account[]): string {
  const hash = createHash('sha256');
  for (const { pubkey, lamports, owner, executable, rentEpoch, data } of accounts) {
    const flag = Uint8Array.of(executable ? 1 : 0);
    hash.update(concat([pubkey, u64Bytes(lamports), owner, flag, u64Bytes(rentEpoch), u64Bytes(BigInt(data.length))]));
    hash.update(data);
  }
  return hash.digest('hex');
}

/** For a full archive, or for it and its incremental. */
export function expectedOf(archives: SmallArchive[]): ExpectedState {
  const { codec, manifest } = archives[archives.length - 1];
  const { bank } = manifest;
  const live = liveAccounts(archives);
  return {
    version: codec.version,
    snapshotHash: toBase58(snapshotHashOf(manifest)),
    slot: `${bank.slot}`,
    epoch: `${currentEpoch(bank)}`,
    bankHash: toBase58(bank.hash),
    capitalization: `${bank.capitalization}`,
    liveAccounts: live.length,
    liveDataBytes: live.reduce((size, { data }) => size + data.length, 0),
    stateDigest: stateDigest(live),
  };
}
