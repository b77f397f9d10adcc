import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { decode, parseWord, verify } from '../../dist/miden/index.js';
import { ROOT } from '../support/fixtures.js';

export const FIXTURES = join(ROOT, 'fixtures', 'miden');

export const pathOf = (name) => join(FIXTURES, name);
export const bytesOf = (name) => new Uint8Array(readFileSync(pathOf(name)));
export const jsonOf = (name) => JSON.parse(readFileSync(pathOf(name), 'utf8'));
export const objectOf = (name, protocol) => decode(bytesOf(name), { protocol });

/** Each folder is named like `sdk/0.13`. */
export const FOLDERS = ['sdk', 'crates'].flatMap((source) =>
  readdirSync(pathOf(source)).map((version) => `${source}/${version}`),
);

/** Lists the well-formed objects of a folder. */
export function objectsIn(folder) {
  return readdirSync(pathOf(folder))
    .filter((name) => /\.(account|mac|note|mno|delta|patch)$/.test(name))
    .map((name) => `${folder}/${name}`);
}

export const hexBytes = (hex) => new Uint8Array(Buffer.from(hex, 'hex'));
export const entryOf = ([key, value]) => ({ key: parseWord(key), value: parseWord(value) });

/** Returns the failed checks of `verify` as one text. */
export function failuresOf(bytes, options) {
  const failed = verify(bytes, options).checks.filter(({ status }) => status === 'fail');
  return failed.map(({ name, detail }) => `${name}: ${detail}`).join('\n');
}

export function withByte(bytes, at, value) {
  const changed = Uint8Array.from(bytes);
  changed[at] = value;
  return changed;
}

/** Returns a copy of a fixture's object, with some fields of its value replaced. */
export function edited(name, edit) {
  const object = objectOf(name);
  return { ...object, value: { ...object.value, ...edit(object.value) } };
}
