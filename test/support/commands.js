import { join } from 'node:path';
import { diff, exportAccounts, fork, migrate, restore, verify } from '../../dist/index.js';
import { fixture } from './fixtures.js';

/** Every operation that reads a snapshot to its end. Those that write put their output at `out`. */
export const READERS = {
  verify: (input, _, options) => verify(input, options),
  accounts: (input, out, options) => exportAccounts(input, { out: join(out, 'accounts.ndjson'), ...options }),
  migrate: (input, out, options) => migrate(input, { out, ...options }),
  restore: (input, out, options) => restore(input, { out, ...options }),
  fork: (input, out, options) => fork(input, { out, ...options }),
  diff: (input, _, options) => diff(input, fixture('4.4-hard-fork').paths, options),
};
