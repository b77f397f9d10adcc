// Everything that a program may rely on, as one line each.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { buildProgram } from '../../dist/cli/program.js';
import { ERROR_CODES } from '../../dist/errors.js';
import * as solana from '../../dist/index.js';
import * as miden from '../../dist/miden/index.js';
import { DEFAULT_LIMITS } from '../../dist/runtime/limits.js';
import { jsonSchemas } from '../../scripts/schemas.js';
import { ROOT } from '../support/fixtures.js';

/** Each operation's `schema.js` declares the options that it takes. */
const OPERATIONS = readdirSync(join(ROOT, 'src', 'operations'));

function* exportsOf(name, module, declarations) {
  for (const [key, value] of Object.entries(module)) {
    yield `export ${name} ${key}: ${typeof value}`;
    const members = Object.getOwnPropertyNames(value?.prototype ?? {}).filter((member) => member !== 'constructor');
    for (const member of members) yield `export ${name} ${key}#${member}`;
  }
  const text = readFileSync(join(ROOT, 'dist', declarations), 'utf8');
  for (const [, list] of text.matchAll(/^export (?:type )?\{([^}]*)\}/gm)) {
    const names = list.split(',').map((each) => each.trim().split(' ').at(-1));
    for (const type of names) if (type && !(type in module)) yield `type ${name} ${type}`;
  }
}

function* flagsOf(command, path) {
  for (const [index, argument] of command.registeredArguments.entries()) {
    yield `${path} argument ${index}${argument.required ? ' required' : ''}${argument.variadic ? ' ...' : ''}`;
  }
  for (const { long, required, mandatory } of command.options)
    yield `${path} ${long}${required ? ' VALUE' : ''}${mandatory ? ' required' : ''}`;
  for (const child of command.commands) yield* flagsOf(child, `${path} ${child.name()}`);
}

function* keysOf(schema, path) {
  for (const variant of schema.anyOf ?? schema.oneOf ?? []) yield* keysOf(variant, path);
  for (const value of schema.enum ?? []) yield `json ${path} = ${value}`;
  if (schema.type) yield `json ${path}: ${schema.type}`;
  if (schema.items) yield* keysOf(schema.items, `${path}[]`);
  for (const [key, property] of Object.entries(schema.properties ?? {})) {
    yield* keysOf(property, `${path}.${key}${schema.required?.includes(key) ? '' : '?'}`);
  }
}

async function optionsOf(operation) {
  const schemas = Object.entries(await import(`../../dist/operations/${operation}/schema.js`));
  return schemas.flatMap(([name, schema]) =>
    name.endsWith('Options') && schema.shape ? Object.keys(schema.shape).map((key) => `option ${name}.${key}`) : [],
  );
}

export async function surface() {
  const lines = [
    ...exportsOf('snapcodec', solana, 'index.d.ts'),
    ...exportsOf('snapcodec/miden', miden, 'miden/index.d.ts'),
    ...(await Promise.all(OPERATIONS.map(optionsOf))).flat(),
    ...flagsOf(await buildProgram(true), 'snapcodec'),
    ...Object.entries(ERROR_CODES).map(([code, exit]) => `error ${code} exits ${exit}`),
    ...Object.keys(DEFAULT_LIMITS).map((name) => `limit ${name}`),
    ...Object.entries(jsonSchemas()).flatMap(([name, schema]) => [...keysOf(schema, name)]),
  ];
  // The codes are listed once, above, and not again for each report that can hold an error.
  return [...new Set(lines)].filter((line) => !/error\??\.code = /.test(line)).sort();
}
