import type { z } from 'zod';
import type { Json } from '../text/json.js';
import type { Client } from './client.js';
import { paramsParser } from './params.js';
import type { ServedState } from './state.js';
import type { Streamed } from './streamed.js';

export type Result = Json | Streamed;

/** A method throws an `RpcError` for any fault of the request. */
export type Method = (params: Json, state: ServedState, client: Client) => Result | Promise<Result>;

type Parsed<Schemas> = { [Index in keyof Schemas]: z.output<Schemas[Index]> };

/** Defines a method by the schemas of its positional parameters and a function of their values. */
export function method<const Schemas extends readonly z.ZodType[]>(
  schemas: Schemas,
  run: (params: Parsed<Schemas>, state: ServedState, client: Client) => Result | Promise<Result>,
): Method {
  const parse = paramsParser(schemas);
  return (params, state, client) => run(parse(params) as Parsed<Schemas>, state, client);
}
