import { equal } from '../binary/bytes.js';
import { EncodedSequence, type Sequence } from '../binary/sequence.js';
import { fieldsOf, isList, leafOf } from '../binary/to-json.js';
import type { Metadata } from '../snapshot/open/metadata.js';
import type { FieldChange } from './changes.js';
import { compareKeys, type MapEntry, type MapKey, sortedRows } from './map-rows.js';

/** These fields say how one node laid its accounts out in files, which is no part of the state. */
const LAYOUT_PATHS = ['accountsDb.storages', 'accountsDb.writeVersion'];

type Changes = Generator<FieldChange>;

function isKey(value: unknown): value is MapKey {
  return typeof value === 'bigint' || value instanceof Uint8Array;
}

/** Returns a list as a map if its order means nothing: a map, a set of keys or slots, or a history that is listed by epoch. */
function asMap(list: Sequence<unknown>): Sequence<MapEntry> | undefined {
  const [first] = list;
  if (first === undefined) return [];
  if (isKey(first)) return Array.from(list as Sequence<MapKey>, (key) => ({ key, value: {} }));
  if (typeof first !== 'object' || first === null) return undefined;
  if ('key' in first && isKey(first.key) && 'value' in first) return list as Sequence<MapEntry>;
  if (!('epoch' in first && isKey(first.epoch))) return undefined;
  return Array.from(list as Sequence<{ epoch: bigint }>, (value) => ({ key: value.epoch, value }));
}

function changeOf(a: unknown, b: unknown, path: string, name: string): FieldChange {
  const [left, right] = [a, b].map((value) => (value === undefined ? undefined : leafOf(value, name)));
  const change = a === undefined ? 'added' : b === undefined ? 'removed' : 'changed';
  return { path, change, ...(left !== undefined && { a: left }), ...(right !== undefined && { b: right }) };
}

class FieldWalk {
  readonly #ignored: Set<string>;

  constructor(ignored: string[]) {
    this.#ignored = new Set(ignored);
  }

  /** `name` is that of the nearest field, by which `leafOf` spells bytes. */
  *values(a: unknown, b: unknown, path: string, name: string): Changes {
    if (a === b || this.#ignored.has(path)) return;
    if (a instanceof Uint8Array && b instanceof Uint8Array && equal(a, b)) return;
    const [left, right] = [leafOf(a, name), leafOf(b, name)];
    if (left === undefined && right === undefined) yield* this.#containers(a as object, b as object, path, name);
    else if (a === undefined || b === undefined || !Object.is(left, right)) yield changeOf(a, b, path, name);
  }

  *#containers(a: object, b: object, path: string, name: string): Changes {
    if (isList(a) && isList(b)) return yield* this.#lists(a as Sequence<unknown>, b as Sequence<unknown>, path, name);
    const [left, right] = [new Map(fieldsOf(a)), new Map(fieldsOf(b))];
    for (const field of new Set([...left.keys(), ...right.keys()])) {
      yield* this.values(left.get(field), right.get(field), path ? `${path}.${field}` : field, field);
    }
  }

  *#lists(a: Sequence<unknown>, b: Sequence<unknown>, path: string, name: string): Changes {
    if (a instanceof EncodedSequence && b instanceof EncodedSequence && equal(a.bytes, b.bytes)) return;
    const [leftMap, rightMap] = [asMap(a), asMap(b)];
    if (leftMap && rightMap) return yield* this.#maps(leftMap, rightMap, path, name);
    const [left, right] = [a[Symbol.iterator](), b[Symbol.iterator]()];
    for (let index = 0; index < Math.max(a.length, b.length); index++) {
      yield* this.values(left.next().value, right.next().value, `${path}[${index}]`, name);
    }
  }

  *#maps(a: Sequence<MapEntry>, b: Sequence<MapEntry>, path: string, name: string): Changes {
    const [lefts, rights] = [sortedRows(a), sortedRows(b)];
    for (let left = lefts.next(), right = rights.next(); !left.done || !right.done; ) {
      const order = left.done ? 1 : right.done ? -1 : compareKeys(left.value.key, right.value.key);
      const from = order <= 0 && !left.done ? left.value : undefined;
      const to = order >= 0 && !right.done ? right.value : undefined;
      if (!(from?.bytes && to?.bytes && equal(from.bytes, to.bytes))) {
        yield* this.values(from?.value(), to?.value(), `${path}[${leafOf((from ?? to)?.key, '')}]`, name);
      }
      if (from) left = lefts.next();
      if (to) right = rights.next();
    }
  }
}

/** Lists what differs between two manifests, leaving aside storage layout and what only one version stores. */
export function fieldChanges(
  a: Pick<Metadata, 'codec' | 'manifest'>,
  b: Pick<Metadata, 'codec' | 'manifest'>,
): Changes {
  const ownPaths = [a, b].flatMap(({ codec }) => codec.ownFields ?? []).map(({ path }) => path);
  return new FieldWalk([...LAYOUT_PATHS, ...ownPaths]).values(a.manifest, b.manifest, '', '');
}
