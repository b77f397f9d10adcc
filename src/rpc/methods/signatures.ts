// The status cache holds 20 bytes of the signature of each transaction in the last 300 slots, with its result.
import { z } from 'zod';
import { bufferOf } from '../../binary/bytes.js';
import type { TransactionError } from '../../codecs/wire/transaction-error.js';
import type { Json } from '../../text/json.js';
import { type Client, LARGEST_LOOKUP } from '../client.js';
import { noHistory } from '../errors.js';
import { method } from '../method.js';
import { base58Of, config, u64 } from '../params.js';
import type { ServedState } from '../state.js';

const MOST_SIGNATURES = 256;
const SIGNATURE_SIZE = 64;
const SLICE_SIZE = 20;
/** Agave never takes the slice from further into a signature than this. */
const LAST_SLICE_START = SIGNATURE_SIZE - SLICE_SIZE - 1;

function errorJson(error: TransactionError): Json {
  switch (error.type) {
    case 'InstructionError': {
      const { index, error: cause } = error.value;
      return { InstructionError: [index, cause.type === 'Custom' ? { Custom: cause.value } : cause.type] };
    }
    case 'DuplicateInstruction':
      return { DuplicateInstruction: error.value };
    case 'InsufficientFundsForRent':
    case 'ProgramExecutionTemporarilyRestricted':
      return { [error.type]: { account_index: error.value } };
    default:
      return error.type;
  }
}

/** A snapshot is taken of a rooted bank, so each of its transactions is final. */
function statusJson(slot: bigint, error: TransactionError | undefined): Json {
  const err = error ? errorJson(error) : null;
  return {
    confirmationStatus: 'finalized',
    confirmations: null,
    err,
    slot,
    status: error ? { Err: err } : { Ok: null },
  };
}

function sliceText(bytes: Uint8Array, start = 0): string {
  return bufferOf(bytes).toString('latin1', start, start + SLICE_SIZE);
}

async function findStatuses(state: ServedState, client: Client, signatures: Uint8Array[]): Promise<Json[]> {
  const found: Json[] = signatures.map(() => null);
  const slicesFrom: string[][] = [];
  for (const { slot, buckets } of state.statusCache) {
    for (const { value: bucket } of buckets) {
      const start = Math.min(Number(bucket.keyIndex), LAST_SLICE_START);
      slicesFrom[start] ??= signatures.map((signature) => sliceText(signature, start));
      const wanted = slicesFrom[start];
      for (const { keySlice, result } of bucket.statuses) {
        const slice = sliceText(keySlice);
        for (let index = wanted.indexOf(slice); index >= 0; index = wanted.indexOf(slice, index + 1)) {
          found[index] ??= statusJson(slot, result.type === 'Err' ? result.value : undefined);
        }
      }
      if (client.mustPause) await client.pause();
    }
  }
  return found;
}

const signatureList = z.array(base58Of(SIGNATURE_SIZE)).max(MOST_SIGNATURES);
const statusConfig = config({ searchTransactionHistory: z.boolean(), minContextSlot: u64 });

export const signatureMethods = {
  getSignatureStatuses: method([signatureList, statusConfig], async ([signatures, options], state, client) => {
    if (options.searchTransactionHistory)
      throw noHistory('leave out searchTransactionHistory to search the last 300 slots');
    state.requireSlot(options);
    const leave = await client.admit(state.layers.newest.metadata.sizes['status-cache'] > LARGEST_LOOKUP);
    return state.withContext(await findStatuses(state, client, signatures).finally(leave));
  }),
};
