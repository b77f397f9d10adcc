import { mkdir } from 'node:fs/promises';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { loadPacker } from '../../../archive/compression/load.js';
import { packBlocks } from '../../../archive/compression/packing.js';
import type { Compression } from '../../../archive/names.js';
import { checkLevel } from '../../../archive/write.js';
import { encode } from '../../../binary/wire.js';
import { collect, entriesOf, nameOf, packEntries, type SmallArchive } from '../../../builder/archive.js';
import { expectedOf } from '../../../builder/expected.js';
import { buildLedger, USUAL_SLOT } from '../../../builder/ledger.js';
import { requestedCodec } from '../../../codecs/dispatcher.js';
import { genesis } from '../../../codecs/wire/genesis.js';
import { findRelease } from '../../../releases/table.js';
import { type Context, withContext } from '../../../runtime/context.js';
import { publishDirectory, syncDirectory, writeAll } from '../../../runtime/output.js';
import { parseOptions } from '../../../schema/options.js';
import { GENESIS_FILE } from '../../../snapshot/open/genesis-file.js';
import {
  type GenerateSuiteOptions,
  type GenerateSuiteReport,
  generateSuiteOptions,
  type SuiteCase,
} from '../schema.js';
import { type Case, isSupported } from './case.js';
import { Accounts, historyOf } from './history.js';
import { INVALID } from './invalid.js';
import { VALID } from './valid.js';

export const DEFAULT_SEED = '0';
export const EXPECTED_FILE = 'expected.json';

type File = [name: string, bytes: Uint8Array];
type Changes = Pick<Case, 'entries' | 'file' | 'fileName'>;

async function fileOf(
  context: Context,
  archive: SmallArchive,
  compression: Compression,
  changes: Changes,
): Promise<File> {
  const pack = async (part: Uint8Array) =>
    collect(packBlocks(context, Readable.from([part]), await loadPacker(compression, checkLevel({ compression }))));
  const [name, entries] = [nameOf(archive, compression), entriesOf(archive)];
  const tar = await packEntries(context, changes.entries?.(entries) ?? entries, 'none');
  return [changes.fileName?.(name) ?? name, await (changes.file?.(tar, pack) ?? pack(tar))];
}

/** A valid pair is two cases: the full archive alone, and both. */
function expectationsOf({ release, description, fault }: Case, archives: SmallArchive[], files: string[]): SuiteCase[] {
  const isForValidators = findRelease(release).versions.includes(archives[0].codec.version);
  const about = { release: isForValidators ? release : null, description };
  if (fault) return [{ files, ...about, ok: false, fault }];
  return files.map((_, last) => ({
    files: files.slice(0, last + 1),
    ...about,
    ok: true,
    ...expectedOf(archives.slice(0, last + 1)),
  }));
}

async function filesOf(context: Context, of: Case, accounts: Accounts): Promise<Map<string, Uint8Array>> {
  const release = findRelease(of.release);
  const ledger = await buildLedger(context, {
    release,
    codec: requestedCodec(of.version ?? release.versions[0]),
    archives: historyOf(accounts, of, of.slot ?? USUAL_SLOT),
    hardForks: of.hardForks,
  });
  const newest = ledger.archives[ledger.archives.length - 1];
  of.archive?.(newest, accounts);
  const files = new Map<string, Uint8Array>();
  for (const archive of of.withoutBase ? [newest] : ledger.archives)
    files.set(
      ...(await fileOf(context, archive, of.compression ?? release.compressions[0], archive === newest ? of : {})),
    );
  const expected = `${JSON.stringify(expectationsOf(of, ledger.archives, [...files.keys()]), null, 2)}\n`;
  return files
    .set(GENESIS_FILE, encode(genesis, ledger.genesis))
    .set(EXPECTED_FILE, new TextEncoder().encode(expected));
}

/** Writes a folder for each case into `directory`, and returns their names. */
export async function writeCases(context: Context, directory: string, cases: Case[], seed: string): Promise<string[]> {
  const supported = cases.filter(isSupported);
  for (const each of supported) {
    const folder = join(directory, each.name);
    await mkdir(folder, { recursive: true });
    await writeAll(context, folder, await filesOf(context, each, new Accounts(seed)));
    await syncDirectory(folder);
  }
  return supported.map(({ name }) => name);
}

export const CASES = [...VALID, ...INVALID];

/**
 * Writes small valid and invalid archives, each with the answer that a reader must give. The same seed gives the same
 * bytes.
 * @example
 * const { valid, invalid } = await generateSuite({ out: 'suite', seed: 7 });
 */
export async function generateSuite(options: GenerateSuiteOptions): Promise<GenerateSuiteReport> {
  const { out, seed = DEFAULT_SEED, ...run } = parseOptions(generateSuiteOptions, options);
  return withContext(run, async (context) => {
    const folders = await publishDirectory(out, (stage) => writeCases(context, stage, CASES, seed));
    const { length } = VALID.filter(isSupported);
    return { ok: true, seed, valid: folders.slice(0, length), invalid: folders.slice(length) };
  });
}
