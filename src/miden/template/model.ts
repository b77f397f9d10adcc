import type { SlotKey } from '../model.js';

export interface Field {
  name?: string;
  type: string;
  /** What a new account has here, if the template leaves no choice. */
  initial?: bigint;
}

/** The name of one type for the whole word, or a field for each of its four felts. */
export type WordShape = string | Field[];

export type SlotShape =
  | { type: 'value'; value: WordShape }
  | {
      type: 'map';
      key: WordShape;
      value: WordShape;
      /** The entries that a new account has, as far as the template fixes them. */
      initial: { key: WordShape; value: WordShape }[];
    };

export interface TemplateSlot {
  /** Before 0.13, counted from the component's first slot. */
  slot: SlotKey;
  name?: string;
  description?: string;
  shape: SlotShape;
}

/** The storage of one component of an account. */
export interface Template {
  name: string;
  slots: TemplateSlot[];
}
