// A request is read as the crate jsonrpc-core 18 reads it for Agave, which is stricter than JSON-RPC about ids.
import { Float, type Json, type JsonObject } from '../text/json.js';
import { parseJson } from '../text/parse-json.js';
import { RpcError } from './errors.js';

export type Id = string | bigint | null;

/** A call either names a method, or is refused. A refusal of a call without a version is itself sent without one. */
export type Call = { id: Id; method: string; params: Json } | { id: Id; error: RpcError; lacksVersion?: boolean };

export interface RpcRequest {
  /** Notifications are left out, because they get no answer and no method has an effect. */
  calls: Call[];
  isBatch: boolean;
}

const MEMBERS = ['jsonrpc', 'method', 'params', 'id'];

const utf8 = new TextDecoder('utf-8', { fatal: true, ignoreBOM: true });

function jsonOf(body: Uint8Array): Json | undefined {
  try {
    return parseJson(utf8.decode(body));
  } catch {
    return undefined;
  }
}

function isObject(value: Json | undefined): value is JsonObject {
  return typeof value === 'object' && value !== null && !Array.isArray(value) && !(value instanceof Float);
}

function hasValidId(value: Json | undefined): value is JsonObject & { id?: Id } {
  if (!isObject(value)) return false;
  const { id = null } = value;
  return id === null || typeof id === 'string' || (typeof id === 'bigint' && id >= 0n);
}

function callsOf(object: JsonObject & { id?: Id }): Call[] {
  const { jsonrpc = null, method, params = null, id } = object;
  const isWellFormed =
    (jsonrpc === null || jsonrpc === '2.0') &&
    typeof method === 'string' &&
    (params === null || Array.isArray(params) || isObject(params)) &&
    Object.keys(object).every((name) => MEMBERS.includes(name));
  if (!isWellFormed) return [{ id: id ?? null, error: new RpcError('invalidRequest', 'Invalid request') }];
  if (id === undefined) return [];
  if (jsonrpc !== null) return [{ id, method, params }];
  return [{ id, error: new RpcError('invalidRequest', 'Unsupported JSON-RPC protocol version'), lacksVersion: true }];
}

function refusal(error: RpcError): RpcRequest {
  return { calls: [{ id: null, error }], isBatch: false };
}

/** Reads the body of a request. It never throws: a fault becomes a call that is refused. */
export function parseRequest(body: Uint8Array, maxBatchSize: number): RpcRequest {
  const json = jsonOf(body);
  const isBatch = Array.isArray(json);
  const objects: (Json | undefined)[] = isBatch ? json : [json];
  if (!objects.every(hasValidId)) return refusal(new RpcError('parseError', 'Parse error'));
  if (objects.length <= maxBatchSize) return { calls: objects.flatMap(callsOf), isBatch };
  return refusal(new RpcError('invalidRequest', `Invalid request: a batch may have at most ${maxBatchSize} calls`));
}
