// The reference for every method is https://docs.rs/solana-rpc/4.4.0/src/solana_rpc/rpc.rs.html
import { noHistory, RpcError } from '../errors.js';
import type { Method } from '../method.js';
import { accountListMethods } from './account-lists.js';
import { accountMethods } from './accounts.js';
import { bankMethods } from './bank.js';
import { nodeMethods } from './node.js';
import { signatureMethods } from './signatures.js';
import { validatorMethods } from './validators.js';

export const METHODS: ReadonlyMap<string, Method> = new Map(
  Object.entries({
    ...accountMethods,
    ...accountListMethods,
    ...bankMethods,
    ...validatorMethods,
    ...signatureMethods,
    ...nodeMethods,
  }),
);

/** Agave has these methods too. Clients know the error of a node without history, and many carry on after it. */
const NOT_SERVED = new Set([
  ...[
    'getBlock',
    'getBlocks',
    'getBlocksWithLimit',
    'getBlockCommitment',
    'getBlockProduction',
    'getFirstAvailableBlock',
  ],
  ...['getTransaction', 'getSignaturesForAddress', 'getInflationReward', 'getRecentPrioritizationFees'],
  ...['getSupply', 'getLargestAccounts', 'getInflationRate', 'getStakeMinimumDelegation', 'getFeeForMessage'],
  ...['getIdentity', 'getHighestSnapshotSlot', 'getMaxRetransmitSlot', 'getMaxShredInsertSlot', 'minimumLedgerSlot'],
  ...['getAgGenesisCert', 'sendTransaction', 'simulateTransaction', 'requestAirdrop'],
]);

export function findMethod(name: string): Method {
  const found = METHODS.get(name);
  if (found) return found;
  if (NOT_SERVED.has(name)) throw noHistory(`it serves a snapshot read-only, and does not answer ${name}`);
  throw new RpcError('methodNotFound', 'Method not found');
}
