// Parameters are accepted and refused as Agave does. The error codes and their `data` are the same, but not the messages.
import { z } from 'zod';
import { fromBase58 } from '../binary/base58.js';
import { Float, type Json, toJson } from '../text/json.js';
import { invalidParams, RpcError } from './errors.js';

/** The request parser gives every integer as a bigint, and none that is too large for a u64. */
export const u64 = z.bigint('expected a whole number').min(0n);

/** An offset or a length may lose digits here, because any that does lies far beyond the end of an account. */
export const size = u64.transform(Number);

/** This schema decodes base58 of an exact length. Decoding takes quadratic time, so long text is refused first. */
export function base58Of(length: number) {
  return z.string().transform((text, context) => {
    const bytes = text.length <= 2 * length ? fromBase58(text) : undefined;
    if (bytes?.length === length) return bytes;
    context.issues.push({ code: 'custom', message: `expected ${length} bytes in base58`, input: text });
    return z.NEVER;
  });
}

export const key = base58Of(32);

/** A config may be left out, and so may each of its members. Null means the same, and unknown members are ignored. */
export function config<Shape extends z.ZodRawShape>(shape: Shape) {
  const members = Object.entries(shape).map(([name, schema]) => [name, z.nullish(schema)]);
  const object = z.object(
    Object.fromEntries(members) as { [K in keyof Shape]: z.ZodOptional<z.ZodNullable<Shape[K]>> },
  );
  // zod would take a `Float` for an object without members.
  return z.preprocess((value) => (value instanceof Float ? value.value : (value ?? {})), object);
}

/** A snapshot has one slot, so these configs ignore `commitment`. */
export const contextConfig = config({ minContextSlot: u64 });

/** Where the commitment is the whole config, Agave demands a valid one. */
export const commitmentConfig = z.object({ commitment: z.enum(['processed', 'confirmed', 'finalized']) }).nullish();

/** Agave quotes unexpected parameters in an error's `data`, in Rust's debug notation. */
function debugText(value: Json): string {
  if (value === null) return 'Null';
  if (Array.isArray(value)) return `Array [${value.map(debugText).join(', ')}]`;
  if (typeof value !== 'object' || value instanceof Float) {
    return `${typeof value === 'string' ? 'String' : typeof value === 'boolean' ? 'Bool' : 'Number'}(${toJson(value)})`;
  }
  const members = Object.entries(value).map(([name, member]) => `${toJson(name)}: ${debugText(member)}`);
  return `Object {${members.sort().join(', ')}}`;
}

/** Checks positional parameters, each against its schema. A parameter that is left out is checked as undefined. */
export function paramsParser(schemas: readonly z.ZodType[]): (params: Json) => unknown[] {
  const required = schemas.filter((schema) => !schema.safeParse(undefined).success).length;
  return (params) => {
    const list = params ?? [];
    if (schemas.length === 0 && !(Array.isArray(list) && list.length === 0)) {
      const text = debugText(list).replace(
        /^(\w+) (.*)/s,
        (_, kind, rest) => `${kind === 'Array' ? kind : 'Map'}(${rest})`,
      );
      throw new RpcError('invalidParams', 'Invalid parameters: No parameters were expected', text);
    }
    if (!Array.isArray(list)) throw invalidParams('`params` must be an array');
    if (list.length < required || list.length > schemas.length) {
      const hasData = list.length > schemas.length && required < schemas.length;
      const message = `Invalid parameters: Expected from ${required} to ${schemas.length} parameters.`;
      throw new RpcError('invalidParams', message, hasData ? `"Got: ${list.length}"` : undefined);
    }
    return schemas.map((schema, index) => {
      const result = schema.safeParse(list[index]);
      if (result.success) return result.data;
      const [{ path, message }] = result.error.issues;
      throw invalidParams(`${[`params[${index}]`, ...path].join('.')}: ${message}`);
    });
  };
}
