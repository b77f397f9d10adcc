// `JSON.parse` rounds integers above 2^53 on Node 20, so this reader takes the tokens apart itself.
import { Float, type Json, type JsonValue, RawJson } from './json.js';

/** serde_json refuses a value that is nested this deep. */
const DEPTH_LIMIT = 128;
const SCALAR = /true|false|null|-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?/y;
const WORDS = new Map<string, Json>([
  ['true', true],
  ['false', false],
  ['null', null],
]);

function numberOf(token: string): Json {
  if (token.length <= 20 && /^(0|-?[1-9]\d*)$/.test(token)) {
    const integer = BigInt(token);
    if (integer >= -(2n ** 63n) && integer < 2n ** 64n) return integer;
  }
  if (!Number.isFinite(Number(token))) throw new SyntaxError('a number is out of range');
  return new Float(Number(token));
}

class Reader {
  readonly #text: string;
  #at = 0;

  constructor(text: string) {
    this.#text = text;
  }

  /** The next character that is not white space, or undefined at the end. */
  peek(): string | undefined {
    while (this.#at < this.#text.length && ' \t\n\r'.includes(this.#text[this.#at])) this.#at++;
    return this.#text[this.#at];
  }

  value(depth: number): Json {
    const first = this.peek();
    if (first === '"') return this.#string();
    if (first !== '[' && first !== '{') return this.#scalar();
    if (depth >= DEPTH_LIMIT) throw new SyntaxError('the value is nested too deep');
    if (first === '[') return this.#items(']', () => this.value(depth + 1));
    const member = (): [string, Json] => {
      const key = this.#string();
      this.#expect(':');
      return [key, this.value(depth + 1)];
    };
    return Object.fromEntries(this.#items('}', member));
  }

  #expect(character: string): void {
    if (this.peek() !== character) throw new SyntaxError(`expected ${character}`);
    this.#at++;
  }

  #items<Item>(close: string, item: () => Item): Item[] {
    const items: Item[] = [];
    for (this.#at++; this.peek() !== close; items.push(item())) if (items.length > 0) this.#expect(',');
    this.#at++;
    return items;
  }

  #string(): string {
    this.#expect('"');
    const start = this.#at - 1;
    while (this.#at < this.#text.length && this.#text[this.#at] !== '"') {
      this.#at += this.#text[this.#at] === '\\' ? 2 : 1;
    }
    const value: string = JSON.parse(this.#text.slice(start, ++this.#at));
    if (/\p{Surrogate}/u.test(value)) throw new SyntaxError('a string has half of a surrogate pair');
    return value;
  }

  #scalar(): Json {
    SCALAR.lastIndex = this.#at;
    const token = SCALAR.exec(this.#text)?.[0];
    if (token === undefined) throw new SyntaxError('expected a value');
    this.#at += token.length;
    return WORDS.has(token) ? (WORDS.get(token) as Json) : numberOf(token);
  }
}

/**
 * Reads JSON as serde_json does. An integer that fits an i64 or a u64 becomes a bigint, and any other number a `Float`.
 * The result is undefined if the text is not JSON.
 */
export function parseJson(text: string): Json | undefined {
  const reader = new Reader(text);
  try {
    const value = reader.value(1);
    return reader.peek() === undefined ? value : undefined;
  } catch (error) {
    if (error instanceof SyntaxError) return undefined;
    throw error;
  }
}

/** The same value without the classes that only say how it is spelled, and without undefined members. */
export function plainJson(value: Json): JsonValue {
  if (typeof value !== 'object' || value === null) return value;
  if (value instanceof Float) return Number.isFinite(value.value) ? value.value : null;
  if (value instanceof RawJson) return plainJson(parseJson(value.text) ?? null);
  if (Array.isArray(value)) return value.map(plainJson);
  const members = Object.entries(value).flatMap(([key, item]) => (item === undefined ? [] : [[key, plainJson(item)]]));
  return Object.fromEntries(members);
}
