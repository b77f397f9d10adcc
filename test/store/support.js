import { cpSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { openStore } from '../../dist/index.js';
import { withContext } from '../../dist/runtime/context.js';
import { survey } from '../../dist/snapshot/dedupe/survey.js';
import { Snapshot } from '../../dist/snapshot/open/snapshot.js';
import { encodeMarker, formatOf } from '../../dist/store/metadata.js';
import { writeLayers } from '../../dist/store-writer/write-layer.js';
import { ROOT } from '../support/fixtures.js';
import { tempDir } from '../support/run.js';

/** This store of format 1 holds the pair in fixtures/solana/1.9-pair. */
export const FROZEN_STORE = join(ROOT, 'fixtures', 'frozen', 'store-1');

/** This store of format 2 holds the ledger of tokens.js, with token indexes. */
export const FROZEN_STORE_2 = join(ROOT, 'fixtures', 'frozen', 'store-2');

/** This store of format 2 holds fixtures/clusters/minimized, whose accounts do not give its hashes. */
export const FROZEN_MISMATCH = join(ROOT, 'fixtures', 'frozen', 'store-2-mismatch');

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
    const snapshot = await Snapshot.open(context, pair);
    const names = ['base', `incremental-${snapshot.manifest.bank.slot}`];
    const plans = names.map((name, part) => ({ part, directory: join(out, name), liveAccounts: 0 }));
    const [base] = await writeLayers(await survey(snapshot), plans, settings);
    writeFileSync(join(out, 'store.msgpack'), encodeMarker(formatOf(base)));
    return out;
  });
}
