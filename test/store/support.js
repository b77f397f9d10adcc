import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { runChecks } from '../../dist/checks/run-checks.js';
import { openStore } from '../../dist/index.js';
import { withContext } from '../../dist/runtime/context.js';
import { Snapshot } from '../../dist/snapshot/open/snapshot.js';
import { writeStore } from '../../dist/store-writer/write-store.js';
import { ROOT } from '../support/fixtures.js';
import { tempDir } from '../support/run.js';

/** This store of format 1 holds the pair in fixtures/solana/1.9-pair. */
export const FROZEN_STORE = join(ROOT, 'fixtures', 'frozen', 'store-1');

/** This store of format 2 holds the ledger of tokens.js, with token indexes. */
export const FROZEN_STORE_2 = join(ROOT, 'fixtures', 'frozen', 'store-2');

/** This store of format 2 holds fixtures/clusters/minimized, whose accounts do not give its hashes. */
export const FROZEN_MISMATCH = join(ROOT, 'fixtures', 'frozen', 'store-2-mismatch');

/** This store of format 2 holds fixtures/solana/1.18-duplicates. Its base is compacted, and its incremental masked. */
export const FROZEN_DEAD = join(ROOT, 'fixtures', 'frozen', 'store-2-dead');

export function copyOfStore(store = FROZEN_STORE) {
  const copy = tempDir();
  cpSync(store, copy, { recursive: true });
  return copy;
}

export async function withStore(directory, use) {
  const store = await openStore(directory);
  try {
    return await use(store);
  } finally {
    store.close();
  }
}

/** Restores without verifying, because a made-up pair would fail the checks. */
export function storeUnverified(pair, settings = {}) {
  const out = tempDir();
  return withContext({}, async (context) => {
    await writeStore(await Snapshot.open(context, pair), out, settings, runChecks);
    return out;
  });
}
