import type { SlotKey } from '../model.js';

/** One felt of a word. */
export interface Field {
  /** The name that the template gives it. */
  name?: string;
  /** The name of its type, such as `u8`. */
  type: string;
  /** The value that a new account has here, if the template leaves no choice. */
  initial?: bigint;
}

/** The name of one type for the whole word, or a field for each of its four felts. */
export type WordShape = string | Field[];

/** The types of a map entry. */
export interface EntryShape {
  /** The type of the key. */
  key: WordShape;
  /** The type of the value. */
  value: WordShape;
}

/** A slot that holds one word. */
export interface ValueShape {
  /** Tells the two kinds of slot apart. */
  type: 'value';
  /** The type of the word. */
  value: WordShape;
}

/** A slot that holds a map. */
export interface MapShape extends EntryShape {
  /** Tells the two kinds of slot apart. */
  type: 'map';
  /** The entries that a new account has, as far as the template fixes them. */
  initial: EntryShape[];
}

/** What a slot holds. */
export type SlotShape = ValueShape | MapShape;

/** One slot of a template. */
export interface TemplateSlot {
  /** The slot's name or, before 0.13, its index counted from the component's first slot. */
  slot: SlotKey;
  /** The name to show. */
  name?: string;
  /** The template's description of the slot. */
  description?: string;
  /** What the slot holds. */
  shape: SlotShape;
}

/** Describes the storage of one component of an account. `parseTemplate` reads it from TOML. */
export interface Template {
  /** The name of the component. */
  name: string;
  /** The component's slots. */
  slots: TemplateSlot[];
}
