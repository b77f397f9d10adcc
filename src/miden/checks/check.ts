import { compareWords, type Word, wordToHex } from '../field.js';

/** The result of one check. */
export interface Check {
  /** The check's name, such as `seed`. */
  name: string;
  /** A check that had nothing to compare is `skipped`, and never counts as passed. */
  status: 'pass' | 'fail' | 'skipped';
  /** What was checked, or what is wrong and where. */
  detail: string;
}

const MOST_LISTED = 5;

/** Passes with `passed` as its detail if there are no faults. Faults give places, never the values that are there. */
export function verdict(name: string, faults: readonly string[], passed: string): Check {
  if (faults.length === 0) return { name, status: 'pass', detail: passed };
  const more = faults.length > MOST_LISTED ? '; and more' : '';
  return { name, status: 'fail', detail: faults.slice(0, MOST_LISTED).join('; ') + more };
}

export function skipped(name: string, detail: string): Check {
  return { name, status: 'skipped', detail };
}

export function hasFailed({ status }: Check): boolean {
  return status === 'fail';
}

export function failureWarnings(checks: readonly Check[]): string[] {
  return checks.filter(hasFailed).map(({ name, detail }) => `the check "${name}" fails: ${detail}`);
}

export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}

/** Describes each item for which `isFaulty` holds. */
export function faultsOf<T>(
  items: readonly T[],
  isFaulty: (item: T, index: number) => boolean,
  describe: (index: number) => string,
): string[] {
  return items.flatMap((item, index) => (isFaulty(item, index) ? [describe(index)] : []));
}

/** `noun` names an item, such as "asset". */
export function repeats(keys: readonly Word[], noun: string): string[] {
  const seen = new Set<string>();
  const isRepeat = (key: Word) => seen.size === seen.add(wordToHex(key)).size;
  return faultsOf(keys, isRepeat, (index) => `${noun} ${index} is a duplicate: its key is repeated`);
}

export function disorder(keys: readonly Word[], noun: string): string[] {
  const isEarly = (key: Word, index: number) => index > 0 && compareWords(keys[index - 1], key) > 0;
  return faultsOf(keys, isEarly, (index) => `${noun} ${index} is unsorted: it belongs further up`);
}
