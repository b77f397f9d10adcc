import { statSync } from 'node:fs';
import { mkdir } from 'node:fs/promises';
import { join } from 'node:path';
import { crc32 } from 'node:zlib';
import { formatArchiveName } from '../archive/names.js';
import { toBase58 } from '../binary/base58.js';
import { viewOf } from '../binary/bytes.js';
import { v1_2_0 } from '../codecs/v1_2_0/index.js';
import { KEY_SIZE } from '../records/layout.js';
import { type Content, syncDirectory, writeSynced } from '../runtime/output.js';
import { Spill } from '../runtime/spill.js';
import type { Survey } from '../snapshot/dedupe/survey.js';
import { scan } from '../snapshot/scan/scan.js';
import { Sorter } from '../sort/sorter.js';
import { INDEX_ROW_SIZE, writeKeyIndex } from '../store/key-index.js';
import { encodeMetadata, type LayerMetadata } from '../store/metadata.js';
import { type IndexName, LAYER_FILES, type LayerFile, METADATA_FILE, TOKEN_INDEXES } from '../store/names.js';
import { PageWriter } from '../store/pages.js';
import { BLOCK_ROW_SIZE, STORAGE_ROW_SIZE, writeBlockRow } from '../store/rows.js';
import { KeptStorages } from './kept-storages.js';
import { type Packed, packTask } from './pack-batch.js';

/** The records of a run are borrowed. */
type PackedRun = Packed & { records: Uint8Array };

/** A plan says which part of the snapshot a layer keeps, and where it is written. */
export interface LayerPlan {
  part: number;
  directory: string;
  liveAccounts: number;
}

/** These settings apply to all the layers that one pass writes. */
export interface LayerSettings {
  tokenIndexes?: boolean;
  /** These checks failed, and the user allowed that. */
  mismatches?: readonly string[];
  /** An incremental layer that is written alone needs the id of the store's base. */
  baseId?: number;
}

function indexesOf({ tokenIndexes }: LayerSettings): IndexName[] {
  return ['pubkeys', 'owners', ...(tokenIndexes ? TOKEN_INDEXES : [])];
}

class LayerWriter {
  readonly #survey: Survey;
  readonly #plan: LayerPlan;
  readonly #settings: LayerSettings;
  readonly #storages = new KeptStorages();
  readonly #blockRows: Spill;
  readonly #indexRows: { name: IndexName; sorter: Sorter }[];
  #lastStorage = -1;
  #recordBytes = 0;
  #id = 0;

  constructor(survey: Survey, plan: LayerPlan, settings: LayerSettings) {
    const { context } = survey.snapshot;
    this.#survey = survey;
    this.#plan = plan;
    this.#settings = settings;
    this.#blockRows = new Spill(() => context.scratch.file());
    this.#indexRows = indexesOf(settings).map((name) => ({ name, sorter: new Sorter(context, INDEX_ROW_SIZE) }));
  }

  async write(pieces: AsyncIterable<PackedRun>): Promise<LayerMetadata> {
    const { baseId, tokenIndexes, mismatches = [] } = this.#settings;
    const { directory, part, liveAccounts } = this.#plan;
    const { archive, codec: original, manifest, statusCache } = this.#survey.snapshot.parts[part];
    // The records are in the form of an AppendVec, whatever form they came in.
    const codec = original.accountFile.storesPlainRecords ? original : v1_2_0;
    await mkdir(directory, { recursive: true });
    await this.#write('records', this.#recordsOf(pieces));
    const checksums = {
      manifest: await this.#writeSummed('manifest', codec.encodeManifest(this.#storages.relist(manifest)).chunks()),
      'status-cache': await this.#writeSummed('status-cache', codec.encodeStatusCache(statusCache).chunks()),
    };
    const id = crc32(`${checksums.manifest}`, this.#id);
    await this.#writeTables(id);
    const metadata: LayerMetadata = {
      version: codec.version,
      slot: `${manifest.bank.slot}`,
      bankHash: toBase58(manifest.bank.hash),
      liveAccounts,
      ...(archive.name && { fileName: formatArchiveName(archive.name) }),
      id,
      ...(baseId !== undefined && { baseId }),
      sizes: this.#sizesOf(LAYER_FILES),
      checksums,
      ...(tokenIndexes && { tokenIndexes: this.#sizesOf(TOKEN_INDEXES) }),
      ...(mismatches.length > 0 && { mismatches: [...mismatches] }),
    };
    await writeSynced(join(directory, METADATA_FILE), encodeMetadata(metadata));
    await syncDirectory(directory);
    return metadata;
  }

  #sizesOf<Name extends string>(names: readonly Name[]): Record<Name, number> {
    const sizes = names.map((name) => [name, statSync(join(this.#plan.directory, name)).size]);
    return Object.fromEntries(sizes);
  }

  #write(name: LayerFile | IndexName, content: Content): Promise<void> {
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
    for (const { name, sorter } of this.#indexRows) await this.#write(name, writeKeyIndex(sorter.sorted(), id));
  }

  async *#recordsOf(pieces: AsyncIterable<PackedRun>): AsyncGenerator<Uint8Array> {
    for await (const piece of pieces) {
      const firstBlock = this.#blockRows.size / BLOCK_ROW_SIZE;
      for (const [index, rows] of piece.rows.entries()) this.#indexRows[index].sorter.add(renumber(rows, firstBlock));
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

async function* piecesOf(survey: Survey, wanted: number[], indexes: IndexName[]): AsyncGenerator<PackedRun> {
  const { context, parts: snapshotParts } = survey.snapshot;
  const baseSlot = snapshotParts[0].manifest.bank.slot;
  const batches = scan(survey, 'writing', async (batch) => {
    const parts = wanted.filter((part) => batch.segments.some((segment) => segment.part === part));
    const packed = parts.length > 0 ? await context.workers.run(packTask, { batch, parts, baseSlot, indexes }) : [];
    return packed.map((piece) => ({ ...piece, records: batch.records.subarray(piece.start, piece.end) }));
  });
  for await (const pieces of batches) yield* pieces.filter(({ blocks }) => blocks.length > 0);
}

/** Writes layers of a snapshot in one pass, and returns their metadata. The plan of the base must come first. */
export async function writeLayers(
  survey: Survey,
  plans: LayerPlan[],
  settings: LayerSettings,
): Promise<LayerMetadata[]> {
  const parts = plans.map(({ part }) => part);
  const pieces = piecesOf(survey, parts, indexesOf(settings));
  try {
    let next = await pieces.next();
    async function* ofPart(part: number): AsyncGenerator<PackedRun> {
      for (; !next.done && next.value.part === part; next = await pieces.next()) yield next.value;
    }
    const written: LayerMetadata[] = [];
    for (const plan of plans) {
      const baseId = written.at(0)?.id ?? settings.baseId;
      written.push(await new LayerWriter(survey, plan, { ...settings, baseId }).write(ofPart(plan.part)));
    }
    return written;
  } finally {
    await pieces.return(undefined);
  }
}
