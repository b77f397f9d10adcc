// Usage: node test/validators/serve-record.js DIR
// This script makes fixtures/rpc: an archive, and what solana-test-validator answers at exactly its slot. The validator is
// started from the archive under an identity without stake, so it never makes a block.
import assert from 'node:assert/strict';
import { copyFileSync, cpSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { CLOCK_SYSVAR, STAKE_PROGRAM, VOTE_PROGRAM } from '../../dist/bank/addresses.js';
import { currentEpoch } from '../../dist/bank/epochs.js';
import { migrate, toBase58 } from '../../dist/index.js';
import { freshKeys, KEY_FILES, keypairFile } from '../../dist/operations/fork/keys.js';
import { withContext } from '../../dist/runtime/context.js';
import { Snapshot } from '../../dist/snapshot/open/snapshot.js';
import { fixture } from '../support/fixtures.js';
import { tempDir } from '../support/run.js';
import { findAccount, liveAccounts } from '../support/snapshots.js';
import { labelledAccounts } from './serve-accounts.js';
import { listExchanges } from './serve-requests.js';
import { isIsolated, post, runIsolated, startValidator, VALIDATOR_URL } from './serve-support.js';

async function metadataOf(input) {
  const { newest } = await withContext({}, (context) => Snapshot.open(context, input));
  return { bank: newest.manifest.bank, statusCache: newest.statusCache };
}

/** The ledger under the added accounts has three leaders, several epochs and no program code. Returns the labels. */
async function writeArchive(out) {
  const { paths } = fixture('4.4-rewards', -1);
  const { bank } = await metadataOf(paths);
  const ownedBy = async (owner) =>
    (await liveAccounts(paths, { owners: [toBase58(owner)] })).sort((a, b) => Buffer.compare(a.pubkey, b.pubkey));
  const accounts = labelledAccounts({
    epoch: currentEpoch(bank),
    now: Buffer.from((await findAccount(paths, CLOCK_SYSVAR)).data).readBigInt64LE(32),
    stakes: await ownedBy(STAKE_PROGRAM),
    vote: (await ownedBy(VOTE_PROGRAM))[0],
  });
  await migrate(paths, { out, add: [...accounts.values()], rehash: true, compact: true });
  copyFileSync(join(dirname(paths[0]), 'genesis.bin'), join(out, 'genesis.bin'));
  return Object.fromEntries(Array.from(accounts, ([label, { pubkey }]) => [label, toBase58(pubkey)]));
}

async function record(out) {
  const names = await writeArchive(out);
  const metadata = await metadataOf(out);
  const exchanges = listExchanges(names, metadata);
  const ledger = tempDir();
  cpSync(out, ledger, { recursive: true });
  for (const [role, keys] of Object.entries(freshKeys()))
    writeFileSync(join(ledger, KEY_FILES[role]), keypairFile(keys));
  const validator = await startValidator(ledger);
  try {
    for (const exchange of exchanges) exchange.response = await post(VALIDATOR_URL, exchange.request);
    const latest = await post(
      VALIDATOR_URL,
      '{"jsonrpc":"2.0","id":1,"method":"getSlot","params":[{"commitment":"processed"}]}',
    );
    assert.equal(JSON.parse(latest).result, Number(metadata.bank.slot), 'the validator has moved on');
  } finally {
    await validator.stop();
  }
  writeFileSync(join(out, 'names.json'), `${JSON.stringify(names, null, 2)}\n`);
  writeFileSync(join(out, 'rpc.json'), `[\n${exchanges.map((each) => JSON.stringify(each)).join(',\n')}\n]\n`);
}

assert.ok(process.argv[2], 'name a new directory');
if (isIsolated()) await record(process.argv[2]);
else process.exitCode = runIsolated(process.argv.slice(1), { stdio: 'inherit' }).status;
