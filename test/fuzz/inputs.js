import { readdirSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { SnapcodecError } from '../../dist/index.js';
import { mutateBytes } from './mutate.js';
import { randomFrom } from './random.js';

const HERE = new URL('.', import.meta.url);

/**
 * The targets of `files`, by default of every `*-targets.js` here, whose names hold `only`. A target is
 * `{ name, seeds(), run(bytes), mutate?(bytes, random) }`. Each file gets the same time, unless it exports a `share`.
 */
export async function loadTargets({ files, only = '' } = {}) {
  const names = readdirSync(HERE).filter((name) => name.endsWith('-targets.js'));
  const urls = files?.map((file) => pathToFileURL(file)) ?? names.sort().map((name) => new URL(name, HERE));
  const modules = await Promise.all(urls.map((url) => import(url)));
  return modules
    .flatMap(({ targets, share = 1 }) => targets.map((target) => ({ ...target, share: share / targets.length })))
    .filter(({ name }) => name.includes(only));
}

const seedsOf = new WeakMap();

/** Input number `index` of a target. The same seed gives the same bytes. */
export async function inputOf(target, seed, index) {
  if (!seedsOf.has(target)) seedsOf.set(target, await target.seeds());
  const random = randomFrom(seed, target.name, index);
  const original = random.pick(seedsOf.get(target));
  if (!original) throw new Error(`the target ${target.name} has no seeds`);
  return new Uint8Array(await (target.mutate ?? mutateBytes)(original, random));
}

/** `value`, or the code of a proper refusal. Anything else is thrown on: it is a finding. */
export async function outcomeOf(action) {
  try {
    await action();
    return 'value';
  } catch (error) {
    if (error instanceof SnapcodecError && error.code !== 'INTERNAL') return error.code;
    throw error;
  }
}
