import { createHash } from 'node:crypto';
import { existsSync, lstatSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import type { Archive } from '../../archive/archive.js';
import { GENESIS_FILE, GENESIS_FILES } from '../../archive/ledger/listing.js';
import { labelOf, openSource } from '../../archive/open.js';
import { type Origin, PackedArchive } from '../../archive/packed.js';
import { compressionByMagic, describeContent, looksLikeGenesis } from '../../archive/sniff.js';
import { SourceReader } from '../../archive/sources/source.js';
import { isUrl } from '../../archive/sources/url.js';
import { BLOCK, looksLikeTar } from '../../archive/tar/header.js';
import { decode } from '../../binary/wire.js';
import type { Manifest } from '../../codecs/manifest.js';
import { type Genesis, genesis } from '../../codecs/wire/genesis.js';
import { ERROR_CODES, locate, SnapcodecError } from '../../errors.js';
import type { Context } from '../../runtime/context.js';
import { checkLimit } from '../../runtime/limits.js';
import { isDirectory } from './input.js';
import { readWhole } from './metadata.js';

export { GENESIS_FILE };

export interface GenesisFile {
  genesis: Genesis;
  /** The content of `genesis.bin`. */
  bytes: Uint8Array;
  /** The SHA-256 of `bytes`, which is the cluster's genesis hash. */
  hash: Uint8Array;
  /** The path, or the URL without its secrets. */
  label: string;
}

/** What `findGenesisFile` needs to know. A `Snapshot` is one. */
export interface GenesisSearch {
  context: Context;
  parts: readonly { archive: Archive }[];
  manifest: Manifest;
}

/** Only a validator's ledger directory holds one of these. */
const LEDGER_MARKS = ['rocksdb', 'rocksdb_fifo', 'ledger.lock', 'admin.rpc', 'validator-keypair.json'];

async function unpack(context: Context, archive: Archive): Promise<Uint8Array> {
  let bytes: Uint8Array | undefined;
  for await (const entry of archive.entries()) {
    if (/^(version$|snapshots\/|accounts\/)/.test(entry.path)) break;
    if (entry.path !== GENESIS_FILE) continue;
    checkLimit(context.limits, 'statusCacheSize', entry.size, { entry: entry.path });
    // The loop goes on to the end, where gzip and zstd keep their checksums.
    bytes = await readWhole(context, archive, entry);
  }
  if (!bytes) throw new SnapcodecError('MISSING_ENTRY', `the archive holds no ${GENESIS_FILE}`);
  return bytes;
}

async function readPlain(context: Context, { source }: Origin): Promise<Uint8Array> {
  const reader = new SourceReader(source);
  const chunks: Uint8Array[] = [];
  for (let chunk = await reader.peek(1); chunk.length > 0; chunk = await reader.peek(1)) {
    reader.skip(chunk.length);
    checkLimit(context.limits, 'statusCacheSize', Math.max(reader.position, source.size ?? 0));
    chunks.push(chunk.slice());
  }
  return Buffer.concat(chunks);
}

async function load(context: Context, path: string): Promise<GenesisFile> {
  const label = labelOf(path);
  try {
    const origin = { label, ...(await openSource(context, path)) };
    const head = await new SourceReader(origin.source, BLOCK).peek(BLOCK);
    let bytes: Uint8Array;
    if (looksLikeGenesis(head)) bytes = await readPlain(context, origin);
    else {
      const compression = compressionByMagic(head) ?? (looksLikeTar(head) ? 'none' : undefined);
      if (!compression) throw new SnapcodecError('BAD_ENCODING', `it ${describeContent(head)}`);
      bytes = await unpack(context, new PackedArchive(context, origin, compression, true));
    }
    return { genesis: decode(genesis, bytes), bytes, hash: createHash('sha256').update(bytes).digest(), label };
  } catch (error) {
    throw locate(context.explain(error), { file: label });
  }
}

/** A link that leads nowhere counts, so that reading it reports the fault. */
function genesisIn(folder: string): string | undefined {
  if (!isDirectory(folder)) return undefined;
  return GENESIS_FILES.map((name) => join(folder, name)).find((path) => lstatSync(path, { throwIfNoEntry: false }));
}

/** An RPC node serves its genesis file under this path. */
function genesisUrl(address: string): string {
  return address.replace(/^([^/]+\/\/[^/?#]+)\/?(?=$|\?)/, '$1/genesis.tar.bz2');
}

/** Reads the `genesis.bin` or `genesis.tar.bz2` that the user names: by path, by URL, or by its directory or RPC node. */
export async function readGenesisFile(context: Context, given: string): Promise<GenesisFile> {
  const path = isUrl(given) ? genesisUrl(given) : isDirectory(given) ? genesisIn(given) : given;
  if (path === undefined) {
    throw new SnapcodecError('USAGE', `the directory holds no ${GENESIS_FILES.join(' or ')}`, { file: given });
  }
  return load(context, path).catch((error: SnapcodecError) => {
    // The option is wrong, and the snapshot is not at fault.
    throw ERROR_CODES[error.code] === 1
      ? new SnapcodecError('USAGE', `not a genesis file: ${error.reason}`, error)
      : error;
  });
}

export async function readGenesis(context: Context, given: string): Promise<Genesis> {
  return (await readGenesisFile(context, given)).genesis;
}

/** The nearest genesis file, and whether it is in the archive's ledger directory or merely lies near the archive. */
function locateGenesis({ label, ledger, compression }: Archive): { path: string; inLedger: boolean } | undefined {
  if (!existsSync(label)) return undefined;
  const folders = [...(ledger ? [ledger] : []), ...(compression === 'directory' ? [label] : []), join(label, '..')];
  const isNamed = (folder: string, names: RegExp) => names.test(basename(resolve(folder)));
  const aboveRemote = isNamed(join(label, '..'), /^remote$/) ? join(label, '..', '..') : undefined;
  if (aboveRemote) folders.push(aboveRemote);
  const last = folders[folders.length - 1];
  if (isNamed(last, /^snapshots?$/)) folders.push(join(last, '..'));
  const path = folders.map(genesisIn).find(Boolean);
  if (!path) return undefined;
  const folder = dirname(path);
  const isKnown = [ledger, aboveRemote].some((known) => known !== undefined && resolve(known) === resolve(folder));
  return { path, inLedger: isKnown || LEDGER_MARKS.some((mark) => existsSync(join(folder, mark))) };
}

/**
 * The genesis file that belongs with a snapshot, if there is one on disk.
 *
 * A validator would load the file in its ledger directory whatever that holds. So that file is returned even if it is
 * another cluster's, for the caller's checks to refuse, and a damaged one throws. In any other folder, such as
 * Downloads, the file may be unrelated: if it is damaged or has another creation time, it is left out with a warning.
 * `lenient` treats a ledger directory that way too, for an operation that only describes the snapshot.
 */
export async function findGenesisFile(
  { context, parts, manifest }: GenesisSearch,
  { lenient = false } = {},
): Promise<GenesisFile | undefined> {
  const place = parts.map(({ archive }) => locateGenesis(archive)).find(Boolean);
  if (!place) return undefined;
  const binding = place.inLedger && !lenient;
  let fault: string;
  try {
    const file = await load(context, place.path);
    if (binding || file.genesis.creationTime === manifest.bank.genesisCreationTime) return file;
    fault = 'its creation time shows that it belongs to another ledger';
  } catch (thrown) {
    context.throwIfAborted();
    const error = context.explain(thrown);
    if (binding) {
      const reason = `the ledger's genesis file cannot be read (replace it, or name another with --genesis): ${error.reason}`;
      throw new SnapcodecError(error.code, reason, error, { cause: error });
    }
    fault = `it cannot be read: ${error.reason}`;
  }
  context.warn(`${place.path} was not used, because ${fault}`);
  return undefined;
}

export async function findGenesis(snapshot: GenesisSearch): Promise<Genesis | undefined> {
  return (await findGenesisFile(snapshot))?.genesis;
}
