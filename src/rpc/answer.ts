import { type SnapcodecError, toSnapcodecError } from '../errors.js';
import { toJson } from '../text/json.js';
import type { Client } from './client.js';
import { RpcError } from './errors.js';
import { findMethod } from './methods/index.js';
import type { Call, RpcRequest } from './request.js';
import type { ServedState } from './state.js';
import { PIECE_SIZE, Streamed } from './streamed.js';

export interface Exchange {
  state: ServedState;
  client: Client;
  /** Sends a part of the answer, and resolves when the client is ready for more. */
  send(text: string): Promise<void>;
  /** Reports a fault of the server, such as a damaged store. */
  onError(error: SnapcodecError): void;
}

const RESULT_START = '{"jsonrpc":"2.0","result":';

function errorText(call: Call, thrown: unknown, { client, onError }: Exchange): string {
  client.signal.throwIfAborted();
  let error: RpcError;
  if (thrown instanceof RpcError) error = thrown;
  else {
    const fault = toSnapcodecError(thrown);
    onError(fault);
    // The message may name files of the server, so only its operator gets it.
    error = new RpcError('internal', `Internal error: ${fault.code}; the server's log has the details`);
  }
  const { code, message, data } = error;
  const jsonrpc = 'lacksVersion' in call ? undefined : '2.0';
  return toJson({ jsonrpc, error: { code, message, data }, id: call.id });
}

/** Runs a call as far as the first piece of its answer, which is all of it unless the result is streamed. */
async function begin(call: Call, exchange: Exchange): Promise<{ text: string; rest?: AsyncIterableIterator<string> }> {
  try {
    if ('error' in call) throw call.error;
    const result = await findMethod(call.method)(call.params, exchange.state, exchange.client);
    if (!(result instanceof Streamed)) return { text: `${RESULT_START}${toJson(result)},"id":${toJson(call.id)}}` };
    return { text: RESULT_START + (await result.pieces.next()).value, rest: result.pieces };
  } catch (error) {
    return { text: errorText(call, error, exchange) };
  }
}

/**
 * Answers the calls in order. A long answer goes out through `send`, and the last part is returned, so that a short
 * answer can be sent in one step with its length.
 */
export async function answer({ calls, isBatch }: RpcRequest, exchange: Exchange): Promise<string> {
  if (calls.length === 0) return '';
  let unsent = isBatch ? '[' : '';
  const flush = () => {
    const text = unsent;
    unsent = '';
    return exchange.send(text);
  };
  for (const [index, call] of calls.entries()) {
    if (index > 0) {
      unsent += ',';
      if (unsent.length >= PIECE_SIZE) await flush();
      if (exchange.client.mustPause) await exchange.client.pause();
    }
    const { text, rest } = await begin(call, exchange);
    unsent += text;
    if (!rest) continue;
    // Nothing is awaited before this loop, because only leaving it releases the scan behind `rest`.
    for await (const piece of rest) {
      await flush();
      unsent = piece;
    }
    unsent += `,"id":${toJson(call.id)}}`;
  }
  return `${unsent}${isBatch ? ']' : ''}\n`;
}
