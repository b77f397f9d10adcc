// Since 0.13 a template has `[[storage.slots]]` tables with a `name`. Whoever makes an account may override its defaults.
import { z } from 'zod';
import { feltType, four, labels, refuse, wordType } from './grammar.js';
import type { Field, TemplateSlot } from './model.js';

const field = z
  .strictObject({ ...labels, type: feltType.default('felt'), 'default-value': z.string().optional() })
  .transform(({ name, type }): Field => ({ name, type }));

const word = z.union([wordType, four(field)]);
const literal = z.union([z.string(), four(z.string())]);

const slot = z
  .strictObject({
    ...labels,
    name: z.string(),
    type: z.union([wordType, four(field), z.strictObject({ key: word, value: word })]),
    'default-value': literal.optional(),
    'default-values': z.array(z.strictObject({ key: literal, value: literal })).optional(),
  })
  .transform(({ name, description, type }): TemplateSlot => {
    const isMap = typeof type === 'object' && 'key' in type;
    return {
      slot: name,
      name,
      description,
      shape: isMap ? { type: 'map', ...type, initial: [] } : { type: 'value', value: type },
    };
  });

export const namedStorage = z
  .strictObject({ slots: z.array(slot).default([]) })
  .transform(({ slots }, context) =>
    new Set(slots.map(({ name }) => name)).size === slots.length ? slots : refuse(context, 'two slots have one name'),
  );
