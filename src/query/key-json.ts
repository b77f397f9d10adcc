// Reads the keys of a JSON array, or of JSON lines. An item is a key, or an object with a field that names one.
import { jsonValues, lineAt } from '../text/json-values.js';
import { badLine, hasKey, keyColumn, parseKey } from './key-text.js';

function keyOfItem(item: unknown, line: () => number): Uint8Array {
  if (typeof item !== 'object' || item === null || Array.isArray(item)) return parseKey(item, line);
  const values = Object.values(item);
  const field = keyColumn(Object.keys(item), (index) => typeof values[index] === 'string' && hasKey(values[index]));
  if (field === undefined) throw badLine(line(), 'the object has no field "pubkey" or "address" that holds a key');
  return parseKey(values[field], line);
}

/** `JSON.parse` gives no positions, so an item is found by its longest string. */
function lineOfItem(text: string, start: number, item: unknown): number {
  const strings: string[] = JSON.stringify(item).match(/"[^"]*"/g) ?? [];
  const [longest = ''] = strings.sort((a, b) => b.length - a.length);
  return lineAt(text, Math.max(start, text.indexOf(longest, start)));
}

export function* keysOfJson(text: string): Generator<Uint8Array> {
  for (const { value, start } of jsonValues(text, (line) => badLine(line, 'this is not valid JSON'))) {
    for (const item of Array.isArray(value) ? value : [value])
      yield keyOfItem(item, () => lineOfItem(text, start, item));
  }
}
