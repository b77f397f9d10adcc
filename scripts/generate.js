// Writes the files that follow from the code: schemas/, and the tables in MIGRATIONS.md. A test fails if they drift.
import { readFileSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { withTables } from './migration-tables.js';
import { jsonSchemas } from './schemas.js';

const inProject = (path) => fileURLToPath(new URL(`../${path}`, import.meta.url));

/** The text of each generated file, by its path. */
export function generatedFiles() {
  const schemas = Object.entries(jsonSchemas()).map(([name, schema]) => [
    inProject(`schemas/${name}.json`),
    `${JSON.stringify(schema, null, 2)}\n`,
  ]);
  const manual = inProject('MIGRATIONS.md');
  const pins = JSON.parse(readFileSync(inProject('test/validators/accepted.json'), 'utf8'));
  return new Map([...schemas, [manual, withTables(readFileSync(manual, 'utf8'), pins)]]);
}

if (process.argv[1] === fileURLToPath(import.meta.url))
  for (const [path, text] of generatedFiles()) writeFileSync(path, text);
