// Usage: node fetch-client.js FULL_OUT PAIR_OUT. It starts a test validator, runs `fetch --rpc` against it twice, and
// prints the two reports. It must run in a network namespace with only loopback.
import { existsSync, readdirSync, renameSync, rmSync, watch, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseArchiveName } from '../../dist/archive/names.js';
import { pack } from '../archive/support.js';
import { cli, tempDir } from '../support/run.js';
import { Unpacked } from '../support/snapshots.js';
import { startValidator, VALIDATOR_URL } from './serve-support.js';

const [fullOut, pairOut] = process.argv.slice(2);
const ledger = join(tempDir(), 'ledger');
const slotOf = (name) => parseArchiveName(name)?.slot;

function fullArchives(count) {
  const names = existsSync(ledger) ? readdirSync(ledger).filter((name) => /^snapshot-.*\.tar\.zst$/.test(name)) : [];
  return names.length >= count && names.sort((a, b) => Number(slotOf(a) - slotOf(b))).slice(-count);
}

/**
 * The test validator writes no incrementals. Its second full archive, without the storages that the first covers, is what
 * one would hold, and has the same name hash. The validator goes by file names, so it then serves the two as a pair.
 */
async function turnIntoIncremental(base, later) {
  const unpacked = await Unpacked.of(join(ledger, later));
  for (const path of unpacked.storages) if (BigInt(/\d+/.exec(path)[0]) <= slotOf(base)) delete unpacked.files[path];
  unpacked.editManifest(({ accountsDb }) => {
    accountsDb.storages = [...accountsDb.storages].filter(({ key }) => key > slotOf(base));
  });
  writeFileSync(join(ledger, 'unfinished'), await pack(unpacked.files, { compression: 'zstd' }));
  renameSync(
    join(ledger, 'unfinished'),
    join(ledger, later.replace('snapshot', `incremental-snapshot-${slotOf(base)}`)),
  );
  rmSync(join(ledger, later));
}

const fetchInto = async (out) =>
  (await cli(['fetch', '--rpc', VALIDATOR_URL, '--out', out, '--for', '4.4', '--json'])).json();

const { until, stop } = await startValidator(ledger, ['--ticks-per-slot', '16']);
try {
  await until('snapshot', async () => fullArchives(1));
  const alone = await fetchInto(fullOut);
  const [base, later] = await until('second snapshot', async () => fullArchives(2));
  await turnIntoIncremental(base, later);
  // On a slow machine, the next full archive would hide the pair before the fetch has asked.
  watch(ledger, (_, name) => {
    if (name.startsWith('snapshot-') && slotOf(name) > slotOf(later)) rmSync(join(ledger, name), { force: true });
  }).unref();
  console.log(JSON.stringify({ alone, pair: await fetchInto(pairOut) }));
} finally {
  await stop();
}
