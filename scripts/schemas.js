import { z } from 'zod';
import { MIDEN_SCHEMAS } from '../dist/miden/schemas.js';
import { accountRow, accountsDocument } from '../dist/operations/accounts/schema.js';
import { conformanceReport, generateSuiteReport, suiteCases } from '../dist/operations/conformance/schema.js';
import { diffReport } from '../dist/operations/diff/schema.js';
import { fetchReport } from '../dist/operations/fetch/schema.js';
import { forkReport } from '../dist/operations/fork/schema.js';
import { holderRow, holdersDocument } from '../dist/operations/holders/schema.js';
import { inspectReport } from '../dist/operations/inspect/schema.js';
import { migrateReport } from '../dist/operations/migrate/schema.js';
import { restoreReport } from '../dist/operations/restore/schema.js';
import { serveReport } from '../dist/operations/serve/schema.js';
import { stakeRow, stakesDocument } from '../dist/operations/stakes/schema.js';
import { verifyReport } from '../dist/operations/verify/schema.js';
import { failure } from '../dist/schema/failure.js';

/** What each command prints under `--json`, and the other JSON that leaves the program. */
export const SCHEMAS = {
  inspect: inspectReport,
  verify: verifyReport,
  fetch: fetchReport,
  accounts: accountsDocument,
  account: accountRow,
  holders: holdersDocument,
  holder: holderRow,
  stakes: stakesDocument,
  stake: stakeRow,
  migrate: migrateReport,
  restore: restoreReport,
  serve: serveReport,
  fork: forkReport,
  diff: diffReport,
  conformance: conformanceReport,
  'conformance-generate': generateSuiteReport,
  expected: suiteCases,
  failure,
  ...MIDEN_SCHEMAS,
};

/** In the `input` mode an object may have more keys, as it will in a later release. */
export function jsonSchemas() {
  const convert = ([name, schema]) => [
    name,
    { title: `snapcodec ${name}`, ...z.toJSONSchema(schema, { io: 'input' }) },
  ];
  return Object.fromEntries(Object.entries(SCHEMAS).map(convert));
}
