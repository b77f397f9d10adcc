import type { Json } from '../text/json.js';

/** These are the codes of JSON-RPC 2.0, followed by Agave's own. */
const RPC_CODES = {
  parseError: -32700,
  invalidRequest: -32600,
  methodNotFound: -32601,
  invalidParams: -32602,
  internal: -32603,
  blockNotAvailable: -32004,
  noHistory: -32011,
  minContextSlotNotReached: -32016,
  notInLeaderSchedule: -32022,
};

/** An `RpcError` becomes the `error` of an answer, and never reaches a caller of the library. */
export class RpcError extends Error {
  readonly code: number;
  readonly data: Json | undefined;

  constructor(kind: keyof typeof RPC_CODES, message: string, data?: Json) {
    super(message);
    this.code = RPC_CODES[kind];
    this.data = data;
  }
}

export function invalidParams(reason: string): RpcError {
  return new RpcError('invalidParams', `Invalid param: ${reason}`);
}

export function noHistory(detail: string): RpcError {
  return new RpcError('noHistory', `Transaction history is not available from this node: ${detail}`);
}
