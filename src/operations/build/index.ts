import { toBase58 } from '../../binary/base58.js';
import { encode } from '../../binary/wire.js';
import { entriesOf, nameOf, packEntries } from '../../builder/archive.js';
import { expectedOf } from '../../builder/expected.js';
import { buildLedger, USUAL_SLOT, type Writes } from '../../builder/ledger.js';
import { requireIntact } from '../../checks/run-checks.js';
import { requestedCodec } from '../../codecs/dispatcher.js';
import { genesis } from '../../codecs/wire/genesis.js';
import { SnapcodecError } from '../../errors.js';
import { type Account, tombstone } from '../../records/layout.js';
import { DEFAULT_RELEASE, findRelease } from '../../releases/table.js';
import { withContext } from '../../runtime/context.js';
import { checkEmptyDirectory, publishDirectory, writeAll } from '../../runtime/output.js';
import { parseOptions } from '../../schema/options.js';
import { GENESIS_FILE } from '../../snapshot/open/genesis-file.js';
import { Snapshot } from '../../snapshot/open/snapshot.js';
import { type BuildOptions, type BuildReport, buildOptions } from './schema.js';

const INCREMENTAL_SLOT = USUAL_SLOT + 100n;

function writesOf(slot: bigint, accounts: readonly Account[]): Writes[] {
  const seen = new Set<string>();
  for (const key of accounts.map(({ pubkey }) => toBase58(pubkey))) {
    if (seen.has(key)) throw new SnapcodecError('USAGE', `the account ${key} is given twice`);
    seen.add(key);
  }
  return [{ slot, accounts: [...accounts] }];
}

/**
 * Writes a valid snapshot that holds the given accounts, and its genesis file. The same options give the same bytes.
 *
 * @example
 * const pubkey = '4vJ9JU1bJJE96FWSJKvHsmmFADCg4gpZQff4P3bkLKi';
 * const { files } = await buildSnapshot({ out: 'ledger', accounts: [{ pubkey, lamports: 1_000_000_000n }] });
 */
export async function buildSnapshot(options: BuildOptions): Promise<BuildReport> {
  const request = parseOptions(buildOptions, options);
  const { out, accounts, incremental } = request;
  const release = request.for === undefined ? DEFAULT_RELEASE : findRelease(request.for);
  if (incremental && !release.takesIncrementals)
    throw new SnapcodecError('USAGE', `${release.id} takes no incremental archives`);
  const codec = requestedCodec(request.version ?? release.versions[0]);
  const compression = request.compression ?? release.compressions[0];
  const archives = [writesOf(USUAL_SLOT, accounts)];
  if (incremental)
    archives.push(writesOf(INCREMENTAL_SLOT, [...incremental.accounts, ...incremental.remove.map(tombstone)]));
  return withContext(request, async (context) => {
    await checkEmptyDirectory(out);
    const ledger = await buildLedger(context, { release, codec, archives });
    const contents = new Map([[GENESIS_FILE, encode(genesis, ledger.genesis)]]);
    for (const archive of ledger.archives)
      contents.set(nameOf(archive, compression), await packEntries(context, entriesOf(archive), compression));
    const [genesisPath, ...files] = await publishDirectory(out, async (stage) => {
      const names = await writeAll(context, stage, contents);
      // Some accounts have a meaning, such as features and rewards pools, and can ask for what no bank could be.
      await requireIntact(await Snapshot.open(context, stage));
      return names;
    });
    return { ok: true, files, genesis: genesisPath, ...expectedOf(ledger.archives) };
  });
}
