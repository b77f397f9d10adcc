import { loadZstdCompressor } from '../../archive/compression/zstd/write.js';
import { address } from '../../binary/base58.js';
import { equal } from '../../binary/bytes.js';
import { checkGenesis } from '../../checks/bank-checks.js';
import { warningsOf } from '../../checks/coverage.js';
import type { Manifest } from '../../codecs/manifest.js';
import { SnapcodecError } from '../../errors.js';
import { ServedState } from '../../rpc/state.js';
import { type Context, withContext } from '../../runtime/context.js';
import { findGenesisFile, type GenesisFile, readGenesisFile } from '../../snapshot/open/genesis-file.js';
import { inputsOf, type SnapshotInput } from '../../snapshot/open/input.js';
import { Snapshot } from '../../snapshot/open/snapshot.js';
import { LayerArchive, openLayers } from '../../store/layer-archive.js';
import { isStore } from '../../store/names.js';
import { writeStore } from '../../store-writer/write-store.js';
import type { ServeSettings } from './schema.js';

/**
 * Verifies a snapshot and writes it as a store in the server's scratch directory. The work has a context of its own, so
 * that its workers and buffers are released before the server starts. Returns the genesis file beside the snapshot.
 */
function writeTemporaryStore(server: Context, input: SnapshotInput, settings: ServeSettings, wantsGenesis: boolean) {
  return withContext(settings, async (context) => {
    const snapshot = await Snapshot.open(context, input);
    const { checked } = await writeStore(snapshot, server.scratch.directory, { tokenIndexes: true });
    const genesis = wantsGenesis ? await findGenesisFile(snapshot, { lenient: true }) : undefined;
    for (const warning of [...context.warnings, ...warningsOf(checked)]) server.warn(warning);
    return genesis;
  });
}

function requireSameLedger(
  { genesis, hash, label }: GenesisFile,
  manifest: Manifest,
  stated: Uint8Array | undefined,
): void {
  if (stated && !equal(stated, hash)) {
    throw new SnapcodecError('USAGE', 'the genesis file does not have the genesis hash that was given', {
      file: label,
    });
  }
  const { status, detail } = checkGenesis(manifest, genesis);
  if (status === 'fail')
    throw new SnapcodecError('VERIFICATION_FAILED', `check genesis failed: ${detail}`, { file: label });
}

/** Opens a store as it is, and makes a temporary one of any other input. The state lasts until the context ends. */
export async function openState(context: Context, input: SnapshotInput, settings: ServeSettings): Promise<ServedState> {
  const stated = settings.genesisHash === undefined ? undefined : address(settings.genesisHash);
  const given = settings.genesis === undefined ? undefined : await readGenesisFile(context, settings.genesis);
  const wantsGenesis = !stated && !given;
  const [first, second] = inputsOf(input);
  const store = !second && isStore(first) ? first : undefined;
  let found = store ? undefined : await writeTemporaryStore(context, input, settings, wantsGenesis);
  const layers = openLayers(context, store ?? context.scratch.directory);
  const manifest = layers.newest.readManifest();
  if (given) requireSameLedger(given, manifest, stated);
  if (store && wantsGenesis) {
    const parts = [{ archive: new LayerArchive(context, layers.base) }];
    found = await findGenesisFile({ context, parts, manifest }, { lenient: true });
  }
  const genesisHash = stated ?? (given ?? found)?.hash;
  return new ServedState({
    layers,
    manifest,
    genesisHash,
    compress: await loadZstdCompressor(),
    scratch: settings.scratch,
  });
}
