// Both dialects of template share these parts.
import { z } from 'zod';
import { FELT_TYPES, WORD_TYPES } from './types.js';

const typeAmong = (names: string[]) =>
  z.string().refine((name) => names.includes(name), { error: ({ input }) => `unknown type ${JSON.stringify(input)}` });

export const feltType = typeAmong([...FELT_TYPES.keys()]);
export const wordType = typeAmong([...FELT_TYPES.keys(), ...WORD_TYPES]);

export const labels = { name: z.string().optional(), description: z.string().optional() };

export const four = <T extends z.ZodType>(item: T) => z.array(item).length(4, 'a word has four felts');

/** Refuses the input from within a transform. */
export function refuse(context: z.RefinementCtx, message: string): never {
  context.addIssue({ code: 'custom', message });
  return z.NEVER;
}
