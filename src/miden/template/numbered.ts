// Up to 0.12 a template has `[[storage]]` tables with a `slot` or `slots`.
import { z } from 'zod';
import { wordFromHex } from '../field.js';
import { feltType, four, labels, refuse, wordType } from './grammar.js';
import type { Field, SlotShape, TemplateSlot, WordShape } from './model.js';
import { FELT_TYPES } from './types.js';

/** The oldest templates write a value that is chosen later as `{{name}}`. */
const PLACEHOLDER = /^\{\{([\w.-]+)\}\}$/;

function fieldFromText(text: string): { name: string } | { value: string } {
  const name = PLACEHOLDER.exec(text)?.[1];
  return name === undefined ? { value: text } : { name };
}

const field = z
  .preprocess(
    (input) => (typeof input === 'string' ? fieldFromText(input) : input),
    z.object(
      { ...labels, type: feltType.default('felt'), value: z.string().optional() },
      'expected a quoted number or a table',
    ),
  )
  .transform(({ name, type, value }, context): Field => {
    if (value === undefined)
      return name === undefined ? refuse(context, 'a felt needs a value or a name') : { name, type };
    const initial = FELT_TYPES.get(type)?.parse(value);
    return initial === undefined
      ? refuse(context, `${JSON.stringify(value)} is not a ${type}`)
      : { name, type, initial };
  });

const fields = four(field);

/** Short hex is padded on the right, so "0x1" is the felt 16. */
const hexWord = z.string().transform((text, context): WordShape => {
  if (PLACEHOLDER.test(text)) return 'word';
  const word = text.startsWith('0x') ? wordFromHex(text.padEnd(66, '0')) : undefined;
  return word ? word.map((initial) => ({ type: 'felt', initial })) : refuse(context, 'expected a word in hex');
});

const describedWord = z
  .object({ ...labels, type: wordType.default('word'), value: fields.optional() })
  .transform(({ type, value }): WordShape => value ?? type);

const word = z.union([hexWord, fields, describedWord]);
const index = z.int().min(0).max(255);

const entry = z
  .object({
    ...labels,
    slot: index.optional(),
    slots: z.array(index).optional(),
    type: z.union([z.literal('map'), wordType]).optional(),
    value: z.union([hexWord, fields]).optional(),
    values: z
      .preprocess(
        (input) => (typeof input === 'string' && PLACEHOLDER.test(input) ? [] : input),
        z.array(z.union([fields, z.object({ key: word, value: word })])),
      )
      .optional(),
  })
  .transform(({ name, description, slot, slots, type, value, values }, context): TemplateSlot[] => {
    const words = (values ?? []).filter((item) => Array.isArray(item));
    const initial = (values ?? []).filter((item) => 'key' in item);
    if (slots) {
      if (words.length !== slots.length || initial.length > 0)
        return refuse(context, '`values` needs a word for each of the `slots`');
      const ordered = slots.toSorted((a, b) => a - b);
      return words.map((value, at) => ({
        slot: ordered[at],
        name: name && `${name}[${at}]`,
        description,
        shape: { type: 'value', value },
      }));
    }
    if (slot === undefined || words.length > 0)
      return refuse(context, 'an entry needs a `slot`, or `slots` for a list of words');
    const placed = (shape: SlotShape) => [{ slot, name, description, shape }];
    if (value) return placed({ type: 'value', value });
    if (values || type === 'map') return placed({ type: 'map', key: 'word', value: 'word', initial });
    return type
      ? placed({ type: 'value', value: type })
      : refuse(context, 'an entry needs a `type`, a `value` or `values`');
  });

export const numberedStorage = z.array(entry).transform((entries, context) => {
  const slots = entries.flat().sort((a, b) => Number(a.slot) - Number(b.slot));
  return slots.every(({ slot }, at) => slot === at)
    ? slots
    : refuse(context, 'the slots must count from 0, with no gap and none twice');
});
