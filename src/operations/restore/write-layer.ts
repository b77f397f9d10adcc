import { statSync } from 'node:fs';
import { mkdir } from 'node:fs/promises';
import { join } from 'node:path';
import { crc32 } from 'node:zlib';
import { formatArchiveName } from '../../archive/names.js';
import { toBase58 } from '../../binary/base58.js';
import { viewOf } from '../../binary/bytes.js';
import { appendVec } from '../../codecs/storage/append-vec.js';
import { v1_2_0 } from '../../codecs/v1_2_0/index.js';
import { KEY_SIZE } from '../../records/layout.js';
import { type Content, syncDirectory, writeSynced } from '../../runtime/output.js';
import { Spill } from '../../runtime/spill.js';
import type { Survey } from '../../snapshot/dedupe/survey.js';
import { scan } from '../../snapshot/scan/scan.js';
import { Sorter } from '../../sort/sorter.js';
import { INDEX_ROW_SIZE, writeKeyIndex } from '../../store/key-index.js';
import { encodeMetadata, type LayerMetadata } from '../../store/metadata.js';
import { LAYER_FILES, type LayerFile, METADATA_FILE } from '../../store/names.js';
import { PageWriter } from '../../store/pages.js';
import { BLOCK_ROW_SIZE, STORAGE_ROW_SIZE, writeBlockRow } from '../../store/rows.js';
import { KeptStorages } from './kept-storages.js';
import { type Packed, packTask } from './pack-batch.js';

/** Its records are borrowed. */
type PackedRun = Packed & { records: Uint8Array };

/** A layer to write: the part of the snapshot that it keeps, and where. */
export interface LayerPlan {
  part: number;
  directory: string;
  liveAccounts: number;
}

class LayerWriter {
  readonly #survey: Survey;
  readonly #plan: LayerPlan;
  readonly #storages = new KeptStorages();
  readonly #blockRows: Spill;
  readonly #indexRows: Record<'pubkeys' | 'owners', Sorter>;
  #lastStorage = -1;
  #recordBytes = 0;
  #id = 0;

  constructor(survey: Survey, plan: LayerPlan) {
    const { context } = survey.snapshot;
    this.#survey = survey;
    this.#plan = plan;
    this.#blockRows = new Spill(() => context.scratch.file());
    this.#indexRows = { pubkeys: new Sorter(context, INDEX_ROW_SIZE), owners: new Sorter(context, INDEX_ROW_SIZE) };
  }

  /** Returns the layer's id. */
  async write(pieces: AsyncIterable<PackedRun>, baseId: number | undefined): Promise<number> {
    const { directory, part, liveAccounts } = this.#plan;
    const { archive, codec: original, manifest, statusCache } = this.#survey.snapshot.parts[part];
    // The records are in the form of an AppendVec, whatever form they came in.
    const codec = original.accountFile === appendVec ? original : v1_2_0;
    await mkdir(directory, { recursive: true });
    await this.#write('records', this.#recordsOf(pieces));
    const checksums = {
      manifest: await this.#writeSummed('manifest', codec.encodeManifest(this.#storages.relist(manifest)).chunks()),
      'status-cache': await this.#writeSummed('status-cache', codec.encodeStatusCache(statusCache).chunks()),
    };
    const id = crc32(`${checksums.manifest}`, this.#id);
    await this.#writeTables(id);
    const sizes = Object.fromEntries(LAYER_FILES.map((name) => [name, statSync(join(directory, name)).size]));
    const metadata: LayerMetadata = {
      version: codec.version,
      slot: `${manifest.bank.slot}`,
      bankHash: toBase58(manifest.bank.hash),
      liveAccounts,
      ...(archive.name && { fileName: formatArchiveName(archive.name) }),
      id,
      ...(baseId !== undefined && { baseId }),
      sizes: sizes as LayerMetadata['sizes'],
      checksums,
    };
    await writeSynced(join(directory, METADATA_FILE), encodeMetadata(metadata));
    await syncDirectory(directory);
    return id;
  }

  #write(name: LayerFile, content: Content): Promise<void> {
    return writeSynced(join(this.#plan.directory, name), content);
  }

  async #writeSummed(name: LayerFile, chunks: Iterable<Uint8Array>): Promise<number> {
    let checksum = 0;
    function* summed() {
      for (const chunk of chunks) {
        if (chunk.length > 0) checksum = crc32(chunk, checksum);
        yield chunk;
      }
    }
    await this.#write(name, summed());
    return checksum;
  }

  async #writeTables(id: number): Promise<void> {
    await this.#write('storages', new PageWriter(STORAGE_ROW_SIZE, id).write(this.#storages.rows()));
    await this.#write('blocks', new PageWriter(BLOCK_ROW_SIZE, id).write(this.#blockRows.chunks()));
    this.#blockRows.discard();
    await this.#write('pubkeys', writeKeyIndex(this.#indexRows.pubkeys.sorted(), id));
    await this.#write('owners', writeKeyIndex(this.#indexRows.owners.sorted(), id));
  }

  async *#recordsOf(pieces: AsyncIterable<PackedRun>): AsyncGenerator<Uint8Array> {
    for await (const piece of pieces) {
      const firstBlock = this.#blockRows.size / BLOCK_ROW_SIZE;
      for (const name of ['pubkeys', 'owners'] as const) this.#indexRows[name].add(renumber(piece[name], firstBlock));
      this.#addBlocks(piece, firstBlock);
      yield piece.records;
    }
  }

  #addBlocks({ blocks }: PackedRun, firstBlock: number): void {
    const ids = this.#survey.inventory.ids.values;
    const rows = new Uint8Array(blocks.length * BLOCK_ROW_SIZE);
    const view = viewOf(rows);
    for (const [index, { storage, slot, size, checksum }] of blocks.entries()) {
      if (storage !== this.#lastStorage) this.#storages.begin(slot, ids[storage], firstBlock + index);
      this.#lastStorage = storage;
      this.#storages.grow(size);
      writeBlockRow(view, index * BLOCK_ROW_SIZE, { offset: this.#recordBytes, slot, size, checksum });
      this.#recordBytes += size;
    }
    this.#blockRows.append(rows);
    this.#id = crc32(rows, this.#id);
  }
}

function renumber(rows: Uint8Array, firstBlock: number): Uint8Array {
  const view = viewOf(rows);
  for (let at = KEY_SIZE; at < rows.length; at += INDEX_ROW_SIZE) view.setUint32(at, view.getUint32(at) + firstBlock);
  return rows;
}

async function* piecesOf(survey: Survey, wanted: number[]): AsyncGenerator<PackedRun> {
  const { context, parts: snapshotParts } = survey.snapshot;
  const baseSlot = snapshotParts[0].manifest.bank.slot;
  const batches = scan(survey, 'writing', async (batch) => {
    const parts = wanted.filter((part) => batch.segments.some((segment) => segment.part === part));
    const packed = parts.length > 0 ? await context.workers.run(packTask, { batch, parts, baseSlot }) : [];
    return packed.map((piece) => ({ ...piece, records: batch.records.subarray(piece.start, piece.end) }));
  });
  for await (const pieces of batches) yield* pieces.filter(({ blocks }) => blocks.length > 0);
}

/** Writes layers of a snapshot, the base first, in one pass. `existingBaseId` is for an incremental one alone. */
export async function writeLayers(survey: Survey, plans: LayerPlan[], existingBaseId?: number): Promise<void> {
  const pieces = piecesOf(
    survey,
    plans.map(({ part }) => part),
  );
  try {
    let next = await pieces.next();
    async function* ofPart(part: number): AsyncGenerator<PackedRun> {
      for (; !next.done && next.value.part === part; next = await pieces.next()) yield next.value;
    }
    let baseId = existingBaseId;
    for (const plan of plans) baseId = await new LayerWriter(survey, plan).write(ofPart(plan.part), baseId);
  } finally {
    await pieces.return(undefined);
  }
}
